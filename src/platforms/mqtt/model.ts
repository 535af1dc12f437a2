import type { Environment } from '../../config/environment';
import type { ModelContext } from '../../model/context';
import { parameterPattern } from '../../model/parameters';
import { getOrAdd, sortedUnique } from '../../support/collections';
import { locationOf, type AwsLocation } from '../aws-common/provider';
import { awsRole } from '../aws-common/settings';
import type { Broker, Declarations } from './read';
import type { Access, Client } from './read/clients';
import { iotPrincipals, mosquittoUsers } from './settings';
import { filledLevels, filterText, hole, isWildcard } from './topic';

export interface IotClient extends Client {
  /** The actions that it needs, by the last part of each resource's ARN. */
  readonly permissions: ReadonlyMap<string, ReadonlySet<string>>;
  readonly principals: readonly string[];
  /** Whether it gets the same permissions from IAM too. */
  readonly usesRole: boolean;
}

export interface Iot {
  readonly location: AwsLocation;
  readonly clients: readonly IotClient[];
}

/**
 * A broker has one ACL file, and whoever is not in it is locked out. So references are in it too, and every team's run
 * writes the same bytes.
 */
export interface Mosquitto extends Broker {
  readonly clients: readonly (Client & { readonly users: readonly string[] })[];
  /** `read` and `write`, by user and then by topic filter. */
  readonly acl: ReadonlyMap<string, ReadonlyMap<string, ReadonlySet<string>>>;
  readonly persists: boolean;
}

export interface Model extends Declarations {
  readonly iot?: Iot;
  readonly mosquitto?: Mosquitto;
}

const thingName = '${iot:Connection.Thing.ThingName}';

/** What an IoT policy has for a parameter. A document's own `*` and `${` are refused: see `policySyntaxIn`. */
const inPolicy = ({ ownParameters }: Client, name: string): string => (ownParameters.has(name) ? thingName : '*');

function topicPermissions(client: Client, { action, topic, retains, isDescribed }: Access): [string, string][] {
  const levels = filledLevels(topic, (name) => inPolicy(client, name));
  const topics = levels.map((level) => (isWildcard(level) ? '*' : level)).join('/');
  if (action === 'send')
    return ['Publish', ...(retains ? ['RetainPublish'] : [])].map((name) => [name, `topic/${topics}`]);
  // In a policy `+` and `#` are literal, so they allow that very filter. A parameter allows `+` and each value.
  const filter = isDescribed ? topics : levels.join('/');
  return [
    [
      'Subscribe',
      `topicfilter/${topic.share === undefined ? '' : `$share/${topic.share.replaceAll(hole, '*')}/`}${filter}`,
    ],
    ['Receive', `topic/${topics}`],
  ];
}

function iotClient(environment: Environment, client: Client): IotClient {
  const { application, ownParameters, accesses } = client;
  const documented = client.ids.map(({ text }) => text.replace(parameterPattern, '*'));
  const ids = ownParameters.size > 0 ? [thingName] : documented.length > 0 ? documented : ['*'];
  const permissions = new Map(ids.map((id) => [`client/${id}`, new Set(['iot:Connect'])]));
  for (const [action, resource] of accesses.flatMap((access) => topicPermissions(client, access)))
    getOrAdd(permissions, resource, () => new Set()).add(`iot:${action}`);
  return {
    ...client,
    permissions,
    principals: sortedUnique(environment.forApplication(application.name, iotPrincipals) ?? []),
    // A client that signs its WebSocket connection with a role is judged by IAM, which knows no things.
    usesRole: environment.forApplication(application.name, awsRole) !== undefined && ownParameters.size === 0,
  };
}

/** Whether the broker keeps messages for or from this client, which a restart would lose. */
function keepsMessages({ accesses, connections }: Client): boolean {
  return (
    accesses.some(({ retains }) => retains) ||
    connections.some(
      ({ cleanSession, sessionExpiryInterval }) => cleanSession === false || sessionExpiryInterval?.some(Boolean),
    )
  );
}

function mosquittoOf(environment: Environment, broker: Broker): Mosquitto {
  const clients = broker.clients.map((client) => {
    const { name } = client.application;
    return { ...client, users: sortedUnique(environment.forApplication(name, mosquittoUsers) ?? [name]) };
  });
  const acl = new Map<string, Map<string, Set<string>>>();
  for (const { accesses, ownParameters, users } of clients) {
    for (const user of users) {
      const own = getOrAdd(acl, user, () => new Map<string, Set<string>>());
      for (const { action, topic } of accesses) {
        // A `pattern` line with %u would hold for every user of the broker, so each user gets its own lines.
        const filter = filterText(filledLevels(topic, (name) => (ownParameters.has(name) ? user : hole)));
        getOrAdd(own, filter, () => new Set()).add(action === 'send' ? 'write' : 'read');
      }
    }
  }
  return {
    ...broker,
    clients,
    acl,
    persists: clients.some((client) => client.users.length > 0 && keepsMessages(client)),
  };
}

export function model(context: ModelContext, declarations: Declarations): Model {
  const { environment } = context;
  const [iot, mosquitto] = ['aws-iot', 'mosquitto'].map((wanted) => {
    const broker = declarations.brokers.find(({ target }) => target === wanted);
    return broker && { ...broker, clients: broker.clients.filter(({ accesses }) => accesses.length > 0) };
  });
  return {
    ...declarations,
    iot: iot && { location: locationOf(context), clients: iot.clients.map((client) => iotClient(environment, client)) },
    mosquitto: mosquitto && mosquittoOf(environment, mosquitto),
  };
}

import { codes } from '../../diagnostics/codes';
import type { Position } from '../../diagnostics/position';
import type { Application, Channel, Server } from '../../documents/model';
import type { BuildContext } from '../../model/legacy';
import { placeOf } from '../../shapes';
import { groupBy, sortedUnique } from '../../support/collections';
import { listed, quote } from '../../support/text';
import { kafkaServer } from './bindings';
import { kafkaCodes } from './codes';
import { settingsOf } from './settings';

/** A value that a document gives. */
export interface Statement<T> {
  readonly value: T;
  readonly at: Position;
}

export interface KafkaServer {
  readonly server: Server;
  readonly application: Application;
  readonly isBroker: boolean;
  readonly registryUrl?: Statement<string>;
  readonly registryVendor?: Statement<string>;
  /** Terraform may connect where it says. */
  readonly isTrusted: boolean;
}

function readServer(context: BuildContext, server: Server, application: Application): KafkaServer {
  const written = server.bindings.get('kafka');
  const binding = written && kafkaServer.read(written);
  const stated = (key: 'schemaRegistryUrl' | 'schemaRegistryVendor'): Statement<string> | undefined =>
    binding?.[key] === undefined ? undefined : { value: binding[key].trim(), at: placeOf(binding, key) };
  // Confluent's export lists the registry as a second Kafka server.
  const isRegistry = server.name === 'schema-registry' && /^https?$/.test(server.scheme ?? '');
  const isNamed = context.environment.settings.servers?.includes(server.name) ?? false;
  return {
    server,
    application,
    isBroker: !isRegistry && server.protocol === 'kafka',
    registryUrl: isRegistry ? { value: server.url, at: server.urlAt } : stated('schemaRegistryUrl'),
    registryVendor: stated('schemaRegistryVendor'),
    isTrusted: settingsOf(context).trustServers === true && isNamed && application.provisioned,
  };
}

/** Channels that have no server in common are on different clusters, and would all land on one. */
function checkOneCluster(
  { report }: BuildContext,
  channels: readonly Channel[],
  servers: ReadonlyMap<Server, KafkaServer>,
): void {
  for (const own of groupBy(channels, ({ application }) => application).values()) {
    let common: Set<string> | undefined;
    for (const channel of own) {
      const names = channel.servers.filter((server) => servers.get(server)?.isBroker).map(({ name }) => name);
      if (names.length === 0) continue;
      common = new Set(names.filter((name) => common?.has(name) ?? true));
      if (common.size > 0) continue;
      const message = `Channel ${quote(channel.key)} is on other Kafka servers than the channels before it, but all go to one cluster.`;
      report(
        kafkaCodes['kafka-ambiguous-server'],
        channel.at,
        message,
        'Give each cluster an environment that selects its "servers".',
      );
      break;
    }
  }
}

/** The selected servers of the Kafka channels. */
export function readServers(context: BuildContext): ReadonlyMap<Server, KafkaServer> {
  const settings = settingsOf(context);
  if (settings.trustServers && !context.environment.settings.servers) {
    const message = '"trustServers" holds for the servers that the environment selects by name, and it selects none.';
    context.report(codes['invalid-config'], placeOf(settings, 'trustServers'), message, 'Name them in "servers".');
  }
  const channels = context.channels('kafka');
  const found = new Map<Server, KafkaServer>();
  for (const { servers, application } of channels) {
    for (const server of servers)
      if (!found.has(server) && (server.protocol === 'kafka' || server.bindings.has('kafka')))
        found.set(server, readServer(context, server, application));
  }
  checkOneCluster(context, channels, found);
  return found;
}

/** What all statements agree on. Otherwise a warning names the setting that decides. */
export function unanimous<T extends string>(
  { report }: BuildContext,
  statements: readonly Statement<T>[],
  what: string,
  setting: string,
): T | undefined {
  const [first] = statements;
  const other = statements.find(({ value }) => value !== first?.value);
  if (!first || !other) return first?.value;
  const values = listed(sortedUnique(statements.map(({ value }) => value)).map(quote), 'and');
  report(
    kafkaCodes['kafka-ambiguous-server'],
    other.at,
    `The Kafka servers disagree on ${what}: ${values}.`,
    `Select "servers", or set ${setting}, in asyncapi-tf.yaml.`,
    { related: [{ at: first.at, message: 'The other is here.' }] },
  );
  return undefined;
}

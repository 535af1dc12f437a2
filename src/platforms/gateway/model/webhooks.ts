import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import { contentTypeOf } from '../../../documents/messages';
import type { Operation } from '../../../documents/model';
import type { ModelContext } from '../../../model/context';
import { resolveOwnership } from '../../../model/ownership';
import { parameterPattern, parametersIn } from '../../../model/parameters';
import { withoutSecrets } from '../../../model/url-secrets';
import { groupBy, sortedUnique } from '../../../support/collections';
import { quote, shortHash } from '../../../support/text';
import { variable, type Text } from '../../../terraform/values';
import { auxiliaryQueue, type Queue } from '../../aws/model/queues';
import { webhook } from '../bindings';
import { nameFrom, variableName } from '../names';
import {
  isCredential,
  isPlainName,
  isRemovedFromWebhooks,
  isReserved,
  requestParameters,
  type Parameter,
} from '../parameters';
import type { WebhookDeclaration, WebhookSettings } from '../read/webhooks';
import { jsonSchemaOf } from '../schemas';
import { connectionsOf, eventName, withScheme, type Connection, type Delivery } from './connections';

/** One request to one receiver. */
export interface Webhook {
  readonly key: readonly string[];
  readonly name: string;
  readonly subject: string;
  /** What the application calls the event: the same in every environment, whichever receivers it has. */
  readonly type: string;
  readonly at: Position;
  readonly operations: readonly [Operation, ...Operation[]];
  readonly method: string;
  readonly path: string;
  readonly endpoint: Text;
  readonly connection: Connection;
  readonly settings: WebhookSettings;
  /** The event's detail holds the body under `body`, beside `path`, `query` and `headers`. Otherwise it is the body. */
  readonly isWrapped: boolean;
  /** Without a `value`, it comes from the event. `secret` names the variable that takes the place of a documented secret. */
  readonly parameters: readonly (Parameter & { readonly value?: Text; readonly secret?: string })[];
  readonly dropped: readonly Parameter[];
  /** Content types of its messages that the request cannot state, because it has one for all of them. */
  readonly unsentTypes: readonly string[];
}

export interface Receiver {
  readonly name: string;
  readonly url?: string;
  readonly tokenUrl?: string;
  readonly at: Position;
  readonly deadLetters: Queue;
  readonly webhooks: readonly Webhook[];
}

/** An application's own bus, so that the right to put events on it is the right to send its webhooks and no others. */
export interface Bus {
  readonly owner: string;
  readonly name: string;
  readonly at: Position;
  readonly receivers: readonly Receiver[];
}

const plainJson = 'application/json';

function eventTypeOf({ method, operation }: Delivery): string {
  const type = `${method} ${operation.channel.address}`;
  return type.length <= 128 && /^[ -~]+$/.test(type)
    ? type
    : `${type.replace(/[^ -~]/g, '?').slice(0, 119)}-${shortHash(type)}`;
}

/** EventBridge fills each `*` from the event, so one in the text is encoded like all else that a path cannot hold. */
function encodePath(path: string): string {
  return path
    .split(parameterPattern)
    .map((piece, index) =>
      index % 2 === 1
        ? '*'
        : piece.replace(/%(?![0-9a-f]{2})|[^\w.~!$&'()+,;=:@/%-]/giu, (character) =>
            Buffer.from(character).toString('hex').toUpperCase().replace(/../g, '%$&'),
          ),
    )
    .join('');
}

function endpointOf({ application, receiver: { name, url }, path }: Delivery): Text {
  if (url !== undefined) return path === '' ? url : url.replace(/\/$/, '') + encodePath(path);
  const description = `The URL to which ${application.name} sends webhooks for ${name}.`;
  return variable({ name: variableName(application.name, name, 'url'), description, sensitive: true });
}

/** A value that starts with `$` would be read as a path into the event. */
const isLiteral = (value: string): boolean => /^[!-#%-~][ -~]{0,511}$/.test(value);

/** The detail of an event must be an object, so any other body needs wrapping. */
function hasBareBody({ messages }: Operation): boolean {
  const types = messages
    .flatMap((message) => jsonSchemaOf(message, 'payload'))
    .map((schema) => schema.get('type').text);
  return types.some((type) => type !== undefined && type !== 'object');
}

const isSecretName = ({ location, name }: Parameter): boolean =>
  withoutSecrets(`?${name}=x`) !== `?${name}=x` ||
  (location === 'header' && /(^|[-_])(auth|authorization|credentials?)$/i.test(name));

const constantOf = ({ constant }: Parameter): string | undefined =>
  constant !== undefined && isLiteral(constant) ? constant : undefined;

/** Gives a parameter its constant, or a sensitive variable if that is a secret. */
function withValue(
  { application, receiver }: Delivery,
  type: string,
  parameter: Parameter,
): Webhook['parameters'][number] {
  const { location, name } = parameter;
  const value = constantOf(parameter);
  if (value === undefined || !isSecretName(parameter)) return { ...parameter, value };
  const [purpose, place] = location === 'query' ? [name, 'the URL'] : [`header_${name}`, 'a header'];
  const secret = variableName(application.name, receiver.name, `${purpose}_${shortHash(`${type} ${name}`)}`);
  const description = `A secret in ${place} of a webhook for ${receiver.name}.`;
  return { ...parameter, secret, value: variable({ name: secret, description, sensitive: true }) };
}

/** The content types of the messages. The one that EventBridge sends by itself is spelt one way. */
function contentTypesOf(deliveries: readonly Delivery[]): string[] {
  const types = deliveries.flatMap(({ operation, application }) =>
    operation.messages.map((message) => contentTypeOf(message, application) ?? plainJson),
  );
  return sortedUnique(types.map((type) => (/^application\/json(; *charset=utf-8)?$/i.test(type) ? plainJson : type)));
}

/** How an event becomes a request. */
function mappingOf(
  deliveries: readonly Delivery[],
  type: string,
): Pick<Webhook, 'isWrapped' | 'parameters' | 'dropped' | 'unsentTypes'> {
  const first = deliveries[0] as Delivery;
  const schemes = deliveries.flatMap(({ scheme }) => scheme ?? []);
  const wanted = requestParameters(deliveries.map(({ request }) => request)).filter(
    (one) => !isCredential(schemes, one),
  );
  const mapped = wanted.filter(
    (one) => !isReserved(one) && isPlainName(one.name) && (one.isRequired || constantOf(one) !== undefined),
  );
  const sent = mapped.filter((one) => !isRemovedFromWebhooks(one));
  const isContentType = ({ location, name }: Parameter): boolean =>
    location === 'header' && /^content-type$/i.test(name);
  const types = sent.some(isContentType) ? [] : contentTypesOf(deliveries);
  const ownTypes = types.filter((one) => one !== plainJson);
  const constant = types.length === 1 ? ownTypes.find(isLiteral) : undefined;
  if (constant) sent.push({ location: 'header', name: 'Content-Type', at: first.at, isRequired: true, constant });
  return {
    // A header that EventBridge removes counts too: deployed applications wrap their events for it.
    isWrapped:
      parametersIn(first.path).length > 0 ||
      deliveries.some(({ operation }) => hasBareBody(operation)) ||
      mapped.some((one) => constantOf(one) === undefined),
    parameters: sent.map((parameter) => withValue(first, type, parameter)),
    dropped: wanted.filter((one) => !sent.includes(one) && !(constant && isContentType(one))),
    unsentTypes: constant ? [] : ownTypes,
  };
}

function modelWebhook(
  context: ModelContext,
  type: string,
  deliveries: readonly Delivery[],
  connections: ReadonlyMap<Delivery, Connection>,
): Webhook {
  const first = deliveries[0] as Delivery;
  const { application, operation, receiver, method, path, at } = first;
  const connection = connections.get(first) as Connection;
  const noun = `webhook ${quote(withoutSecrets(type))} to`;
  const subject = `${noun} ${quote(receiver.name)}`;
  const other = deliveries.find((delivery) => delivery.path !== path || connections.get(delivery) !== connection);
  if (other) {
    const message = `The ${subject} is documented with different URLs or security schemes.`;
    const hint = 'Make them equal, or select one of the servers in asyncapi-tf.yaml.';
    context.report(codes['conflicting-settings'], other.at, message, hint, {
      related: [{ at, message: 'The other is here.' }],
    });
  }
  const { settings } = resolveOwnership(context, `The ${noun}`, receiver.name, deliveries);
  const key = [application.name, receiver.name, type];
  const isAdopted = context.environment.adopts({ id: `webhook:${key.join(' ')}`, name: key.join(' ') });
  return {
    key,
    name: eventName(context, key),
    subject,
    type,
    at,
    operations: [operation, ...deliveries.slice(1).map((delivery) => delivery.operation)],
    method,
    path,
    endpoint: endpointOf(first),
    connection,
    settings: context.environment.tune(webhook, [receiver.name, operation.channel.address], at, settings, {
      isAdopted,
    }),
    ...mappingOf(deliveries, type),
  };
}

function modelReceiver(context: ModelContext, deliveries: readonly Delivery[]): Receiver {
  const { application, receiver, at } = deliveries[0] as Delivery;
  const owner = application.name;
  const connections = connectionsOf(context, deliveries);
  const name = nameFrom(owner, receiver.name, 'webhook-dlq');
  return {
    ...receiver,
    at,
    deadLetters: auxiliaryQueue(context, { name, at, owner, holdsDeadLetters: true }),
    webhooks: Array.from(groupBy(deliveries, eventTypeOf), ([type, alike]) =>
      modelWebhook(context, type, alike, connections),
    ),
  };
}

/** One event reaches all receivers of its type, so it is wrapped for all of them if one needs that. */
function wrappedAlike(receivers: readonly Receiver[]): Receiver[] {
  const all = receivers.flatMap(({ webhooks }) => webhooks);
  const wrapped = new Set(all.filter(({ isWrapped }) => isWrapped).map(({ type }) => type));
  return receivers.map((receiver) => ({
    ...receiver,
    webhooks: receiver.webhooks.map((one) => ({ ...one, isWrapped: wrapped.has(one.type) })),
  }));
}

export function modelBuses(context: ModelContext, declarations: readonly WebhookDeclaration[]): Bus[] {
  const deliveries = declarations.flatMap((declaration) => withScheme(context, declaration) ?? []);
  return Array.from(
    groupBy(deliveries, ({ application }) => application.name),
    ([owner, own]) => ({
      owner,
      name: context.environment.physicalName(`${owner}-webhooks`),
      at: (own[0] as Delivery).at,
      receivers: wrappedAlike(
        Array.from(groupBy(own, ({ receiver }) => receiver.name).values(), (alike) => modelReceiver(context, alike)),
      ),
    }),
  );
}

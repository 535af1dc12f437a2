import type { Environment } from '../../config/environment';
import type { Channel, Operation } from '../../documents/model';
import type { Value } from '../../input/value';
import { isSomeoneElses } from '../../model/ownership';
import { sortedBy } from '../../support/collections';
import { matchesWildcard } from '../../support/text';
import { httpBindingOf, isResponse, methodOf, wsBindingOf } from './bindings';
import { nameAtPath, pathOf } from './names';
import { apiSettings, type ApiSettings, type Backend, type GatewayProtocol } from './settings';

/** What the configuration asks for the channel's application, if it asks for an API. */
export function requestedApi(
  channel: Channel,
  environment: Environment,
  protocol: GatewayProtocol,
): ApiSettings | undefined {
  return environment.forApplication(channel.application.name, apiSettings[protocol]) || undefined;
}

/** A channel that carries only replies is the way back on the connection or request that they answer. */
export const carriesOnlyReplies = ({ operations }: Channel): boolean =>
  operations.length > 0 && operations.every(({ replyTo }) => replyTo);

/** The channel whose connection this one's messages travel on. */
export const connectionOf = (channel: Channel): Channel =>
  (carriesOnlyReplies(channel) && channel.operations[0]?.replyTo?.channel) || channel;

/** The settings of the WebSocket API that the channel becomes, if it becomes one. */
export function servedSocket(channel: Channel, environment: Environment): ApiSettings | undefined {
  const settings = requestedApi(channel, environment, 'ws');
  if (!settings || channel.isDynamic || channel.operations.length === 0 || carriesOnlyReplies(channel))
    return undefined;
  return isSomeoneElses(channel, wsBindingOf(channel, 'silent')?.['x-infra']?.owned) ? undefined : settings;
}

/** The settings of the HTTP API of which the operation becomes a route, if it becomes one. */
export function servedRoute(operation: Operation, environment: Environment): ApiSettings | undefined {
  const { channel, action } = operation;
  const settings = requestedApi(channel, environment, 'http');
  if (!settings || channel.isDynamic || action !== 'receive' || isResponse(operation)) return undefined;
  return isSomeoneElses(channel, httpBindingOf(operation, 'silent')?.['x-infra']?.owned) ? undefined : settings;
}

export function namesChannel(pattern: string, { address, key }: Channel, method?: string): boolean {
  const names = method === undefined ? [address, key] : [address, key, `${method} ${address}`, `${method} ${key}`];
  return names.some((name) => matchesWildcard(pattern, name));
}

/** Of several patterns that fit, one without `*` wins, and then the longest, as in `overrides`. */
export function backendFor({ backend, backends }: ApiSettings, channel: Channel, method?: string): Backend {
  const fitting = [...(backends ?? [])].filter(([pattern]) => namesChannel(pattern, channel, method));
  const ranked = sortedBy(
    fitting,
    ([pattern]) => `${Number(!pattern.includes('*'))}${String(pattern.length).padStart(4)}${pattern}`,
  );
  return ranked.at(-1)?.[1] ?? backend ?? { kind: 'queue' };
}

/** The operations whose messages the gateway puts into a queue. */
export function queueReaders(channel: Channel, environment: Environment, protocol: string): Operation[] {
  if (protocol === 'ws') {
    const connection = connectionOf(channel);
    const settings = servedSocket(connection, environment);
    const isQueued = settings && backendFor(settings, connection).kind === 'queue';
    return isQueued ? channel.operations.filter(({ action }) => action === 'receive') : [];
  }
  return channel.operations.filter((operation) => {
    const settings = servedRoute(operation, environment);
    return settings && backendFor(settings, channel, methodOf(operation)).kind === 'queue';
  });
}

export const queuePath = (channel: Channel): string => pathOf(connectionOf(channel).address);
export const impliedName = (channel: Channel): string => nameAtPath(channel.application.name, queuePath(channel));

const keysOf = (value: Value | undefined): string[] => (value?.silent().entries() ?? []).map(({ key }) => key);

/** Whether the channel's own `sqs` bindings say which queue it is, in any of the forms that are read. */
export function namesItsQueue({ bindings, operations }: Channel): boolean {
  const beside = ['bindingVersion', 'x-infra'];
  const queue = bindings.get('sqs')?.silent().get('queue');
  return (
    queue?.kind === 'scalar' ||
    keysOf(queue).some((key) => /^(name|queueName|arn|url)$/i.test(key)) ||
    keysOf(bindings.get('sqs')).some((key) => ![...beside, 'queue', 'deadLetterQueue'].includes(key)) ||
    operations.some((operation) => keysOf(operation.bindings.get('sqs')).some((key) => !beside.includes(key)))
  );
}

/** Hands the queue behind a route to the `sqs` protocol. Giving it settings there does not rename it. */
export function impliedQueue(
  channel: Channel,
  environment: Environment,
  protocol: string,
): Map<string, Value> | undefined {
  if (queueReaders(channel, environment, protocol).length === 0) return undefined;
  const binding = namesItsQueue(channel) ? {} : { queue: { name: impliedName(channel) } };
  return new Map([['sqs', channel.source.implying(binding, 'sqs')]]);
}

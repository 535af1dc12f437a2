import type { Environment } from '../../config/environment';
import type { Channel, Operation } from '../../documents/model';
import type { BuildContext } from '../../model/legacy';
import { sortedBy } from '../../support/collections';
import { matchesWildcard, quote } from '../../support/text';
import { httpBindingOf, isResponse, methodOf, wsBindingOf } from './bindings';
import { httpApi, websocketApi, type ApiSettings, type Backend } from './settings';

export type GatewayProtocol = 'ws' | 'http';

export const apiSettings = { ws: websocketApi, http: httpApi };

/** What the configuration asks for the channel's application, if it asks for an API. */
function requestedApi(channel: Channel, environment: Environment, protocol: GatewayProtocol): ApiSettings | undefined {
  return environment.forApplication(channel.application.name, apiSettings[protocol]) || undefined;
}

function isSomeoneElses(channel: Channel, owned: boolean | undefined): boolean {
  return (owned ?? channel.owned) === false || (channel.borrowedFrom !== undefined && !channel.claimsBorrowed);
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

/** Says why a channel on which the application could be the server gets no API. */
export function explainUnserved(context: BuildContext, channel: Channel, protocol: GatewayProtocol, remark = ''): void {
  const api = protocol === 'ws' ? 'WebSocket API' : 'HTTP route';
  const { application, isDynamic, operations, borrowedFrom } = channel;
  const [reason, hint] = isDynamic
    ? ['its address is known only at run time', 'Give it an address if it has a fixed one.']
    : operations.length === 0
      ? ['it has no operation', 'Add the operations that use it.']
      : requestedApi(channel, context.environment, protocol)
        ? [
            borrowedFrom ? `it belongs to ${quote(borrowedFrom.name)}` : "it is someone else's",
            'If this application serves it, set x-infra.owned to true on the channel.',
          ]
        : [
            'the configuration asks for none',
            `If this application serves it, set applications.${application.name}.${apiSettings[protocol].key} in asyncapi-tf.yaml.${remark}`,
          ];
  context.explain(channel, `gets no ${api}: ${reason}`, hint);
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

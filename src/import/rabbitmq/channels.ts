import { adoptionOf, builtInExchanges } from '../../platforms/rabbitmq/names';
import { groupBy } from '../../support/collections';
import type { JsonObject } from '../../support/json';
import type { Binding, Exchange, Queue } from './inventory';

export const idOf = (kind: 'exchange' | 'queue', vhost: string, name: string): string =>
  adoptionOf(kind, { vhost, name }).id;

export const sourceId = ({ vhost, source }: Binding): string => idOf('exchange', vhost, source);

export const destinationId = ({ destinationKind, vhost, destination }: Binding): string =>
  idOf(destinationKind, vhost, destination);

/** The type of a binding's source, if that is known. */
export type SourceType = (binding: Binding) => string | undefined;

const unlessEmpty = (table: JsonObject): JsonObject | undefined => (Object.keys(table).length > 0 ? table : undefined);

/** Whether `routingKeys` gives just this binding, even where its exchange is left out and so taken for a topic exchange. */
export function isPlain({ routingKey, arguments: args }: Binding, type: string | undefined): boolean {
  const word = type === 'topic' ? /^([*#]|[^*#{}]*)$/ : /^[^*#{}]*$/;
  const hasPlainKey = routingKey !== '' && routingKey.split('.').every((each) => word.test(each));
  return (type === 'topic' || type === 'direct') && hasPlainKey && !unlessEmpty(args);
}

/** Creating a binding that exists changes nothing, but one that differs in any way would be a second one. */
function sourcesOf(bindings: readonly Binding[], typeOf: SourceType): JsonObject[] | undefined {
  const sources = [...groupBy(bindings, ({ source }) => source)].flatMap(([exchange, all]) => {
    const routingKeys = all.filter((each) => isPlain(each, typeOf(each))).map(({ routingKey }) => routingKey);
    const exact = all
      .filter((each) => !isPlain(each, typeOf(each)))
      .map(({ routingKey, arguments: args }) => ({
        exchange,
        bindingKey: routingKey === '' && unlessEmpty(args) ? undefined : routingKey,
        arguments: unlessEmpty(args),
      }));
    return [...(routingKeys.length > 0 ? [{ exchange, routingKeys }] : []), ...exact];
  });
  return sources.length > 0 ? sources : undefined;
}

/** `bindings` are those that lead to it. */
export function channelOf(target: Exchange | Queue, bindings: readonly Binding[], typeOf: SourceType): JsonObject {
  const { name, vhost, type, durable, autoDelete } = target;
  const infra = { arguments: unlessEmpty(target.arguments), bindings: sourcesOf(bindings, typeOf) };
  if (target.kind === 'queue') {
    const queue = { name, vhost, durable, autoDelete, 'x-infra': { type, ...infra } };
    // AsyncAPI allows no query or fragment in an address.
    return { address: /[?#]/.test(name) ? null : name, bindings: { amqp: { is: 'queue', queue } } };
  }
  const plugin = type.startsWith('x-') ? type : undefined;
  const settings = builtInExchanges.has(name) ? {} : { type: plugin ? undefined : type, durable, autoDelete };
  const hasInfra = plugin ?? infra.arguments ?? infra.bindings;
  const exchange = { name, vhost, ...settings, 'x-infra': hasInfra && { plugin, ...infra } };
  // The broker does not know with which routing keys messages are sent.
  return { address: null, bindings: { amqp: { is: 'routingKey', exchange } } };
}

import type { Environment } from '../../config/environment';
import type { Json } from '../../support/json';
import { sortedPairs } from '../../terraform/values';
import { canBeFull } from './model/queues';
import type { DeadLetterRoute, Exchange, Queue } from './model/types';
import { builtInExchanges, defaultExchange } from './names';
import { endlessDeliveries, type Definition } from './policy-keys';

/** Arguments or a policy's definition, in which the exchanges and queues that they name have the prefix. */
export function withPhysicalNames(environment: Environment, values: Definition | undefined): Map<string, Json> {
  const isToQueue = [values?.get('dead-letter-exchange'), values?.get('x-dead-letter-exchange')].includes('');
  const isName = (key: string, value: string): boolean =>
    /^(x-)?(dead-letter|alternate)-exchange$/.test(key)
      ? value !== '' && !builtInExchanges.has(value)
      : isToQueue && /^(x-)?dead-letter-routing-key$/.test(key);
  return new Map(
    Array.from(values ?? [], ([key, value]) => [
      key,
      typeof value === 'string' && isName(key, value) ? environment.physicalName(value) : value,
    ]),
  );
}

/** The provider takes text for every value, and turns what looks like an integer into one. */
export const asText = (values: Iterable<readonly [string, Json | undefined]>): Map<string, string> =>
  new Map(sortedPairs(new Map(values)).map(([key, value]) => [key, String(value)]));

function deliveryLimitOf(queue: Queue, route: DeadLetterRoute | undefined): number | undefined {
  const { type, settings, holdsDeadLetters, isAdopted, elsewhere } = queue;
  if (settings.deliveryLimit !== undefined)
    return settings.deliveryLimit < 0 ? endlessDeliveries : settings.deliveryLimit;
  // RabbitMQ 4 would drop a dead letter that has been looked at and put back 20 times.
  const isLastStop = holdsDeadLetters && !route && !elsewhere.has('dead-letter-exchange');
  return type === 'quorum' && isLastStop && !isAdopted && !elsewhere.has('delivery-limit')
    ? endlessDeliveries
    : undefined;
}

/** What we ask of a queue's policy. It is empty for a queue that needs none. */
export function queueDefinition(
  environment: Environment,
  queue: Queue,
  route: DeadLetterRoute | undefined,
): Map<string, string> {
  const { type, settings, elsewhere } = queue;
  const isFull = canBeFull(queue);
  // A queue that may have a length limit from elsewhere keeps its overflow, unless one is asked for.
  const mayBeFull = queue.isAdopted || ['max-length', 'max-length-bytes', 'overflow'].some((key) => elsewhere.has(key));
  const asked = isFull || mayBeFull ? settings.overflow : undefined;
  const overflow = asked ?? elsewhere.get('overflow') ?? (isFull || !mayBeFull ? 'reject-publish' : undefined);
  // A quorum queue holds on to a dead letter until its target has it, but only with this strategy and this overflow.
  const confirms = type === 'quorum' && route !== undefined && overflow === 'reject-publish';
  const definition = asText([
    ['message-ttl', settings.messageTtl],
    ['max-length', settings.maxLength],
    ['max-length-bytes', settings.maxLengthBytes],
    ['max-age', settings.maxAge],
    ['delivery-limit', deliveryLimitOf(queue, route)],
    ['dead-letter-exchange', route?.exchange.name === defaultExchange ? '' : route?.exchange.physicalName],
    ['dead-letter-routing-key', route?.routingKey],
    ['dead-letter-strategy', confirms ? 'at-least-once' : undefined],
    ...withPhysicalNames(environment, settings.policy),
  ]);
  // A classic queue has it before it needs it: see `addQueuePolicies`.
  const needsOverflow = isFull || asked || confirms || (type === 'classic' && definition.size > 0);
  if (needsOverflow && overflow !== undefined) definition.set('overflow', String(overflow));
  return definition;
}

export function exchangeDefinition(environment: Environment, { alternate, settings }: Exchange): Map<string, string> {
  const own = new Map<string, Json>(settings.policy);
  if (alternate !== undefined) own.set('alternate-exchange', alternate);
  return asText(withPhysicalNames(environment, own));
}

/** RabbitMQ applies only one policy, so ours repeats what the one that it hides would give. */
export function withInherited(
  environment: Environment,
  { inherited }: Exchange | Queue,
  own: ReadonlyMap<string, string>,
): Map<string, string> {
  const kept = [...withPhysicalNames(environment, inherited?.definition)].filter(
    ([key]) => !(key.startsWith('dead-letter-') && own.has('dead-letter-exchange')),
  );
  return asText([...kept, ...own]);
}

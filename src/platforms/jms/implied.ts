import type { Environment } from '../../config/environment';
import type { Channel } from '../../documents/model';
import { itemsOf } from '../../documents/reading';
import type { Value } from '../../input/value';
import { sortedUnique } from '../../support/collections';
import { readDestination, type Destination } from './bindings';
import { providersOf } from './read';

/** The one queue that the channel's operations name in their solace bindings, if they agree on one. */
function declaredQueueOf({ operations }: Channel): string | undefined {
  const [only, other] = sortedUnique(
    operations
      .flatMap(({ bindings }) => bindings.get('solace')?.silent() ?? [])
      .flatMap((binding) => itemsOf(binding.get('destinations')))
      .flatMap((destination) => destination.get('queue').get('name').text ?? []),
  );
  return other === undefined ? only : undefined;
}

/** An exclusive queue has one consumer at a time, which is what keeps the order. */
function solaceBindingOf({ channel, name, isFifo, owned, origin }: Destination): Value {
  const queueName = declaredQueueOf(channel) ?? name?.text;
  const queue = { ...(queueName !== undefined && { name: queueName }), ...(isFifo && { accessType: 'exclusive' }) };
  return origin.implying({ 'x-infra': { queue, ...(owned !== undefined && { owned }) } }, 'solace');
}

const isSetting = ({ key }: Value): boolean => key !== 'bindingVersion' && !key.startsWith('x-');

/** Whether the channel's own sqs bindings have a queue that an implied `queue` would stand beside, and not merge with. */
function hasOtherQueue({ channel, name }: Destination): boolean {
  const own = channel.bindings.get('sqs')?.silent();
  if (own?.has('queue')) return false;
  if (own?.entries().some((entry) => isSetting(entry) && entry.key !== 'deadLetterQueue')) return true;
  const declaring = channel.operations
    .flatMap(({ bindings }) => bindings.get('sqs')?.silent() ?? [])
    .filter((binding) => binding.entries().some(isSetting));
  const names = declaring
    .flatMap((binding) => itemsOf(binding.get('queues')))
    .map((queue) => queue.text ?? queue.get('name').text);
  return (
    declaring.length > 0 && !names.some((other) => other === undefined || other === (name?.text ?? channel.address))
  );
}

function sqsBindingOf(destination: Destination): Value {
  const { name, isFifo, owned, declares, origin } = destination;
  const queue = { ...(name && { name: name.text }), ...(isFifo && { fifoQueue: true }) };
  return origin.implying(
    { ...(declares && !hasOtherQueue(destination) && { queue }), ...(owned !== undefined && { 'x-infra': { owned } }) },
    'sqs',
  );
}

const bindingOf = { solace: solaceBindingOf, sqs: sqsBindingOf };

/** On Solace and SQS the queues and the permissions are that platform's, as if the channel had its binding. */
export function impliedBindings(channel: Channel, environment: Environment): Map<string, Value> {
  const bases = providersOf(channel, environment).filter((provider) => provider !== 'activemq');
  return new Map(bases.map((provider) => [provider, bindingOf[provider](readDestination(channel, 'silent'))]));
}

import { isDefault, withSuitableDefaults } from '../../config/defaults';
import type { Position } from '../../diagnostics/position';
import type { BuildContext } from '../../model/legacy';
import { placeOf } from '../../shapes';
import { listed, quote } from '../../support/text';
import { amqpQueue, type QueueSettings, type QueueType } from './bindings';
import { amqpCodes } from './codes';

type Key = keyof QueueSettings;

const queueTypes: QueueType[] = ['classic', 'quorum', 'stream'];

/** One key in a policy that the queue's type lacks makes RabbitMQ ignore the whole policy, and say nothing. */
function supports(type: QueueType, key: Key, settings: QueueSettings): boolean {
  switch (key) {
    case 'type':
    case 'maxLengthBytes':
      return true;
    case 'durable':
      return type === 'classic' || settings.durable === true;
    case 'autoDelete':
      return type === 'classic' || settings.autoDelete === false;
    case 'maxPriority':
      return type === 'classic';
    case 'deliveryLimit':
      return type === 'quorum';
    case 'maxAge':
      return type === 'stream';
    case 'overflow':
      return type === 'classic' || (type === 'quorum' && settings.overflow !== 'reject-publish-dlx');
    case 'messageTtl':
    case 'maxLength':
    case 'deadLetter':
    case 'singleActiveConsumer':
      return type !== 'stream' || settings[key] === false;
  }
}

/**
 * The settings after the environment's. A default applies only where it suits the queue's type, and sets no limit on
 * dead letters. Anything else that does not suit is left for `checkQueueType`.
 */
export function tuneQueue(
  { environment }: BuildContext,
  name: string,
  at: Position,
  documented: QueueSettings,
  holdsDeadLetters: boolean,
): QueueSettings {
  const tuned = environment.tune(amqpQueue, [name], at, documented);
  const keys = Object.keys(tuned) as Key[];
  const isDefaulted = (key: Key): boolean => isDefault(environment, amqpQueue, tuned, key);
  const wanted = tuned.type ?? 'classic';
  const keepsType = !isDefaulted('type') || keys.every((key) => isDefaulted(key) || supports(wanted, key, tuned));
  const applies = (key: Key): boolean =>
    key === 'type' ? keepsType : !holdsDeadLetters && supports(keepsType ? wanted : 'classic', key, tuned);
  return withSuitableDefaults(environment, amqpQueue, tuned, applies);
}

export function checkQueueType({ report }: BuildContext, name: string, settings: QueueSettings): void {
  const type = settings.type ?? 'classic';
  for (const key of Object.keys(settings) as Key[]) {
    if (supports(type, key, settings)) continue;
    const value = ['durable', 'autoDelete', 'overflow'].includes(key) ? `: ${String(settings[key])}` : '';
    const others = queueTypes.filter((other) => supports(other, key, settings));
    report(
      amqpCodes['amqp-queue-type'],
      placeOf(settings, key),
      `Queue ${quote(name)} is a ${type} queue, which cannot have "${key}${value}".`,
      `Remove it, or set the queue's "type" to ${listed(others)}, which replaces a queue that exists.`,
    );
  }
}

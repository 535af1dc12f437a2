import type { Environment } from '../../config/environment';
import { codes } from '../../diagnostics/codes';
import type { Position } from '../../diagnostics/position';
import type { Channel, Operation } from '../../documents/model';
import type { Value } from '../../input/value';
import type { BuildContext } from '../../model/legacy';
import { layered } from '../../shapes';
import { getOrAdd } from '../../support/collections';
import { listed, quote } from '../../support/text';
import { queuesUsedBy } from '../aws/access';
import type { QueueSettings } from '../aws/sqs/mentions';
import type { Queue } from '../aws/sqs/queues';
import { buildQueue, type BuiltQueue } from '../aws/sqs/resources';
import { gatewayCodes } from './codes';
import { nameAtPath, pathOf } from './names';
import { connectionOf, queueReaders } from './serving';

const queuePath = (channel: Channel): string => pathOf(connectionOf(channel).address);
const impliedName = (channel: Channel): string => nameAtPath(channel.application.name, queuePath(channel));

const keysOf = (value: Value | undefined): string[] => (value?.silent().entries() ?? []).map(({ key }) => key);

/** Whether the channel's own `sqs` bindings say which queue it is, in any of the forms that are read. */
function namesItsQueue({ bindings, operations }: Channel): boolean {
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

/** Two paths that differ only in punctuation would share a queue without a word. */
export function checkImpliedNames(context: BuildContext, channels: readonly Channel[]): void {
  const first = new Map<string, Channel>();
  const identity = (channel: Channel): string => `${queuePath(channel)} of ${channel.application.name}`;
  for (const channel of channels) {
    const [reader] = context.queueReaders(channel) ?? [];
    const name = impliedName(channel);
    // An implied name was written by no one, so it stands where the channel does.
    const written = context.bindingOf(channel, 'sqs')?.silent().get('queue').get('name');
    if (!reader || written?.text !== name || written.at.offset !== channel.source.at.offset) continue;
    const other = getOrAdd(first, name, () => channel);
    if (identity(other) === identity(channel)) continue;
    context.report(
      codes['name-collision'],
      channel.addressAt,
      `${quote(identity(channel))} and ${quote(identity(other))} both become SQS queue ${quote(name)}.`,
      'Name the queue of one of them in an sqs binding.',
      { related: [{ at: other.addressAt, message: 'The other is here.' }] },
    );
  }
}

/** The one queue that these operations read, or nothing after saying why a route has none. */
export function queueBehind(
  context: BuildContext,
  subject: string,
  readers: readonly Operation[],
  at: Position,
): BuiltQueue | undefined {
  const queues = [...new Set(readers.flatMap((reader) => queuesUsedBy(context, reader)))];
  if (queues.length === 1) return queues[0];
  const names = queues.map(({ queue }) => quote(queue.name)).sort();
  const [problem, hint] =
    queues.length === 0
      ? ['has no SQS queue to deliver to', 'Mend its sqs binding, stop excluding sqs, or configure a backend.']
      : [`delivers to one queue, but has ${listed(names, 'and')}`, 'Leave one queue in its sqs bindings.'];
  context.report(gatewayCodes['gateway-backend'], at, `${subject} ${problem}.`, hint);
  return undefined;
}

/** A standard queue that no document speaks of. The configuration tunes, adopts and protects it like any other. */
export function auxiliaryQueue(
  context: BuildContext,
  queue: Pick<Queue, 'name' | 'at' | 'owner' | 'holdsDeadLetters' | 'isTransient'>,
): BuiltQueue {
  const settings = layered<QueueSettings>(queue.at);
  return buildQueue(context, { ...queue, id: queue.name, isFifo: false, settings, mentions: [] });
}

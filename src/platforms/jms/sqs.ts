import { repliesAtRunTime } from '../../documents/operations';
import { itemsOf } from '../../documents/reading';
import type { Value } from '../../input/value';
import type { BuildContext } from '../../model/legacy';
import { listed, quote } from '../../support/text';
import { awsCodes } from '../aws/codes';
import { isFifoName, withoutFifo } from '../aws/fifo';
import type { Destination } from './bindings';
import { jmsCodes } from './codes';
import { queuesOn } from './delegation';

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

export function sqsBindingOf(destination: Destination): Value {
  const { name, isFifo, owned, declares, origin } = destination;
  const queue = { ...(name && { name: name.text }), ...(isFifo && { fifoQueue: true }) };
  return origin.implying(
    { ...(declares && !hasOtherQueue(destination) && { queue }), ...(owned !== undefined && { 'x-infra': { owned } }) },
    'sqs',
  );
}

/** The queues and the policies are the aws platform's. What is left is to see that JMS clients can use them. */
export function checkSqsQueues(context: BuildContext, destinations: readonly Destination[]): void {
  const { report, parameters } = context;
  const queues = queuesOn(context, 'aws', destinations);
  for (const { channel, name, isFifo, origin } of destinations) {
    // A queue that exists already goes by its ARN.
    const names = (queues.get(channel) ?? []).map((node) => node.name.split(':').at(-1) ?? '');
    const subject = `SQS queue ${listed(names.map(quote))}`;
    if (isFifo && names.length > 0 && !names.some(isFifoName)) {
      const message = `The JMS destination is a fifo-queue, but ${subject} is standard.`;
      report(awsCodes['fifo-mismatch'], origin.at, message, 'Set fifoQueue to true, or destinationType to queue.');
    }
    const stems = new Set(names.map(withoutFifo));
    if (
      name &&
      names.length > 0 &&
      !parameters.expand(channel, name.text, name.at).some(({ text }) => stems.has(withoutFifo(text)))
    ) {
      const message = `The destination ${quote(name.text)} is ${subject}, and Amazon's library finds a queue only by its own name.`;
      report(jmsCodes['jms-destination-differs'], name.at, message, 'Give both bindings the same name.');
    }
    for (const { reply } of channel.operations.filter(repliesAtRunTime)) {
      const message = 'This reply has no fixed queue, and SQS has no temporary ones, so nothing is allowed for it.';
      report(
        jmsCodes['jms-reply-unsupported'],
        reply?.source.at ?? channel.at,
        message,
        'Give the reply a channel with an address.',
      );
    }
  }
}

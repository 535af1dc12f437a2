import { repliesAtRunTime } from '../../documents/operations';
import type { ModelContext } from '../../model/context';
import { checkedName } from '../../model/names';
import { listed, quote } from '../../support/text';
import { checkTags } from '../aws-common/tags';
import { awsCodes } from '../aws/codes';
import { isFifoName, withoutFifo } from '../aws/names';
import { deadLetterQueue, queueNames } from './activemq/names';
import { jmsCodes } from './codes';
import { jndiRule, type JmsModel } from './model';

/** The queues and the policies are the aws platform's. What is left is to see that JMS clients can use them. */
function checkOnSqs({ report, parameters }: ModelContext, destination: JmsModel['onSqs'][number]): void {
  const { channel, name, isFifo, origin, queues } = destination;
  for (const { reply } of channel.operations.filter(repliesAtRunTime)) {
    const message = 'This reply has no fixed queue, and SQS has no temporary ones, so nothing is allowed for it.';
    const hint = 'Give the reply a channel with an address.';
    report(jmsCodes['jms-reply-unsupported'], reply?.source.at ?? channel.at, message, hint);
  }
  if (queues.length === 0) return;
  const subject = `SQS queue ${listed(queues.map(quote))}`;
  if (isFifo && !queues.some(isFifoName)) {
    const message = `The JMS destination is a fifo-queue, but ${subject} is standard.`;
    report(awsCodes['fifo-mismatch'], origin.at, message, 'Set fifoQueue to true, or destinationType to queue.');
  }
  const stems = new Set(queues.map(withoutFifo));
  if (name && !parameters.expand(channel, name.text, name.at).some(({ text }) => stems.has(withoutFifo(text)))) {
    const message = `The destination ${quote(name.text)} is ${subject}, and Amazon's library finds a queue only by its own name.`;
    report(jmsCodes['jms-destination-differs'], name.at, message, 'Give both bindings the same name.');
  }
}

export function check(context: ModelContext, { activeMqQueues, activeMq, jndiNames, onSqs }: JmsModel): void {
  for (const { name, nameAt } of activeMqQueues)
    if (name !== deadLetterQueue) checkedName(context, queueNames, name, nameAt);
  if (activeMq?.amazonMq) checkTags(context);
  for (const { name, at } of jndiNames) checkedName(context, jndiRule, name, at);
  for (const destination of onSqs) checkOnSqs(context, destination);
}

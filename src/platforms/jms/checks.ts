import { codes } from '../../diagnostics/codes';
import { repliesAtRunTime } from '../../documents/operations';
import type { ModelContext } from '../../model/context';
import { checkedName } from '../../model/names';
import { placeOf } from '../../shapes';
import { listed, quote } from '../../support/text';
import { checkTags } from '../aws-common/tags';
import { awsCodes } from '../aws/codes';
import { isFifoName, withoutFifo } from '../aws/names';
import { consoleGroup, deadLetterQueue, queueNames } from './activemq/names';
import { jmsCodes } from './codes';
import { jndiRule, type ActiveMq, type JmsModel } from './model';
import { jmsGroup, jmsSetting } from './settings';

/** The queues and the policies are the aws platform's. What is left is to see that JMS clients can use them. */
function checkOnSqs({ report, parameters }: ModelContext, destination: JmsModel['onSqs'][number]): void {
  const { channel, name, isFifo, origin, queues } = destination;
  for (const { reply } of channel.operations.filter(repliesAtRunTime)) {
    const message =
      'This reply has no fixed queue, and SQS has no temporary queues, so no permission is created for it.';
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
    const message = `The destination ${quote(name.text)} is created as ${subject}, and Amazon's JMS library finds a queue only by its SQS name.`;
    report(jmsCodes['jms-destination-differs'], name.at, message, 'Give both bindings the same name.');
  }
}

function checkAmazonMq(context: ModelContext, { at }: ActiveMq): void {
  const { environment, report } = context;
  checkTags(context);
  const { adminGroups } = environment.get(jmsSetting) ?? {};
  if (adminGroups && !adminGroups.includes(consoleGroup)) {
    const message = `jms.adminGroups lacks ${quote(consoleGroup)}, so Amazon MQ's web console can neither send nor receive.`;
    const options = adminGroups.length === 0 ? ({ severity: 'note' } as const) : {};
    report(jmsCodes['jms-console-locked'], placeOf(adminGroups), message, `Add ${consoleGroup} to the list.`, options);
  }
  if (environment.settings.adopt !== true) return;
  const message =
    'An Amazon MQ configuration cannot be adopted, because AWS chooses its id. Unless it is in the state already, a new one is created.';
  report(
    codes['not-adopted'],
    at,
    message,
    'Repeat your own settings under jms.brokerElements, and give the broker the id in the output.',
  );
}

function checkActiveMq(context: ModelContext, activeMq: ActiveMq, deadLettersStay: JmsModel['deadLettersStay']): void {
  const { environment, report } = context;
  if (activeMq.amazonMq) checkAmazonMq(context, activeMq);
  for (const { name, at, provisioned } of context.applications) {
    if (!provisioned || !activeMq.groups.has(name) || environment.forApplication(name, jmsGroup)) continue;
    const message = `No ActiveMQ group is configured for ${quote(name)}, so its user must be in the group ${quote(name)}.`;
    report(
      codes['assumed-default'],
      at,
      message,
      `To confirm or change that, set applications.${name}.jmsGroup in asyncapi-tf.yaml.`,
    );
  }
  if (!deadLettersStay) return;
  const [reason, hint] =
    deadLettersStay === 'read'
      ? [
          `an application reads ${deadLetterQueue}`,
          `To get them, remove the operation that receives from ${deadLetterQueue}.`,
        ]
      : ['its policy entries would hide those of jms.brokerElements', 'Give your own entries a deadLetterStrategy.'];
  report(
    codes['no-resource'],
    activeMq.at,
    `The production profile adds no dead-letter queues on ActiveMQ, since ${reason}.`,
    hint,
  );
}

export function check(context: ModelContext, model: JmsModel): void {
  const { activeMqQueues, activeMq, deadLettersStay, jndiNames, onSqs } = model;
  for (const { name, nameAt } of activeMqQueues)
    if (name !== deadLetterQueue) checkedName(context, queueNames, name, nameAt);
  if (activeMq) checkActiveMq(context, activeMq, deadLettersStay);
  for (const { name, at } of jndiNames) checkedName(context, jndiRule, name, at);
  for (const destination of onSqs) checkOnSqs(context, destination);
}

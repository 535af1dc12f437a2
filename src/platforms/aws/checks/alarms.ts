import { codes } from '../../../diagnostics/codes';
import type { ModelContext } from '../../../model/context';
import { placeOf } from '../../../shapes';
import { quote } from '../../../support/text';
import { describePart, differenceOf } from '../../aws-common/accounts';
import { isAwsManagedKey } from '../../aws-common/keys';
import { awsCodes } from '../codes';
import type { AwsModel } from '../model';
import { alarmOf, receivesAlerts } from '../model/alarms';
import type { Topic } from '../model/topics';
import { queueSubject, topicSubject } from '../names';
import { alertTopics } from '../profile';
import { defaultRetention } from '../settings';

/** Checks that a service which uses the topic in its own name can use the key that was given to it. */
export function checkTopicKey({ report }: ModelContext, topic: Topic, service: string, purpose: string): void {
  const { kmsKey } = topic.settings;
  if (kmsKey === undefined) return;
  const [at, need] = [
    placeOf(topic.settings, 'kmsKey'),
    `${service} needs the key of ${topicSubject(topic)} ${purpose}`,
  ];
  if (isAwsManagedKey(kmsKey))
    report(
      awsCodes['aws-managed-key'],
      at,
      `${need}, and cannot use an AWS-managed key.`,
      'Set kmsKey to a customer-managed key.',
    );
  else {
    const hint = `In the key policy, give ${service} kms:GenerateDataKey and kms:Decrypt.`;
    report(awsCodes['key-policy-needed'], at, `${need}.`, hint);
  }
}

function checkAlertTopics(context: ModelContext, { topics, location }: AwsModel): void {
  const { environment, report } = context;
  for (const topic of topics) {
    const part = differenceOf(topic.location, location);
    if (receivesAlerts(environment, location, topic))
      checkTopicKey(context, topic, 'cloudwatch.amazonaws.com', 'to send alarms');
    else if (part && !topic.existing && environment.alertsTo(alertTopics)?.includes(topic.name)) {
      const message = `The name ${quote(topic.name)} means a topic in ${describePart(location, part)}, but the topic of that name in the documents is in ${topic.location[part]}.`;
      report(
        awsCodes['wrong-account'],
        placeOf(environment.settings, 'alerts'),
        message,
        "Write the topic's ARN under alerts.snsTopic.",
      );
    }
  }
}

export function checkAlarms(context: ModelContext, model: AwsModel): void {
  const { environment, report } = context;
  checkAlertTopics(context, model);
  for (const target of [...model.topics, ...model.queues].filter(({ owner }) => context.provisions(owner))) {
    if (alarmOf(environment, model.location, target)?.notifies.length !== 0) continue;
    const { region } = target.location;
    const message = `The CloudWatch alarms${region === undefined ? '' : ` in ${region}`} notify nobody.`;
    const hint = `Under alerts.snsTopic, list a topic such as arn:aws:sns:${region ?? 'REGION'}:ACCOUNT:NAME.`;
    const at = environment.settings.profile
      ? placeOf(environment.settings, 'profile')
      : placeOf(target.settings, 'alarms');
    report(codes['no-alerts'], at, message, hint);
  }
  for (const queue of model.queues) {
    const { oldestMessageAge = 0, messageRetentionPeriod: kept = defaultRetention } = queue.settings;
    if (oldestMessageAge < kept) continue;
    const message = `${queueSubject(queue)} drops a message after ${kept} seconds, so an alarm for messages older than ${oldestMessageAge} seconds never goes off.`;
    report(
      codes['ignored-setting'],
      placeOf(queue.settings, 'oldestMessageAge'),
      message,
      'Set oldestMessageAge below the retention period.',
    );
  }
}

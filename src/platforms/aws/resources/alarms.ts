import type { FlowNode } from '../../../flow/graph';
import type { ResourceContext } from '../../../model/resource-context';
import { shortHash } from '../../../support/text';
import { parseArn } from '../../aws-common/arn';
import { homeOf, localArn, providerFor } from '../../aws-common/provider';
import { tagsFor } from '../../aws-common/tags';
import { alarmOf } from '../model/alarms';
import type { Queue } from '../model/queues';
import type { Topic } from '../model/topics';

const metrics = {
  'dead-letters': ['AWS/SQS', 'ApproximateNumberOfMessagesVisible', 'Maximum', 'Dead letters wait in'],
  'oldest-message': ['AWS/SQS', 'ApproximateAgeOfOldestMessage', 'Maximum', 'A message has waited too long in'],
  'failed-notifications': ['AWS/SNS', 'NumberOfNotificationsFailed', 'Sum', 'SNS has failed to deliver a message of'],
} as const;

/** It needs no import id: putting an alarm again overwrites it. */
export function buildAlarm(context: ResourceContext, target: Topic | Queue, node: FlowNode): void {
  const { environment } = context;
  const alarm = alarmOf(environment, homeOf(context), target);
  if (!alarm) return;
  const { name, physicalName, at, owner, location, settings } = target;
  const [namespace, metric, statistic, description] = metrics[alarm.kind];
  const stem = physicalName.length > 230 ? `${physicalName.slice(0, 220)}-${shortHash(physicalName)}` : physicalName;
  const arns = alarm.notifies.map(
    (each) => parseArn(each)?.text ?? localArn(context, 'sns', environment.physicalName(each)),
  );
  const actions = arns.length > 0 ? arns : undefined;
  context.resource({
    type: 'aws_cloudwatch_metric_alarm',
    key: [name, alarm.kind],
    at,
    owner,
    node,
    provider: providerFor(context, location),
    args: {
      alarm_name: `${stem}-${alarm.kind}`,
      alarm_description: `${description} ${physicalName}.`,
      namespace,
      metric_name: metric,
      dimensions: namespace === 'AWS/SQS' ? { QueueName: physicalName } : { TopicName: physicalName },
      statistic,
      // SNS and SQS report with a delay, which a period of one minute would take for silence.
      period: 300,
      evaluation_periods: 1,
      comparison_operator: 'GreaterThanThreshold',
      threshold: alarm.threshold,
      // An idle topic or queue reports nothing.
      treat_missing_data: 'notBreaching',
      alarm_actions: actions,
      ok_actions: actions,
      tags: tagsFor(context, settings.tags),
    },
  });
}

import type { FlowNode } from '../../../flow/graph';
import type { ResourceContext } from '../../../model/resource-context';
import type { Resource } from '../../../terraform/resource';
import type { ArgumentsOf } from '../../../terraform/types';
import { concat } from '../../../terraform/values';
import { serviceRole } from '../../aws-common/iam/identities';
import { currentAccount, localArn, providerFor } from '../../aws-common/provider';
import { tagsFor } from '../../aws-common/tags';
import { hasPart } from '../model/profile';
import type { Topic } from '../model/topics';
import { defaultLogDays, snsFailureLogsPart } from '../profile';

export interface FailureLog {
  /** The topic's own. */
  readonly args: Pick<ArgumentsOf<'aws_sns_topic'>, `${Protocol}_failure_feedback_role_arn`>;
  readonly needs: readonly Resource[];
}

type Protocol = 'sqs' | 'http' | 'lambda' | 'firehose' | 'application';

/** SNS chooses the log group's name, and would create one that never expires. */
export function buildFailureLog(context: ResourceContext, topic: Topic, node: FlowNode): FailureLog | undefined {
  const { environment } = context;
  const { name, physicalName, isFifo, at, owner, location, settings } = topic;
  if (!hasPart(environment, snsFailureLogsPart, topic, settings.failureLogs)) return undefined;
  const { region, account } = currentAccount(context, location);
  const groupName = concat('sns/', region, '/', account, `/${physicalName}/Failure`);
  const key = [name, 'failure-log'];
  const group = context.resource({
    type: 'aws_cloudwatch_log_group',
    key,
    at,
    owner,
    node,
    provider: providerFor(context, location),
    args: {
      name: groupName,
      retention_in_days: environment.profile(snsFailureLogsPart)?.retentionDays ?? defaultLogDays,
      tags: tagsFor(context, settings.tags),
    },
    // Adopting a topic must not demand that its log exists.
    importId: topic.adoption ? undefined : () => groupName,
  });
  const permission = {
    actions: ['logs:CreateLogGroup', 'logs:CreateLogStream', 'logs:PutLogEvents'],
    resource: localArn(context, 'logs', concat('log-group:', groupName, ':*'), location),
  };
  const service = 'sns.amazonaws.com';
  const { role, policy } = serviceRole(context, {
    key,
    service,
    permissions: [permission],
    owner,
    at,
    isWiring: false,
  });
  const arn = role.attribute('arn');
  // Other teams' runs may subscribe by any protocol. A FIFO topic delivers only to queues.
  const others = {
    http_failure_feedback_role_arn: arn,
    lambda_failure_feedback_role_arn: arn,
    firehose_failure_feedback_role_arn: arn,
    application_failure_feedback_role_arn: arn,
  };
  return { args: { sqs_failure_feedback_role_arn: arn, ...(!isFifo && others) }, needs: [group, policy] };
}

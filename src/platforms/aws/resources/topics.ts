import type { FlowNode } from '../../../flow/graph';
import { takingOver } from '../../../model/renames';
import type { ResourceContext } from '../../../model/resource-context';
import { placeOf } from '../../../shapes';
import { isDefined } from '../../../support/collections';
import { shortHash } from '../../../support/text';
import type { Resource } from '../../../terraform/resource';
import { json, type JsonText, type Text } from '../../../terraform/values';
import { inOtherAccount, locationFor, placedApplications } from '../../aws-common/accounts';
import { ownImportId } from '../../aws-common/adoption';
import { serviceRole } from '../../aws-common/iam/identities';
import { documentedStatements, oneOrMany } from '../../aws-common/iam/resource-policy';
import { currentAccount, homeOf, inRegion, localArn, providerFor } from '../../aws-common/provider';
import { tagsFor } from '../../aws-common/tags';
import { subscriptionDeliveryPolicy, topicDeliveryPolicy } from '../delivery-policy';
import { SnsFilter } from '../filter/evaluate';
import type { TopicKey } from '../model/keys';
import type { TopicPolicy } from '../model/outsiders';
import type { Queue } from '../model/queues';
import type { Subscription } from '../model/subscriptions';
import type { Topic } from '../model/topics';
import type { Endpoint } from '../read/endpoints';
import { keptOfSubscription, keptOfTopic, policyFor, tagsOf } from './adoption';
import { mostRawAttributes } from '../settings';
import { buildAlarm } from './alarms';
import { buildFailureLog } from './failure-logs';
import { buildKey } from './keys';
import { isLookedUp } from './look-ups';

export interface BuiltTopic {
  readonly topic: Topic;
  readonly node: FlowNode;
  readonly arn: Text;
  readonly policy?: Resource;
}

/** The accounts in which this environment makes alarms. */
function alarmAccounts(context: ResourceContext): Text[] {
  const home = homeOf(context);
  const others = placedApplications(context).flatMap((name) => locationFor(context, home, name).account ?? []);
  return [...new Set([currentAccount(context).account, ...others.sort()])];
}

function statementsOf(context: ResourceContext, { location }: Topic, policy: TopicPolicy, arn: Text): JsonText[] {
  const publishing = (Sid: string, Principal: JsonText, tests: JsonText): JsonText[] => [
    { Sid, Effect: 'Allow', Principal, Action: 'sns:Publish', Resource: arn, Condition: { StringEquals: tests } },
  ];
  const owner = (): Text => location.account ?? currentAccount(context, location).account;
  return [
    ...(policy.admitsOwnAccount ? publishing('OwnAccountPublishes', '*', { 'AWS:SourceOwner': owner() }) : []),
    ...documentedStatements('sns', policy.statements, arn),
    ...(policy.admitsAlarms
      ? publishing(
          'AlarmsPublish',
          { Service: 'cloudwatch.amazonaws.com' },
          { 'aws:SourceAccount': oneOrMany(alarmAccounts(context)) },
        )
      : []),
  ];
}

/** SNS refuses an empty attribute, and takes an empty object for no archive. */
const archivePolicy = (days: number | undefined): Text | undefined =>
  days === undefined ? undefined : json(days > 0 ? { MessageRetentionPeriod: String(days) } : {});

export function buildTopic(context: ResourceContext, topic: Topic, wanted?: TopicPolicy, key?: TopicKey): BuiltTopic {
  const { id, name, physicalName, isFifo, at, owner, existing, location, settings } = topic;
  const elsewhere = (): Text =>
    isLookedUp(context, topic)
      ? context.data('aws_sns_topic', [id], { name: physicalName }).attribute('arn')
      : localArn(context, 'sns', physicalName, location);
  const identity = { type: 'sns', kind: 'topic', noun: 'SNS topic', name: existing?.arn?.text ?? name, at } as const;
  if (existing) return { topic, node: context.node(identity), arn: existing.arn?.text ?? elsewhere() };
  const tags = owner === undefined ? undefined : tagsFor(context, settings.tags);
  const node = context.node({ ...identity, owner, tags: tags ?? new Map() });
  const common = { key: [name], at, owner, node, provider: providerFor(context, location) };
  const log = buildFailureLog(context, topic, node);
  buildAlarm(context, topic, node);
  const resource = context.resource({
    type: 'aws_sns_topic',
    ...common,
    args: {
      name: physicalName,
      ...(isFifo && {
        fifo_topic: true,
        content_based_deduplication: settings.contentBasedDeduplication,
        fifo_throughput_scope: settings.fifoThroughputScope,
        archive_policy: archivePolicy(settings.archiveDays),
      }),
      display_name: settings.displayName,
      delivery_policy: settings.deliveryPolicy && topicDeliveryPolicy(settings.deliveryPolicy),
      kms_master_key_id: key ? buildKey(context, topic, node, key) : settings.kmsKey,
      ...log?.args,
      tags: tagsOf(context, topic),
    },
    ignoreChanges: keptOfTopic(context, topic, node),
    dependsOn: log?.needs,
    elsewhere: (attribute) => (attribute === 'arn' ? elsewhere() : undefined),
    importId: elsewhere,
  });
  const arn = resource.attribute('arn');
  if (!wanted) return { topic, node, arn };
  // A resource of its own, because the policy holds the topic's ARN.
  const args = {
    arn,
    policy: policyFor(context, topic, statementsOf(context, topic, wanted, arn), resource.attribute('policy')),
  };
  const policy = context.resource({ type: 'aws_sns_topic_policy', ...common, at: placeOf(settings, 'policy'), args });
  return { topic, node, arn, policy };
}

/** Where a subscription sends, with the resource that lets it. */
export interface Destination {
  readonly node: FlowNode;
  readonly address: Text;
  readonly grant?: Resource;
  readonly roleArn?: Text;
}

const firehoseActions = [
  'firehose:DescribeDeliveryStream',
  'firehose:ListDeliveryStreams',
  'firehose:ListTagsForDeliveryStream',
  'firehose:PutRecord',
  'firehose:PutRecordBatch',
];

function buildEndpoint(
  context: ResourceContext,
  subscription: Subscription,
  endpoint: Endpoint,
  topicArn: Text,
): Destination {
  const { key, topic, protocol, subscriber, principal, settings, owner, at } = subscription;
  const { name, noun, arn, localService } = endpoint;
  const node = context.node({ type: `sns-${protocol}`, kind: 'endpoint', noun, name, at, owner });
  const address = localService ? localArn(context, localService, endpoint.address, subscriber) : endpoint.address;
  if (settings.role !== undefined) return { node, address, roleArn: settings.role };
  if (protocol === 'firehose') {
    const permissions = [{ actions: firehoseActions, resource: address }];
    const { role, policy } = serviceRole(context, { key, service: 'sns.amazonaws.com', permissions, owner, at });
    return { node, address, grant: policy, roleArn: role.attribute('arn') };
  }
  if (protocol !== 'lambda' || settings.grant === false) return { node, address };
  const [functionName = '', qualifier] = (arn?.resource.replace('function:', '') ?? name).split(':');
  const { region, ...placing } = inRegion(context, arn?.region, subscriber);
  const args = {
    statement_id: `sns-${topic.physicalName.slice(0, 80)}-${shortHash(JSON.stringify(key))}`,
    action: 'lambda:InvokeFunction',
    function_name: arn ? arn.text.split(':').slice(0, 7).join(':') : functionName,
    qualifier,
    principal,
    source_arn: topicArn,
    region,
  };
  const type = 'aws_lambda_permission';
  const id = `${[args.function_name, qualifier].filter(isDefined).join(':')}/${args.statement_id}${region ? `@${region}` : ''}`;
  const importId = ownImportId(context.environment, type, key, () => id);
  const grant = context.resource({ type, key, args, at, owner, isWiring: true, importId, ...placing });
  return { node, address, grant };
}

/** Returns the node that it delivers to. It waits for its grants: SNS does not retry a delivery that is denied. */
export function buildSubscription(
  context: ResourceContext,
  subscription: Subscription,
  source: BuiltTopic,
  destinationOf: (queue: Queue) => Destination,
): FlowNode {
  const { key, topic, protocol, queue, endpoint, deadLetterQueue, settings, owner, at } = subscription;
  const { subscriber, formerKey, duplicateKeys, succeeds, arn } = subscription;
  const admission = inOtherAccount(topic.location, subscriber) ? source.policy : undefined;
  const { filterPolicy, filterPolicyScope = 'MessageAttributes', deliveryPolicy } = settings;
  const target = endpoint ? buildEndpoint(context, subscription, endpoint, source.arn) : destinationOf(queue as Queue);
  const deadLetters = deadLetterQueue && destinationOf(deadLetterQueue);
  const { region, ...placing } = inRegion(context, topic.location.region, subscriber);
  const resource = context.resource({
    type: 'aws_sns_topic_subscription',
    ...placing,
    key,
    ...(succeeds ? takingOver(succeeds) : { formerKey }),
    forgottenKeys: duplicateKeys,
    args: {
      topic_arn: source.arn,
      region,
      protocol,
      endpoint: target.address,
      raw_message_delivery: settings.rawMessageDelivery,
      endpoint_auto_confirms: settings.autoConfirms,
      ...(filterPolicy && {
        filter_policy: json(settings.writtenFilter ?? filterPolicy),
        filter_policy_scope: filterPolicyScope,
      }),
      delivery_policy: deliveryPolicy && subscriptionDeliveryPolicy(deliveryPolicy),
      redrive_policy: deadLetters && json({ deadLetterTargetArn: deadLetters.address }),
      subscription_role_arn: target.roleArn,
    },
    importId: arn === undefined ? undefined : () => (region ? `${arn}@${region}` : arn),
    ignoreChanges: keptOfSubscription(context, subscription),
    dependsOn: [target.grant, deadLetters?.grant, admission].filter(isDefined),
    at,
    owner,
    isWiring: true,
  });
  const edgeTo = ({ node, grant }: Destination): { from: FlowNode; to: FlowNode; needs: Resource[] } => ({
    from: source.node,
    to: node,
    needs: grant ? [resource, grant] : [resource],
  });
  const filter = filterPolicy && new SnsFilter(filterPolicy, filterPolicyScope);
  // SNS discards what has more attributes than an SQS message can hold.
  const mostAttributes = protocol === 'sqs' && settings.rawMessageDelivery ? mostRawAttributes : undefined;
  context.connect({
    kind: 'route',
    ...edgeTo(target),
    at: filter ? placeOf(settings, 'filterPolicy') : at,
    filter,
    mostAttributes,
  });
  if (deadLetters)
    context.connect({ kind: 'dead-letter', ...edgeTo(deadLetters), at: placeOf(settings, 'deadLetterQueue') });
  return target.node;
}

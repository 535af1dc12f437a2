import { shrinkage, type Finding, type ResourceRisks } from '../../model/risks';
import type { JsonObject } from '../../support/json';
import { grantsOfPolicy, parseDocument } from '../aws-common/iam/grants';
import { SnsFilter } from './filter/evaluate';
import { defaultRetention } from './settings';

const numberOr = (value: unknown, fallback: number): number => (typeof value === 'number' ? value : fallback);

function assessQueue(before: JsonObject, after: JsonObject): Finding[] {
  const [was, is] = [before, after].map((args) => numberOr(args.max_message_size, 262_144)) as [number, number];
  return [
    ...shrinkage(
      'retention',
      numberOr(before.message_retention_seconds, defaultRetention),
      numberOr(after.message_retention_seconds, defaultRetention),
      'seconds',
    ),
    ...(is < was
      ? [{ risk: 'delivery', reason: `messages over ${is} bytes are refused, where the limit was ${was}` } as const]
      : []),
    ...assessDeduplication(before, after),
  ];
}

function assessDeduplication(before: JsonObject, after: JsonObject): Finding[] {
  if (before.content_based_deduplication !== true || after.content_based_deduplication === true) return [];
  return [{ risk: 'delivery', reason: 'messages without a deduplication id are refused from now on' }];
}

function assessSubscription(before: JsonObject, after: JsonObject): Finding[] {
  if ((before.raw_message_delivery === true) === (after.raw_message_delivery === true)) return [];
  return [
    {
      risk: 'schema',
      reason: `messages arrive ${after.raw_message_delivery ? 'without' : 'inside'} the SNS envelope from now on`,
    },
  ];
}

/** An application's permissions shift between its numbered policies as they fill, and it holds them all. */
const firstOfSeries = (name: unknown): string => String(name).replace(/(-messaging)-\d+(?=-|$)/, '$1');

const ofQueue = ['queue_url', 'region'];

export const awsRisks: Record<string, ResourceRisks> = {
  aws_sns_topic: {
    noun: 'SNS topic',
    replacedBy: ['name', 'fifo_topic', 'region'],
    carriesMessages: true,
    assess: assessDeduplication,
  },
  aws_sns_topic_policy: {
    noun: 'topic policy',
    replacedBy: ['arn', 'region'],
    grants: ({ policy }) => grantsOfPolicy(policy),
  },
  aws_sns_topic_subscription: {
    noun: 'SNS subscription',
    replacedBy: ['topic_arn', 'protocol', 'endpoint', 'region'],
    carriesMessages: true,
    filter({ filter_policy, filter_policy_scope }) {
      const policy = parseDocument(filter_policy);
      if (!policy || Object.keys(policy).length === 0) return undefined;
      return new SnsFilter(policy, filter_policy_scope === 'MessageBody' ? 'MessageBody' : 'MessageAttributes');
    },
    assess: assessSubscription,
  },
  aws_sqs_queue: {
    noun: 'SQS queue',
    replacedBy: ['name', 'fifo_queue', 'region'],
    holdsMessages: () => true,
    assess: assessQueue,
  },
  aws_sqs_queue_policy: { noun: 'queue policy', replacedBy: ofQueue, grants: ({ policy }) => grantsOfPolicy(policy) },
  aws_sqs_queue_redrive_policy: { noun: 'redrive policy', replacedBy: ofQueue, carriesMessages: true },
  aws_sqs_queue_redrive_allow_policy: { noun: 'redrive allow policy', replacedBy: ofQueue },
  aws_lambda_permission: {
    noun: 'Lambda permission',
    replacedBy: 'any',
    grants: (args) => [
      {
        who: String(args.principal),
        action: String(args.action),
        on: [args.function_name, args.qualifier].filter(Boolean).join(':'),
        condition: args.source_arn ? `aws:SourceArn ArnLike ${String(args.source_arn)}` : undefined,
      },
    ],
  },
  aws_iam_policy: {
    noun: 'IAM policy',
    replacedBy: ['name', 'path', 'description'],
    grants: ({ name, policy }) => grantsOfPolicy(policy, `holders of ${firstOfSeries(name)}`),
  },
  aws_iam_role_policy_attachment: {
    noun: 'policy attachment',
    replacedBy: 'any',
    grants: ({ role, policy_arn }) => [{ who: `role ${String(role)}`, action: 'use', on: String(policy_arn) }],
  },
  aws_iam_role: {
    noun: 'IAM role',
    replacedBy: ['name', 'path'],
    grants: ({ name, assume_role_policy }) => grantsOfPolicy(assume_role_policy, `role ${String(name)}`),
  },
  aws_iam_role_policy: {
    noun: 'role policy',
    replacedBy: ['name', 'role'],
    grants: ({ role, policy }) => grantsOfPolicy(policy, `role ${String(role)}`),
  },
};

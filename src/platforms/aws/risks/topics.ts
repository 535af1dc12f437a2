import { shrinkage, when, type Finding, type ResourceRisks } from '../../../model/risks';
import { compared, doubtful, harmless, judged, type Rule, type Surroundings } from '../../../model/verdicts';
import { objectOf, type Json, type JsonObject } from '../../../support/json';
import { numberOf, textOf } from '../../../terraform/arguments';
import { grantsOfPolicy, parseDocument } from '../../aws-common/iam/grants';
import { assessKey, policyRisks } from '../../aws-common/risks';
import { SnsFilter } from '../filter/evaluate';
import { mostRawAttributes } from '../settings';
import { assessDeduplication, assessInlinePolicy, ofTags, resourcePolicyOf } from './common';

const archiveDays = (topic: JsonObject): number =>
  Number(parseDocument(topic.archive_policy)?.MessageRetentionPeriod ?? 0);

const assessTopicKey: Rule = (before, after, around) => [
  ...assessKey('kms_master_key_id', 'so messages are no longer encrypted')(before, after, around),
  ...when(
    archiveDays(before) > 0 && before.kms_master_key_id && before.kms_master_key_id !== after.kms_master_key_id,
    'data-loss',
    'its archive stays under the old key, and cannot be replayed without it',
    'keep the old key for as long as the archive keeps messages',
  ),
];

/** SNS tries an HTTP endpoint three more times unless it is told otherwise. */
function assessRetries(before: JsonObject, after: JsonObject): Finding[] {
  const [was, is] = [before, after].map(({ delivery_policy }) => {
    const policy = parseDocument(delivery_policy) ?? {};
    return numberOf(
      objectOf(policy.healthyRetryPolicy ?? objectOf(policy.http).defaultHealthyRetryPolicy).numRetries,
      3,
    );
  }) as [number, number];
  const [wasType, isType] = [before, after].map(({ delivery_policy }) => {
    const policy = parseDocument(delivery_policy) ?? {};
    return (
      textOf(objectOf(policy.requestPolicy ?? objectOf(policy.http).defaultRequestPolicy).headerContentType).replace(
        /;.*/,
        '',
      ) || 'text/plain'
    );
  });
  return [
    ...when(is < was, 'delivery', `SNS gives up on an HTTP endpoint after ${is} retries, where it made ${was}`),
    ...when(wasType !== isType, 'schema', `HTTP endpoints get the content type ${isType}, where it was ${wasType}`),
  ];
}

function assessEnvelope(before: JsonObject, after: JsonObject): Finding[] {
  return when(
    (before.raw_message_delivery === true) !== (after.raw_message_delivery === true),
    'schema',
    `messages arrive ${after.raw_message_delivery ? 'without' : 'inside'} the SNS envelope from now on`,
  );
}

const accountOf = (arn: Json | undefined): string | undefined => /^arn:(?:[^:]*:){3}(\d{12}):/.exec(textOf(arn))?.[1];

function isExternal({ protocol, endpoint, topic_arn }: JsonObject, { isPlan, location }: Surroundings): boolean {
  if (!['sqs', 'lambda', 'firehose'].includes(textOf(protocol))) return true;
  const [account, home] = [accountOf(endpoint), accountOf(topic_arn) ?? /\b\d{12}\b/.exec(location ?? '')?.[0]];
  // Documents give an ARN only for what they do not create, while a plan has one for everything.
  return account !== undefined && (home === undefined ? !isPlan : account !== home);
}

function assessEndpoint(after: JsonObject, around: Surroundings): Finding[] {
  const [protocol, endpoint] = [textOf(after.protocol), textOf(after.endpoint)];
  if (!isExternal(after, around)) return [];
  const needsConfirmation = /^(http|email)/.test(protocol) && after.endpoint_auto_confirms !== true;
  const replaced = (needsConfirmation ? around.all('aws_sns_topic_subscription') : []).find(
    ({ before, after: kept, application }) =>
      before &&
      kept?.endpoint !== before.endpoint &&
      before.topic_arn === after.topic_arn &&
      (around.isPlan || application === around.application),
  );
  return [
    ...when(true, 'access', `messages go to the external endpoint ${endpoint} from now on`),
    ...when(
      replaced,
      'delivery',
      `it gets nothing until it is confirmed, while ${textOf(replaced?.before?.endpoint)} stops getting messages at once`,
    ),
  ];
}

/** In `diff` the routes tell of dead letters that are no longer kept. */
const assessDeadLetters: Rule = (before, after, { isPlan }) =>
  when(
    isPlan && before.redrive_policy && !after.redrive_policy,
    'delivery',
    'what cannot be delivered is no longer kept',
  );

/** An adopted subscription keeps a filter that leaves the document, but the provider resets its scope. */
const assessKeptFilter: Rule = (before, after) =>
  when(
    before.filter_policy_scope === 'MessageBody' && after.filter_policy && !after.filter_policy_scope,
    'delivery',
    'it is adopted and keeps its filter, which applies to the attributes from now on, and not to the body',
  );

const topicPolicy = resourcePolicyOf('aws_sns_topic', 'arn');

/** A topic's first policy takes the place of the default one, under which its account's alarms and buckets publish. */
function assessDefaultPolicy({ policy }: JsonObject, around: Surroundings): Finding[] {
  const topic = around.sibling('aws_sns_topic');
  if (around.isPlan || !topic?.before || topic.isAdopted) return [];
  if (
    grantsOfPolicy(policy).some(
      ({ who, isDeny, condition = '' }) => who === 'anyone' && !isDeny && /SourceOwner/i.test(condition),
    )
  )
    return [];
  const reason = 'it replaces the default policy, so an AWS service that it does not name can no longer publish';
  const hasSender = around.nodes.after?.entries.some(({ channel }) =>
    channel.operations.some(({ action }) => action === 'send'),
  );
  return hasSender
    ? when(true, 'safe', reason)
    : when(true, 'delivery', reason, 'no document sends to the topic; check that the policy names whoever does');
}

export const topicRisks: Record<string, ResourceRisks> = {
  aws_sns_topic: {
    noun: 'SNS topic',
    replacedBy: ['name', 'name_prefix', 'fifo_topic', 'region'],
    identifiedBy: ['name', 'name_prefix', 'fifo_topic', 'region'],
    keptIfUnset: ['policy', 'signature_version'],
    carriesMessages: true,
    holdsMessages: (topic) => archiveDays(topic) > 0,
    verdicts: [
      ofTags,
      harmless('display_name tracing_config fifo_throughput_scope *_feedback_role_arn *_feedback_sample_rate'),
      judged('archive_policy', 'data-loss', (before, after) =>
        shrinkage('the archive', archiveDays(before), archiveDays(after), 'days'),
      ),
      judged('content_based_deduplication', 'delivery', assessDeduplication),
      judged('delivery_policy', 'delivery', assessRetries),
      judged('kms_master_key_id', policyRisks, assessTopicKey),
      judged('policy', policyRisks, assessInlinePolicy),
      doubtful(
        'signature_version',
        'delivery',
        'messages are signed in another way',
        'check that each subscriber which verifies signatures knows that version',
      ),
    ],
  },
  aws_sns_topic_policy: {
    noun: 'topic policy',
    ...topicPolicy,
    assessCreation: (after, around) => [
      ...(topicPolicy.assessCreation?.(after, around) ?? []),
      ...assessDefaultPolicy(after, around),
    ],
  },
  aws_sns_topic_subscription: {
    noun: 'SNS subscription',
    replacedBy: ['topic_arn', 'protocol', 'endpoint', 'region'],
    identifiedBy: ['topic_arn', 'protocol', 'endpoint', 'region'],
    carriesMessages: true,
    filter({ filter_policy, filter_policy_scope }) {
      const policy = parseDocument(filter_policy);
      if (!policy || Object.keys(policy).length === 0) return undefined;
      return new SnsFilter(policy, filter_policy_scope === 'MessageBody' ? 'MessageBody' : 'MessageAttributes');
    },
    mostAttributes: ({ protocol, raw_message_delivery: isRaw }) =>
      protocol === 'sqs' && isRaw === true ? mostRawAttributes : undefined,
    deadLettersBy: 'redrive_policy',
    assessCreation: assessEndpoint,
    verdicts: [
      harmless('confirmation_timeout_in_minutes endpoint_auto_confirms'),
      compared('filter_policy', 'delivery'),
      judged('filter_policy_scope', 'delivery', assessKeptFilter),
      judged('endpoint', 'access', (_, after, around) => assessEndpoint(after, around)),
      judged('raw_message_delivery', 'schema', assessEnvelope),
      judged('delivery_policy', 'delivery', assessRetries),
      judged('redrive_policy', 'delivery', assessDeadLetters),
      doubtful(
        'replay_policy',
        'delivery',
        'a replay that has an end pauses the subscription',
        'check that it has no EndingPoint',
      ),
      doubtful(
        'subscription_role_arn',
        'delivery',
        'SNS delivers with another role',
        'check that the role may write to the endpoint',
      ),
    ],
  },
};

import { shrinkage, when, type Finding, type ResourceRisks } from '../../../model/risks';
import { harmless, judged, type Rule } from '../../../model/verdicts';
import { type JsonObject } from '../../../support/json';
import { numberOf, textOf } from '../../../terraform/arguments';
import { parseDocument } from '../../aws-common/iam/grants';
import { isAwsManagedKey } from '../../aws-common/keys';
import { newKeyRisk, policyRisks } from '../../aws-common/risks';
import { defaultRetention } from '../settings';
import { assessDeduplication, assessInlinePolicy, companion, ofTags, resourcePolicyOf } from './common';

const retentionOf = (queue: JsonObject): number => numberOf(queue.message_retention_seconds, defaultRetention);

function assessRetention(before: JsonObject, after: JsonObject): Finding[] {
  const expiresUnseen = (queue: JsonObject): boolean => numberOf(queue.delay_seconds, 0) >= retentionOf(queue);
  return [
    ...shrinkage('retention', retentionOf(before), retentionOf(after), 'seconds'),
    ...when(expiresUnseen(after) && !expiresUnseen(before), 'data-loss', 'messages expire before their delay is over'),
  ];
}

function assessSize(before: JsonObject, after: JsonObject): Finding[] {
  const [was, is] = [numberOf(before.max_message_size, 262_144), numberOf(after.max_message_size, 262_144)];
  return when(is < was, 'delivery', `messages over ${is} bytes are refused, where the limit was ${was}`);
}

function assessVisibility(before: JsonObject, after: JsonObject): Finding[] {
  const [was, is] = [numberOf(before.visibility_timeout_seconds, 30), numberOf(after.visibility_timeout_seconds, 30)];
  return when(
    is < was,
    'safe',
    `a message that takes over ${is} seconds to handle is delivered again, where it had ${was}`,
  );
}

function assessQueueKey(before: JsonObject, after: JsonObject): Finding[] {
  const [was, is] = [textOf(before.kms_master_key_id), textOf(after.kms_master_key_id)];
  const isCustomerKey = was !== '' && !isAwsManagedKey(was);
  const wasEncrypted = was !== '' || before.sqs_managed_sse_enabled === true;
  const stranded = `its key changes from ${was} to ${is || "SQS's own"}, while waiting messages stay under the old one: list that under formerKmsKeys, which keeps kms:Decrypt for its receivers, until the queue has drained`;
  return [
    ...(isCustomerKey ? when(was !== is, 'delivery', stranded) : newKeyRisk(was, is)),
    ...(wasEncrypted && !is && after.sqs_managed_sse_enabled === false
      ? when(true, 'access', 'new messages are no longer encrypted')
      : when(isCustomerKey && !is, 'access', `new messages can be read without a permission on the key ${was}`)),
  ];
}

function assessRedrive(before: JsonObject, after: JsonObject): Finding[] {
  const [was, is] = [parseDocument(before.redrive_policy), parseDocument(after.redrive_policy)];
  if (!was || !is) return [];
  return [
    ...when(
      Number(is.maxReceiveCount) < Number(was.maxReceiveCount),
      'safe',
      `messages are dead-lettered after ${String(is.maxReceiveCount)} receives, where it was ${String(was.maxReceiveCount)}`,
    ),
  ];
}

/** It comes from `terraformArguments`. In a plan it is only a copy of what the other resource wrote. */
const assessInlineRedrive: Rule = (before, after, around) =>
  when(
    !around.isPlan &&
      after.redrive_policy &&
      after.redrive_policy !== before.redrive_policy &&
      around.sibling('aws_sqs_queue_redrive_policy')?.after,
    'delivery',
    'its own redrive_policy and the one from the documents overwrite each other, so dead letters may go to either queue',
  );

/** Which of our own queues may dead-letter into it follows from their redrive policies, which have their own verdicts. */
function assessRedriveAllowance(before: JsonObject, after: JsonObject): Finding[] {
  const [was, is] = [before, after].map(({ redrive_allow_policy: policy }) => parseDocument(policy)?.redrivePermission);
  return when(
    (is === 'denyAll' && was !== is) || (is === 'byQueue' && was === 'allowAll'),
    'delivery',
    'fewer queues may use it for their dead letters',
    'check that no queue outside these documents dead-letters into it',
  );
}

export const queueRisks: Record<string, ResourceRisks> = {
  aws_sqs_queue: {
    noun: 'SQS queue',
    replacedBy: ['name', 'name_prefix', 'fifo_queue', 'region'],
    identifiedBy: ['name', 'name_prefix', 'fifo_queue', 'region'],
    keptIfUnset: ['policy', 'redrive_policy', 'redrive_allow_policy', 'deduplication_scope', 'sqs_managed_sse_enabled'],
    holdsMessages: () => true,
    isRenamable: true,
    verdicts: [
      ofTags,
      harmless('timeouts receive_wait_time_seconds kms_data_key_reuse_period_seconds fifo_throughput_limit'),
      judged('message_retention_seconds', 'data-loss', assessRetention),
      judged('delay_seconds', [], assessRetention),
      judged('visibility_timeout_seconds', [], assessVisibility),
      judged('max_message_size', 'delivery', assessSize),
      judged('content_based_deduplication deduplication_scope', 'delivery', assessDeduplication),
      judged('kms_master_key_id sqs_managed_sse_enabled', policyRisks, assessQueueKey),
      judged('policy', policyRisks, assessInlinePolicy),
      judged('redrive_policy', 'delivery', assessRedrive),
      judged('redrive_policy', 'delivery', assessInlineRedrive),
      judged('redrive_allow_policy', 'delivery', assessRedriveAllowance),
    ],
  },
  aws_sqs_queue_policy: { noun: 'queue policy', ...resourcePolicyOf('aws_sqs_queue', 'queue_url') },
  aws_sqs_queue_redrive_policy: {
    noun: 'redrive policy',
    deadLettersBy: 'redrive_policy',
    // Wherever they go, dead letters are kept.
    ...companion('aws_sqs_queue', 'redrive_policy', 'queue_url', () => true),
    carriesMessages: true,
    verdicts: [judged('redrive_policy', [], assessRedrive)],
  },
  aws_sqs_queue_redrive_allow_policy: {
    noun: 'redrive allow policy',
    ...companion(
      'aws_sqs_queue',
      'redrive_allow_policy',
      'queue_url',
      (policy) => parseDocument(policy)?.redrivePermission === 'allowAll',
    ),
    verdicts: [judged('redrive_allow_policy', 'delivery', assessRedriveAllowance)],
  },
};

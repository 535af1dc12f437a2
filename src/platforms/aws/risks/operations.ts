import { when, type Finding, type ResourceRisks } from '../../../model/risks';
import { doubtful, harmless, judged } from '../../../model/verdicts';
import { itemsIn, stableJson, type JsonObject } from '../../../support/json';
import { textOf } from '../../../terraform/arguments';
import { grantsOfPolicy } from '../../aws-common/iam/grants';
import { ofPolicy, ofTags } from './common';

function assessAlarmActions(before: JsonObject, after: JsonObject): Finding[] {
  const notifies = (alarm: JsonObject): boolean =>
    alarm.actions_enabled !== false && itemsIn(alarm.alarm_actions).length > 0;
  return when(notifies(before) && !notifies(after), 'safe', 'it notifies nobody from now on');
}

function assessBatchFailures(before: JsonObject, after: JsonObject): Finding[] {
  const [was, is] = [before, after].map((mapping) => itemsIn(mapping.function_response_types).length > 0);
  const reason = 'messages that the function returns as batchItemFailures are deleted from now on';
  return when(was && !is, 'data-loss', reason, 'check that the function throws instead');
}

function assessTriggerFilter(before: JsonObject, after: JsonObject): Finding[] {
  const [was, is] = [before, after].map(({ filter_criteria }) => stableJson([filter_criteria ?? []].flat()));
  const reason = 'Lambda deletes the messages that its new filter does not match';
  return when(was !== is && is !== '[]', 'data-loss', reason, 'check that the function needs none of those');
}

const switchedOff = (argument: string, reason: string): ReturnType<typeof judged> =>
  judged(argument, 'delivery', (before, after) =>
    when(before[argument] !== false && after[argument] === false, 'delivery', reason),
  );

/** What surrounds topics and queues in production: keys, alarms, logs and triggers. */
export const operationRisks: Record<string, ResourceRisks> = {
  aws_kms_key: {
    noun: 'KMS key',
    replacedBy: [
      'custom_key_store_id',
      'customer_master_key_spec',
      'key_usage',
      'multi_region',
      'xks_key_id',
      'region',
    ],
    lostOnReplacement: 'what the old key has encrypted can no longer be read',
    verdicts: [
      ofTags,
      ofPolicy,
      harmless('description enable_key_rotation rotation_period_in_days deletion_window_in_days timeouts'),
      harmless('bypass_policy_lockout_safety_check'),
      switchedOff('is_enabled', 'nothing that it encrypts can be sent or read from now on'),
    ],
    // In a key's policy, * is the key itself.
    grants: ({ policy, description }) => {
      const topic = /^Encrypts the (SNS topic \S+)\.$/.exec(textOf(description))?.[1];
      return grantsOfPolicy(policy).map((grant) => ({ ...grant, on: topic ? `the key of ${topic}` : 'the key' }));
    },
    assessDeletion: () =>
      when(
        true,
        'delivery',
        'what it has encrypted can no longer be read, such as the messages that SNS is still retrying',
        'stop encrypting with it in an earlier apply',
      ),
  },
  aws_kms_alias: {
    noun: 'key alias',
    replacedBy: ['name', 'name_prefix', 'region'],
    identifiedBy: ['name', 'name_prefix', 'region', 'target_key_id'],
    verdicts: [
      doubtful(
        'target_key_id',
        'delivery',
        'it names another key',
        'check that whoever uses the alias may use that key',
      ),
    ],
  },
  aws_cloudwatch_metric_alarm: {
    noun: 'alarm',
    replacedBy: ['alarm_name', 'region'],
    // An alarm only watches.
    verdicts: [
      ofTags,
      harmless(`alarm_description comparison_operator datapoints_to_alarm dimensions evaluate_low_sample_count_percentiles
        evaluation_periods extended_statistic insufficient_data_actions metric_name metric_query namespace ok_actions
        period statistic threshold threshold_metric_id treat_missing_data unit`),
      judged('alarm_actions actions_enabled', [], assessAlarmActions),
    ],
    assessDeletion: () => when(true, 'safe', 'nobody is told any more of what it watched'),
  },
  aws_cloudwatch_log_group: {
    noun: 'log group',
    replacedBy: ['name', 'name_prefix', 'log_group_class', 'region'],
    identifiedBy: ['name', 'name_prefix', 'region'],
    verdicts: [
      harmless('tags tags_all retention_in_days skip_destroy deletion_protection_enabled'),
      doubtful('kms_key_id', 'access', 'the log is encrypted with another key', 'check who may use that key'),
    ],
  },
  aws_lambda_event_source_mapping: {
    noun: 'Lambda trigger',
    replacedBy: [
      ...['event_source_arn', 'region', 'queues', 'topics', 'starting_position', 'starting_position_timestamp'],
      ...[
        'amazon_managed_kafka_event_source_config',
        'self_managed_event_source',
        'self_managed_kafka_event_source_config',
      ],
    ],
    carriesMessages: true,
    assessCreation: ({ function_name }) =>
      when(true, 'safe', `the function ${textOf(function_name)} takes the queue's messages from now on`),
    verdicts: [
      ofTags,
      harmless('batch_size maximum_batching_window_in_seconds scaling_config metrics_config provisioned_poller_config'),
      // These are for streams and databases, and Lambda refuses them for a queue.
      harmless(`bisect_batch_on_function_error destination_config document_db_event_source_config parallelization_factor
        maximum_record_age_in_seconds maximum_retry_attempts source_access_configuration tumbling_window_in_seconds`),
      switchedOff('enabled', 'the function gets no messages from now on'),
      judged('function_response_types', 'data-loss', assessBatchFailures),
      judged('filter_criteria', 'data-loss', assessTriggerFilter),
      doubtful('function_name', 'delivery', 'another function takes the messages', 'check that it handles them'),
      doubtful('kms_key_arn', 'delivery', 'its filter is under another key', 'check that Lambda may use that key'),
    ],
  },
};

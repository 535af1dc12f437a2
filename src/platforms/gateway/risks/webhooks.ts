import { when, type Finding, type ResourceRisks } from '../../../model/risks';
import { always, compared, doubtful, harmless, judged } from '../../../model/verdicts';
import { itemsIn, objectOf, sortedEntries, type JsonObject } from '../../../support/json';
import { listed } from '../../../support/text';
import { blockOf, textOf } from '../../../terraform/arguments';
import { assessKey, policyRisks } from '../../aws-common/risks';
import { differs, ofLabels, tryIt } from './common';

function assessTarget(before: JsonObject, after: JsonObject): Finding[] {
  const fieldsOf = (target: JsonObject): string[] => {
    const { path_parameter_values, header_parameters, query_string_parameters } = blockOf(target.http_target) ?? {};
    const named = [header_parameters, query_string_parameters].flatMap((map) =>
      sortedEntries(objectOf(map)).map(([, value]) => value),
    );
    return [...itemsIn(path_parameter_values), ...named].map(textOf).filter((value) => value.startsWith('$.'));
  };
  const added = fieldsOf(after).filter((field) => !fieldsOf(before).includes(field));
  const [was, is] = [before, after].map(({ retry_policy }) => blockOf(retry_policy) ?? {}) as [JsonObject, JsonObject];
  const givesUpSooner = ['maximum_retry_attempts', 'maximum_event_age_in_seconds'].some(
    (key) => Number(is[key]) < Number(was[key]),
  );
  return [
    ...when(
      differs(before, after, 'input_path'),
      'schema',
      `the body is taken from ${textOf(after.input_path)} of each event from now on`,
    ),
    ...when(added.length > 0, 'schema', `events must have ${listed(added, 'and')} from now on`),
    ...when(givesUpSooner, 'delivery', 'webhooks are dead-lettered sooner'),
  ];
}

const assessLogin =
  (argument: string) =>
  (before: JsonObject, after: JsonObject): Finding[] =>
    when(
      differs(before, after, argument),
      'delivery',
      'webhooks authenticate differently, which the receiver may refuse',
    );

function assessRate(before: JsonObject, after: JsonObject): Finding[] {
  const [was, is] = [before, after].map((args) => Number(args.invocation_rate_limit_per_second ?? 300)) as [
    number,
    number,
  ];
  return when(
    is < was,
    'delivery',
    `at most ${is} webhooks a second are sent, and those that wait too long are never delivered`,
    'compare that with your peak rate of events',
  );
}

const assessDeadLetters = (before: JsonObject, after: JsonObject): Finding[] =>
  when(
    blockOf(before.dead_letter_config) && !blockOf(after.dead_letter_config),
    'delivery',
    'events that cannot be delivered are no longer kept',
  );

const isDisabled = (rule: JsonObject): boolean => rule.state === 'DISABLED' || rule.is_enabled === false;

export const webhookRisks: Record<string, ResourceRisks> = {
  aws_cloudwatch_event_bus: {
    noun: 'event bus',
    replacedBy: ['name', 'event_source_name', 'region'],
    carriesMessages: true,
    identifiedBy: ['name', 'event_source_name', 'region'],
    verdicts: [
      ofLabels,
      harmless('log_config.level'),
      judged('log_config.include_detail', 'access', (before, after) =>
        when(
          blockOf(after.log_config)?.include_detail === 'FULL' && blockOf(before.log_config)?.include_detail !== 'FULL',
          'access',
          'whole events are written to the log',
        ),
      ),
      judged('dead_letter_config', 'delivery', assessDeadLetters),
      judged(
        'kms_key_identifier',
        policyRisks,
        assessKey('kms_key_identifier', "so events are encrypted with AWS's own"),
      ),
    ],
  },
  aws_cloudwatch_event_connection: {
    noun: 'webhook connection',
    replacedBy: ['name', 'region'],
    verdicts: [
      ofLabels,
      judged('authorization_type', 'delivery', assessLogin('authorization_type')),
      judged(
        'kms_key_identifier',
        policyRisks,
        assessKey('kms_key_identifier', "so its secret is encrypted with AWS's own"),
      ),
      doubtful(
        'auth_parameters invocation_connectivity_parameters',
        'delivery',
        'webhooks carry different credentials or parameters',
        'check that the receiver accepts them',
      ),
    ],
  },
  aws_cloudwatch_event_api_destination: {
    noun: 'webhook destination',
    replacedBy: ['name', 'region'],
    carriesMessages: true,
    verdicts: [
      ofLabels,
      judged('connection_arn', 'delivery', assessLogin('connection_arn')),
      judged('invocation_rate_limit_per_second', 'delivery', assessRate),
      compared('invocation_endpoint', policyRisks),
      doubtful('http_method', 'delivery', 'webhooks use a different HTTP method', 'check that the receiver accepts it'),
    ],
    grants: ({ name, invocation_endpoint }) => [
      {
        who: textOf(invocation_endpoint) || 'a secret URL',
        action: 'receive',
        on: `webhook ${textOf(name)}, with its credentials`,
      },
    ],
  },
  aws_cloudwatch_event_rule: {
    noun: 'webhook rule',
    replacedBy: ['name', 'name_prefix', 'event_bus_name', 'region'],
    identifiedBy: ['name', 'name_prefix', 'event_bus_name', 'region'],
    verdicts: [
      ofLabels,
      harmless('force_destroy'),
      judged('state is_enabled', 'delivery', (before, after) =>
        when(isDisabled(after) && !isDisabled(before), 'delivery', 'it is disabled, so no webhook is sent'),
      ),
      doubtful(
        'event_pattern schedule_expression role_arn',
        'delivery',
        'the rule matches different events',
        'check that the events which are sent still match',
      ),
    ],
    carriesMessages: true,
  },
  aws_cloudwatch_event_target: {
    noun: 'webhook target',
    replacedBy: ['rule', 'target_id', 'event_bus_name', 'region'],
    carriesMessages: true,
    identifiedBy: ['rule', 'target_id', 'event_bus_name', 'region'],
    verdicts: [
      harmless('force_destroy'),
      judged('input_path http_target', 'schema', assessTarget),
      judged('retry_policy', 'delivery', assessTarget),
      judged('dead_letter_config', 'delivery', assessDeadLetters),
      always('input input_transformer', 'schema', 'the request body is built differently from each event'),
      doubtful(
        'arn role_arn appsync_target batch_target ecs_target kinesis_target redshift_target run_command_targets sagemaker_pipeline_target sqs_target',
        'delivery',
        'events go to another target, or with another role',
        tryIt,
      ),
    ],
  },
};

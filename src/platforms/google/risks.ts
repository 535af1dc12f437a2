import { shrinkage, when, type Finding, type ResourceRisks } from '../../model/risks';
import { stableJson, type JsonObject } from '../../support/json';
import { blockOf, textOf } from '../../terraform/arguments';
import { defaultRetention, secondsOf } from './duration';
import { PubSubFilter } from './filter';
import { revisionRefusals } from './revisions';

const retentionOf = (args: JsonObject, fallback: number): number =>
  secondsOf(textOf(args.message_retention_duration)) ?? fallback;

function assessEnforcement(before: JsonObject | undefined, after: JsonObject | undefined): Finding[] {
  if (!after) return when(before, 'schema', 'consumers can no longer rely on a schema being enforced');
  if (!before) return when(true, 'schema', 'messages that do not fit the schema are refused from now on');
  const changes = (key: string): boolean => textOf(before[key]) !== textOf(after[key]);
  const narrows = (key: string): boolean => changes(key) && textOf(after[key]) !== '';
  return [
    ...when(changes('schema'), 'schema', 'messages must fit another schema from now on'),
    ...when(changes('encoding'), 'schema', `messages must be encoded as ${textOf(after.encoding)} from now on`),
    ...when(
      narrows('first_revision_id') || narrows('last_revision_id'),
      'schema',
      'messages must fit another range of revisions from now on',
    ),
  ];
}

function assessPush(before: JsonObject | undefined, after: JsonObject | undefined): Finding[] {
  if (!before || !after) {
    return [
      ...when(after, 'delivery', 'messages are pushed from now on, so consumers that pull get none'),
      ...when(before, 'delivery', 'messages are no longer pushed, and wait to be pulled'),
    ];
  }
  const tokenOf = (push: JsonObject): string => {
    const token = blockOf(push.oidc_token);
    return stableJson([textOf(token?.service_account_email), textOf(token?.audience)]);
  };
  const isUnwrapped = blockOf(after.no_wrapper) !== undefined;
  return [
    ...when(before.push_endpoint !== after.push_endpoint, 'delivery', 'messages are pushed to another endpoint'),
    ...when(
      blockOf(before.oidc_token) && tokenOf(before) !== tokenOf(after),
      'delivery',
      'pushes no longer carry the token that the endpoint knows',
    ),
    ...when(
      (blockOf(before.no_wrapper) !== undefined) !== isUnwrapped,
      'schema',
      `messages arrive ${isUnwrapped ? 'without' : 'inside'} the JSON envelope from now on`,
    ),
  ];
}

function assessSubscription(before: JsonObject, after: JsonObject): Finding[] {
  const lifetimeOf = (args: JsonObject): number => secondsOf(textOf(blockOf(args.expiration_policy)?.ttl)) ?? Infinity;
  return [
    ...shrinkage('retention', retentionOf(before, defaultRetention), retentionOf(after, defaultRetention), 'seconds'),
    ...shrinkage('the idle time before it is deleted', lifetimeOf(before), lifetimeOf(after), 'seconds'),
    ...when(
      before.retain_acked_messages && !after.retain_acked_messages,
      'data-loss',
      'acknowledged messages are no longer kept for replay',
    ),
    ...when(
      blockOf(before.dead_letter_policy) && !blockOf(after.dead_letter_policy),
      'delivery',
      'failing messages are no longer dead-lettered, and are retried until they expire',
    ),
    ...when(
      before.enable_exactly_once_delivery && !after.enable_exactly_once_delivery,
      'delivery',
      'acknowledged messages may be delivered again from now on',
    ),
    ...assessPush(blockOf(before.push_config), blockOf(after.push_config)),
  ];
}

function assessSchema(before: JsonObject, after: JsonObject): Finding[] {
  const refusals =
    before.type === after.type
      ? revisionRefusals(after.type, textOf(before.definition), textOf(after.definition))
      : [`the type changes from ${textOf(before.type)} to ${textOf(after.type)}`];
  return refusals.map((refusal) => ({ risk: 'schema', reason: `Pub/Sub refuses the revision: ${refusal}` }));
}

function membership(noun: string, ...target: string[]): ResourceRisks {
  return {
    noun,
    replacedBy: [...target, 'project', 'role', 'member', 'condition'],
    grants: (args) => [
      {
        who: textOf(args.member),
        action: textOf(args.role),
        on: target.map((argument) => textOf(args[argument])).join('/'),
        condition: textOf(blockOf(args.condition)?.expression) || undefined,
        isPublic: ['allUsers', 'allAuthenticatedUsers'].includes(textOf(args.member)),
      },
    ],
  };
}

export const googleRisks: Record<string, ResourceRisks> = {
  google_pubsub_topic: {
    noun: 'Pub/Sub topic',
    replacedBy: ['name', 'project', 'tags'],
    carriesMessages: true,
    holdsMessages: (args) => retentionOf(args, 0) > 0,
    assess: (before, after) => [
      ...shrinkage('retention', retentionOf(before, 0), retentionOf(after, 0), 'seconds'),
      ...assessEnforcement(blockOf(before.schema_settings), blockOf(after.schema_settings)),
    ],
  },
  google_pubsub_subscription: {
    noun: 'Pub/Sub subscription',
    replacedBy: ['name', 'project', 'topic', 'filter', 'enable_message_ordering', 'tags'],
    carriesMessages: true,
    holdsMessages: () => true,
    filter: ({ filter }) => PubSubFilter.from(filter),
    assess: assessSubscription,
  },
  google_pubsub_schema: { noun: 'Pub/Sub schema', replacedBy: ['name', 'project'], assess: assessSchema },
  google_pubsub_topic_iam_member: membership('topic grant', 'topic'),
  google_pubsub_subscription_iam_member: membership('subscription grant', 'subscription'),
  google_service_account_iam_member: membership('service account grant', 'service_account_id'),
  google_cloud_run_v2_service_iam_member: membership('Cloud Run grant', 'location', 'name'),
  google_bigquery_table_iam_member: membership('table grant', 'dataset_id', 'table_id'),
  google_storage_bucket_iam_member: membership('bucket grant', 'bucket'),
  google_monitoring_alert_policy: { noun: 'alert policy', replacedBy: ['project'] },
};

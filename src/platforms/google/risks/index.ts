import type { Finding, ResourceRisks } from '../../../model/risks';
import { harmless, judged } from '../../../model/verdicts';
import type { JsonObject } from '../../../support/json';
import { blockOf, textOf } from '../../../terraform/arguments';
import { bookkeeping } from './common';
import { revisionRefusals } from './revisions';
import { subscriptionRisks } from './subscriptions';
import { topicRisks } from './topics';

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
    verdicts: [harmless('timeouts')],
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
  google_pubsub_topic: topicRisks,
  google_pubsub_subscription: subscriptionRisks,
  google_pubsub_schema: {
    noun: 'Pub/Sub schema',
    replacedBy: ['name', 'project'],
    verdicts: [bookkeeping, judged('type definition', 'schema', assessSchema)],
  },
  google_pubsub_topic_iam_member: membership('topic grant', 'topic'),
  google_pubsub_subscription_iam_member: membership('subscription grant', 'subscription'),
  google_service_account_iam_member: membership('service account grant', 'service_account_id'),
  google_cloud_run_v2_service_iam_member: membership('Cloud Run grant', 'location', 'name'),
  google_bigquery_table_iam_member: membership('table grant', 'dataset_id', 'table_id'),
  google_storage_bucket_iam_member: membership('bucket grant', 'bucket'),
  google_monitoring_alert_policy: {
    noun: 'alert policy',
    replacedBy: ['project'],
    // It only watches.
    verdicts: [
      harmless(
        'alert_strategy combiner conditions deletion_policy display_name documentation enabled notification_channels severity timeouts user_labels',
      ),
    ],
  },
};

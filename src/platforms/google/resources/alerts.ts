import type { ResourceContext } from '../../../model/resource-context';
import type { Resource } from '../../../terraform/resource';
import { block, concat } from '../../../terraform/values';
import type { Alert } from '../model/alerts';

const metrics = {
  age: { key: 'oldest-message', metric: 'oldest_unacked_message_age', aligner: 'ALIGN_MAX', title: 'Old messages in' },
  kept: { key: 'dead-letters', metric: 'num_undelivered_messages', aligner: 'ALIGN_MAX', title: 'Dead letters in' },
  forwarded: {
    key: 'dead-letters',
    metric: 'dead_letter_message_count',
    aligner: 'ALIGN_SUM',
    title: 'Dead letters from',
  },
} as const;

export function addAlert(
  context: ResourceContext,
  alert: Alert,
  watched: Resource<'google_pubsub_subscription'>,
): void {
  const { name, physicalName, project, owner, at, labels } = alert.subscription;
  const { key, metric, aligner, title } = metrics[alert.watches];
  const displayName = `${title} Pub/Sub subscription ${physicalName}`;
  const filter = concat(
    `metric.type = "pubsub.googleapis.com/subscription/${metric}" AND resource.type = "pubsub_subscription"`,
    ` AND resource.labels.subscription_id = "${physicalName}" AND resource.labels.project_id = "`,
    project ?? watched.attribute('project'),
    '"',
  );
  context.resource({
    type: 'google_monitoring_alert_policy',
    key: [name, key],
    at,
    owner: owner?.name,
    isWiring: true,
    args: {
      project: alert.project,
      display_name: displayName,
      combiner: 'OR',
      conditions: [
        block({
          display_name: displayName,
          condition_threshold: block({
            filter,
            comparison: 'COMPARISON_GT',
            threshold_value: alert.threshold,
            duration: '0s',
            aggregations: [block({ alignment_period: '60s', per_series_aligner: aligner })],
          }),
        }),
      ],
      notification_channels: alert.channels.length > 0 ? alert.channels : undefined,
      user_labels: labels,
    },
    dependsOn: [watched],
  });
}

import { synthesize } from '../support';
import { pubsub, receiving, subscription, topic } from './support';

const channel = 'projects/shop-prod/notificationChannels/42';
const production = {
  profile: 'production',
  google: { project: 'shop-prod' },
  alerts: { notificationChannels: [channel] },
};
const built = (infra: object, settings: object = {}) =>
  synthesize(receiving({ name: 'work', ...infra }), { settings: { ...production, ...settings } });

/** Each policy's metric and threshold. */
const alertsIn = ({ resource }: ReturnType<typeof built>) =>
  Object.entries<any>(resource.google_monitoring_alert_policy ?? {}).map(([name, { conditions }]) => {
    const { filter, threshold_value } = conditions[0].condition_threshold;
    return `${name} ${/subscription\/(\w+)/.exec(filter)![1]} > ${threshold_value}`;
  });

describe('the production profile', () => {
  test('gives dead letters, backoff and alert policies', () => {
    const result = built({}, { namePrefix: 'eu-' });
    const { work, 'work-dead-letter': keeping } = result.resource.google_pubsub_subscription;
    expect(work).toMatchObject({
      dead_letter_policy: { max_delivery_attempts: 5 },
      retry_policy: { minimum_backoff: '10s', maximum_backoff: '600s' },
      lifecycle: { prevent_destroy: true },
    });
    expect(keeping.dead_letter_policy).toBeUndefined();
    expect(alertsIn(result)).toEqual([
      'work-dead-letter__dead-letters num_undelivered_messages > 0',
      'work__oldest-message oldest_unacked_message_age > 900',
    ]);
    const policy = result.resource.google_monitoring_alert_policy['work__oldest-message'];
    expect(policy.notification_channels).toEqual([channel]);
    expect(policy.conditions[0].condition_threshold.filter).toContain(
      'resource.labels.subscription_id = "eu-work" AND resource.labels.project_id = "shop-prod"',
    );
    expect(result.codes).toEqual([]);
  });

  test('is tuned and switched off part by part, and gives way to a document', () => {
    const tuning = { deadLetters: { maxAttempts: 9 }, pubsubRetry: { minimumBackoff: '1s' }, alarms: false };
    const tuned = built({}, { production: tuning });
    expect(tuned.resource.google_pubsub_subscription.work).toMatchObject({
      dead_letter_policy: { max_delivery_attempts: 9 },
      retry_policy: { minimum_backoff: '1s' },
    });
    expect(alertsIn(tuned)).toEqual([]);
    const off = built({ deadLetter: false }, { production: { pubsubRetry: false, alarms: false }, protect: false });
    expect(off.resource).toEqual(built({}, { profile: undefined }).resource);
  });

  test('makes the five attempts that Pub/Sub needs where fewer are asked for, and says so', () => {
    const { resource, codes } = built({}, { production: { deadLetters: { maxAttempts: 3 } } });
    expect(resource.google_pubsub_subscription.work.dead_letter_policy.max_delivery_attempts).toBe(5);
    expect(codes).toEqual(['note ignored-setting']);
  });

  test('makes no chain for a reader of dead letters, and then watches them leave their source', () => {
    const input = pubsub('Shop', {
      orders: { send: true, receive: subscription({ name: 'work' }) },
      'work-dead-letter': { receive: subscription({ name: 'work-dead-letter' }) },
    });
    const result = synthesize(input, { settings: production });
    expect(Object.keys(result.resource.google_pubsub_subscription)).toEqual(['work', 'work-dead-letter']);
    expect(alertsIn(result)).toContain('work__dead-letters dead_letter_message_count > 0');
  });

  test.each([
    [undefined, 'shop-prod', 'note no-alerts'],
    [{ notificationChannels: ['projects/ops/notificationChannels/1'] }, 'ops', 'note pubsub-grant-needed'],
  ])('with the alerts %j has its policies in %s', (alerts, project, code) => {
    const { resource, codes } = built({}, { alerts });
    expect([resource.google_monitoring_alert_policy['work__oldest-message'].project, codes]).toEqual([project, [code]]);
  });

  test('changes nothing that would replace a subscription', () => {
    const identityIn = (settings: object) => {
      const { work } = built({ filter: 'attributes:a', ordered: true }, settings).resource.google_pubsub_subscription;
      return [work.name, work.project, work.topic, work.filter, work.enable_message_ordering];
    };
    expect(identityIn({})).toEqual(identityIn({ profile: undefined }));
  });
});

describe('what is adopted', () => {
  const kept = ({ lifecycle }: any): string[] => lifecycle.ignore_changes;

  test('keeps all that nobody gives, and gets nothing from defaults or the profile', () => {
    const defaults = {
      pubsubSubscription: { messageRetentionDuration: '1h' },
      pubsubTopic: { messageRetentionDuration: '1h' },
    };
    const { resource } = built({}, { adopt: true, defaults });
    const { work, ...others } = resource.google_pubsub_subscription;
    const { orders } = resource.google_pubsub_topic;
    expect(others).toEqual({});
    expect([
      work.message_retention_duration,
      work.retry_policy,
      work.dead_letter_policy,
      orders.message_retention_duration,
    ]).toEqual([undefined, undefined, undefined, undefined]);
    expect(kept(orders).join(' ')).toBe(
      'ingestion_data_source_settings kms_key_name labels message_retention_duration message_transforms schema_settings',
    );
    expect(kept(work).sort().join(' ')).toBe(
      'ack_deadline_seconds bigquery_config cloud_storage_config dead_letter_policy enable_exactly_once_delivery enable_message_ordering expiration_policy filter labels message_retention_duration message_transforms push_config retain_acked_messages retry_policy topic',
    );
  });

  test('gets what a document or an override asks for, and keeps the rest of that block', () => {
    const input = receiving(
      { name: 'work', push: { endpoint: 'https://shop.example/' }, deadLetter: false },
      topic({ messageRetentionDuration: '1d' }),
    );
    const { resource } = synthesize(input, {
      settings: { adopt: true, overrides: { pubsubSubscription: { work: { ackDeadline: 30 } } } },
    });
    const ofWork = kept(resource.google_pubsub_subscription.work);
    for (const asked of ['push_config', 'bigquery_config', 'dead_letter_policy', 'ack_deadline_seconds'])
      expect(ofWork).not.toContain(asked);
    expect(ofWork).toContain('push_config[0].oidc_token');
    expect(kept(resource.google_pubsub_topic.orders)).not.toContain('message_retention_duration');
  });

  test('does not lose the dead letters that a default gave it before', () => {
    const settings = { adopt: true, defaults: { pubsubSubscription: { deadLetter: true } } };
    const { resource, stack } = synthesize(receiving({ name: 'work' }), { settings });
    const { work, 'work-dead-letter': keeping } = resource.google_pubsub_subscription;
    expect(work.dead_letter_policy).toBeUndefined();
    expect(kept(work)).toContain('dead_letter_policy');
    expect(keeping.message_retention_duration).toBe('2678400s');
    expect(stack.import.map(({ id }: any) => id)).toEqual(['work', 'orders']);
  });
});

import fc from 'fast-check';

const some = <T extends Record<string, fc.Arbitrary<unknown>>>(fields: T) => fc.record(fields, { requiredKeys: [] });
const labels = fc.constantFrom<object>({ team: 'web' }, { team: 'billing', tier: '1' });

const topicSettings = some({
  labels,
  messageRetentionDuration: fc.constantFrom('600s', '86400s', '2678400s'),
  messageStoragePolicy: fc.constant({ allowedPersistenceRegions: ['us-east1', 'europe-west1'] }),
});

const delivery = fc.constantFrom<object>(
  {},
  {},
  { enableExactlyOnceDelivery: true },
  { pushConfig: { pushEndpoint: 'http://127.0.0.1:9/push?token=hunter2' } },
  {
    pushConfig: {
      pushEndpoint: 'http://127.0.0.1:9/push',
      oidcToken: { serviceAccountEmail: 'pusher@shop-prod.iam.gserviceaccount.com', audience: 'shop' },
    },
  },
);

const subscriptionSettings = (project: string) =>
  some({
    labels,
    ackDeadlineSeconds: fc.constantFrom(10, 45, 600),
    messageRetentionDuration: fc.constantFrom('600s', '3601s', '604800s'),
    retainAckedMessages: fc.constant(true),
    expirationPolicy: fc.constantFrom<object>({}, { ttl: '2678400s' }),
    filter: fc.constantFrom(
      'attributes:tier',
      'attributes.tier  =  "gold"\n OR attributes:vip',
      'attributes.a = "{b}"',
    ),
    enableMessageOrdering: fc.constant(true),
    retryPolicy: fc.constantFrom(
      { minimumBackoff: '0.500s', maximumBackoff: '60s' },
      { minimumBackoff: '10s', maximumBackoff: '600s' },
    ),
    deadLetterPolicy: fc.record({
      deadLetterTopic: fc.constantFrom(`projects/${project}/topics/graveyard`, `projects/${project}/topics/unread`),
      maxDeliveryAttempts: fc.constantFrom(5, 100),
    }),
  });

/** Topics and subscriptions as the API takes them. The last subscriptions are on the topic of another project. */
export function pubsubSystem(project: string, seed: number, size: number) {
  const names = ['orders', 'Billing.v2~x_y', 'true', 'graveyard', 'unread'];
  const topics = fc
    .sample(topicSettings, { seed, numRuns: names.length })
    .map((settings, index) => ({ name: `projects/${project}/topics/${names[index]}`, ...settings }));
  const subscriptions = fc
    .sample(fc.tuple(subscriptionSettings(project), delivery), { seed, numRuns: size })
    .map(([settings, way], index) => ({
      name: `projects/${project}/subscriptions/${['orders', 'unread', 'A.b~c'][index] ?? `reader-${index}`}`,
      topic: index < size - 2 ? topics[index % 3]!.name : 'projects/partner/topics/prices',
      ...settings,
      ...way,
    }));
  const keeper = { name: `projects/${project}/subscriptions/graveyard`, topic: topics[3]!.name };
  return { topics, subscriptions: [...subscriptions, keeper] };
}

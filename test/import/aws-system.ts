import fc from 'fast-check';

type Texts = Record<string, string>;

export interface TopicOrQueue {
  name: string;
  arn: string;
  attributes: Texts;
  tags: Texts;
}

export interface System {
  topics: TopicOrQueue[];
  /** Dead-letter queues come first. */
  queues: TopicOrQueue[];
  subscriptions: { topic: string; protocol: string; endpoint: string; attributes: Texts }[];
}

export const home = { account: '123456789012', region: 'eu-west-1' };

export const arnOf = (service: string, name: string, { account, region } = home) =>
  `arn:aws:${service}:${region}:${account}:${name}`;

const texts = (values: object): Texts =>
  Object.fromEntries(
    Object.entries(values)
      .filter(([, value]) => value !== undefined)
      .map(([key, value]) => [key, typeof value === 'object' ? JSON.stringify(value) : String(value)]),
  );

const filters = [
  {},
  { FilterPolicy: { kind: ['red', 'blue'] }, FilterPolicyScope: 'MessageAttributes' },
  { FilterPolicy: { kind: [{ 'anything-but': ['red', 'green'] }] }, FilterPolicyScope: 'MessageAttributes' },
  { FilterPolicy: { order: { total: [{ numeric: ['>', 10, '<=', 99] }] } }, FilterPolicyScope: 'MessageBody' },
  { FilterPolicy: { kind: ['007', 'green', 'true'] }, FilterPolicyScope: 'MessageAttributes' },
];

const retries = { minDelayTarget: 2, maxDelayTarget: 9, numRetries: 5, backoffFunction: 'linear' };
const phases = { numNoDelayRetries: 0, numMinDelayRetries: 1, numMaxDelayRetries: 0 };

/** A system as people make one by hand, in the words of the services. The seed decides all but its place. */
export function seededSystem(seed: number, place = home): System {
  const draws = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 1000 });
  const pick = <T>(...choices: T[]): T => choices[draws.pop()! % choices.length]!;
  /** Each choice in turn, so that a system has them all. */
  const inTurn = <T>(...choices: T[]) => {
    let turn = pick(...choices.keys());
    return () => choices[turn++ % choices.length]!;
  };
  const arn = (service: string, name: string) => arnOf(service, name, place);
  const role = `arn:aws:iam::${place.account}:role/sns`;
  const tags = inTurn<Texts>({}, { team: 'billing', cost: '0012' }, { team: 'shop', 'a:b': 'yes', blank: '' });
  const one = (service: string, name: string, attributes: object): TopicOrQueue => ({
    name,
    arn: arn(service, name),
    attributes: texts(attributes),
    tags: tags(),
  });

  const topics = [
    one('sns', 'orders', { DisplayName: 'Orders ${now}', TracingConfig: pick('Active', 'PassThrough') }),
    one('sns', 'shop_events', {
      KmsMasterKeyId: 'alias/aws/sns',
      SignatureVersion: 2,
      DeliveryPolicy: { http: { defaultHealthyRetryPolicy: retries, disableSubscriptionOverrides: true } },
      Policy: {
        Version: '2008-10-17',
        Id: 'by-hand',
        Statement: [
          {
            Effect: 'Allow',
            Principal: { AWS: [`arn:aws:iam::${place.account}:root`, 'arn:aws:iam::210987654321:root'] },
            Action: ['SNS:Subscribe', 'SNS:Publish'],
            Resource: arn('sns', 'shop_events'),
          },
        ],
      },
    }),
    one('sns', 'pay.fifo', { FifoTopic: true, ContentBasedDeduplication: pick(true, false) }),
    one('sns', '2-alerts', {}),
  ];

  const encryption = inTurn<object>(
    { SqsManagedSseEnabled: true },
    { SqsManagedSseEnabled: false },
    { KmsMasterKeyId: 'alias/queues', KmsDataKeyReusePeriodSeconds: 600 },
  );
  const size = inTurn(1_048_576, 2048, 262_144, 1_048_576);
  const queue = (name: string, more: object = {}) =>
    one('sqs', name, {
      VisibilityTimeout: pick(0, 30, 600),
      ReceiveMessageWaitTimeSeconds: pick(0, 20),
      MessageRetentionPeriod: 345_600,
      DelaySeconds: 0,
      MaximumMessageSize: size(),
      ...(name.endsWith('.fifo') && {
        FifoQueue: true,
        ContentBasedDeduplication: pick(true, false),
        ...pick(
          { DeduplicationScope: 'queue', FifoThroughputLimit: 'perQueue' },
          { DeduplicationScope: 'messageGroup', FifoThroughputLimit: 'perMessageGroupId' },
        ),
      }),
      ...encryption(),
      ...more,
    });
  const redrive = (name: string) => ({ deadLetterTargetArn: arn('sqs', name), maxReceiveCount: pick(1, 2, 3) });
  const sourceQueueArns = ['shop-mail', 'billing-retired', 'billing-orders'].map((name) => arn('sqs', name));
  const queues = [
    queue('graveyard'),
    queue('billing-dlq', { RedriveAllowPolicy: { redrivePermission: 'byQueue', sourceQueueArns } }),
    queue('pay-dlq.fifo', { RedriveAllowPolicy: { redrivePermission: 'allowAll' }, MessageRetentionPeriod: 1_209_600 }),
    queue('billing-orders', { RedrivePolicy: redrive('billing-dlq') }),
    queue('shop-mail', { RedrivePolicy: redrive(pick('billing-dlq', 'graveyard')) }),
    queue('orders', { RedrivePolicy: redrive('graveyard'), RedriveAllowPolicy: { redrivePermission: 'denyAll' } }),
    queue('pay.fifo', { RedrivePolicy: redrive('pay-dlq.fifo') }),
    queue('shop-audit'),
    queue('shop-slow', { DelaySeconds: pick(60, 900), MessageRetentionPeriod: 3600 }),
  ];

  const filter = inTurn<object>(...filters);
  const raw = inTurn(true, false, true);
  const undelivered = { RedrivePolicy: { deadLetterTargetArn: arn('sqs', 'graveyard') } };
  const to = (topic: string, protocol: string, endpoint: string, more: object = {}) => ({
    topic,
    protocol,
    endpoint,
    attributes: texts({ RawMessageDelivery: false, ...more }),
  });
  const feed = (topic: string, name: string, more = {}) =>
    to(topic, 'sqs', arn('sqs', name), { RawMessageDelivery: raw(), ...filter(), ...more });
  const subscriptions = [
    feed('orders', 'billing-orders', undelivered),
    feed('orders', 'shop-mail'),
    feed('orders', 'orders'),
    feed('shop_events', 'shop-mail'),
    feed('shop_events', 'shop-audit'),
    feed('pay.fifo', 'pay.fifo'),
    to('2-alerts', 'email', 'ops@example.com', filter()),
    to('2-alerts', 'email-json', 'ops@example.com'),
    to('2-alerts', 'sms', '+15555550100'),
    to('2-alerts', 'lambda', arn('lambda', pick('function:page', 'function:page:live')), undelivered),
    to('2-alerts', 'firehose', arn('firehose', 'deliverystream/archive'), { SubscriptionRoleArn: role }),
    to('2-alerts', 'application', arn('sns', 'endpoint/GCM/app/0a1b2c3d-0000-4000-8000-00000000000a')),
    to('2-alerts', 'https', 'https://hooks.example.com/alerts?from=sns', {
      DeliveryPolicy: { healthyRetryPolicy: { ...retries, ...phases }, throttlePolicy: { maxReceivesPerSecond: 5 } },
    }),
    to('2-alerts', 'http', 'http://hooks.example.com/v1/plain', {
      RawMessageDelivery: true,
      DeliveryPolicy: { requestPolicy: { headerContentType: 'application/json' } },
    }),
  ];

  const principal = inTurn<unknown>('*', { Service: 'sns.amazonaws.com' }, { AWS: '*' });
  for (const { arn: Resource, attributes } of queues) {
    const feeding = subscriptions.filter((each) => JSON.stringify(each).includes(Resource));
    const grants = feeding.map(({ topic }, index) => ({
      Sid: pick(undefined, index === 0 ? 'AllowSnsTopics' : `topic-subscription-${arn('sns', topic)}`),
      Effect: 'Allow',
      Principal: principal(),
      Action: pick('SQS:SendMessage', 'sqs:SendMessage'),
      Resource,
      Condition: { ArnEquals: { 'aws:SourceArn': arn('sns', topic) } },
    }));
    const foreign = pick<object>(
      {
        Effect: 'Allow',
        Principal: { Service: 's3.amazonaws.com' },
        Action: 'sqs:SendMessage',
        Condition: { StringEquals: { 'aws:SourceAccount': place.account } },
      },
      {
        Effect: 'Allow',
        Principal: { AWS: 'arn:aws:iam::210987654321:root' },
        NotAction: 'sqs:Purge*',
        Condition: { StringLike: { 'aws:userid': '*:${aws:username}' } },
      },
    );
    const Statement = [...grants, { ...foreign, Resource }];
    if (grants.length > 0) attributes.Policy = JSON.stringify({ Version: '2012-10-17', Id: 'policy', Statement });
  }
  return { topics, queues, subscriptions };
}

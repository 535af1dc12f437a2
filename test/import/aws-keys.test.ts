import { check, synthesize } from '../support';

const document = (infra: object, jobs: object = {}) => ({
  asyncapi: '3.0.0',
  info: { title: 'shop', version: '1' },
  channels: {
    orders: { bindings: { sns: { name: 'orders' } } },
    inbox: { bindings: { sqs: { queue: { name: 'inbox', 'x-infra': infra } } } },
    jobs: { bindings: { sqs: { queue: { name: 'jobs', ...jobs } } } },
  },
});
const withPolicy = (policyDocument: unknown) => ({
  settings: { overrides: { sqsQueue: { inbox: { policyDocument } } } },
});

describe('what import writes for SNS and SQS, once people edit it', () => {
  test('a new subscription is granted after the statements of a policyDocument, under an id of its own', () => {
    const Statement = { Sid: 'AllowSnsTopics', Resource: 'arn:aws:sqs:{region}:{accountId}:inbox', Note: '${region}' };
    const { resource } = synthesize(document({ subscriptions: [{ topic: 'orders' }] }), withPolicy({ Statement }));
    const place = '${data.aws_region.asyncapi.name}:${data.aws_caller_identity.asyncapi.account_id}';
    expect(JSON.parse(resource.aws_sqs_queue_policy.inbox.policy).Statement).toMatchObject([
      { Sid: 'AllowSnsTopics', Resource: `arn:aws:sqs:${place}:inbox`, Note: '$${region}' },
      { Sid: 'AllowSnsTopics2', Condition: { ArnEquals: { 'aws:SourceArn': '${aws_sns_topic.orders.arn}' } } },
    ]);
    expect(resource.aws_iam_policy).toBeUndefined();
  });

  test('a receiver on the queue gets no right to the topic, and a sender still sends to the queue', () => {
    const operation = (action: string) => ({ action, channel: { $ref: '#/channels/inbox' } });
    const operations = { read: operation('receive'), write: operation('send') };
    const edited = { ...document({ subscriptions: [{ topic: 'orders' }] }), operations };
    const [{ policy }] = Object.values<any>(synthesize(edited, { warnings: 'any' }).resource.aws_iam_policy);
    expect(policy).toMatch(/sqs:ReceiveMessage/);
    expect(policy).toMatch(/sqs:SendMessage/);
    expect(policy).not.toMatch(/sns/);
  });

  test('what imports left unset, and a kept size, stay ignored without adopt', () => {
    const subscriptionArns = { 'orders/sqs/inbox': 'arn:aws:sns:eu-west-1:123456789012:orders:id' };
    const infra = { maxMessageSize: 'keep', subscriptions: [{ topic: 'orders' }] };
    const { resource } = synthesize(document(infra), { settings: { aws: { subscriptionArns } } });
    expect(resource.aws_sqs_queue.inbox.lifecycle).toEqual({ ignore_changes: ['max_message_size'] });
    expect(resource.aws_sns_topic_subscription.orders__sqs__inbox.lifecycle).toEqual({
      ignore_changes: ['endpoint_auto_confirms', 'confirmation_timeout_in_minutes'],
    });
  });

  const asWritten = { topic: 'orders', filterPolicy: { kind: 'a' }, 'x-infra': { filterAsWritten: true } };
  const redrivePolicy = { deadLetterQueue: { name: 'inbox' } };
  test.each([
    ['error invalid-filter-policy', document({ subscriptions: [asWritten] }), {}],
    ['error missing-field', document({ subscriptions: [{ topic: {} }] }), {}],
    ['warning policy-blocks-delivery', document({ redriveAllowPolicy: ['other'] }, { redrivePolicy }), {}],
    ['error invalid-value', document({ redriveAllowPolicy: [] }), {}],
    ['error invalid-value', document({}), withPolicy({ statements: [] })],
  ])('%s: case %#', (code, input, options) => {
    expect(check(input, options).codes.filter((each) => !each.startsWith('note'))).toEqual([code]);
  });
});

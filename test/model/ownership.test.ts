import { account, composedArn, only, producer, throughQueue } from '../aws/support';
import { check, document, synthesize, type Files } from '../support';

const sender = (title: string, sns: object = {}, channel: object = {}) =>
  document(title, { orders: { bindings: { sns }, send: true, ...channel } });
const receiver = (title: string, sns: object = {}, channel: object = {}) =>
  document(title, { orders: { bindings: { sns }, receive: throughQueue(), ...channel } });
const borrower = (title: string, $ref: string, siblings: object = {}) => ({
  ...sender(title),
  channels: { orders: { $ref, ...siblings } },
});
const tags = { tags: { team: 'a' } };

test.each<[string, Files, string | undefined]>([
  ['x-infra.owned beats settings', { a: sender('A', tags), b: receiver('B', { 'x-infra': { owned: true } }) }, 'b'],
  ['so it does on the channel', { a: sender('A', tags), b: receiver('B', {}, { 'x-infra': { owned: true } }) }, 'b'],
  ['x-infra.owned false disowns', { a: sender('A', { ...tags, 'x-infra': { owned: false } }) }, undefined],
  ['so it does at the root', { a: { ...sender('A', tags), 'x-infra': { owned: false } } }, undefined],
  ['an ARN names what exists', { a: sender('A', { name: `arn:aws:sns:eu-west-1:${account}:orders` }) }, undefined],
  [
    'a $ref into a whole document leaves it that one',
    { a: borrower('A', 'b.yaml#/channels/orders'), b: receiver('B') },
    'b',
  ],
  [
    'its owned: true does not come along',
    { a: borrower('A', 'b.yaml#/channels/orders'), b: receiver('B', { 'x-infra': { owned: true } }) },
    'b',
  ],
  [
    'one beside the $ref counts',
    { a: borrower('A', 'b.yaml#/channels/orders', { 'x-infra': { owned: true } }), b: receiver('B') },
    'a',
  ],
  [
    'a $ref into a fragment changes nothing',
    { a: borrower('A', 'b.yaml'), b: { address: 'orders', bindings: { sns: {} } } },
    'a',
  ],
  ['settings beat sending', { a: sender('A'), b: receiver('B', tags) }, 'b'],
  ['a name is no setting', { a: receiver('A', { name: 'orders' }), b: sender('B') }, 'b'],
  ['of several that agree, the sender', { a: receiver('A', tags), b: sender('B', tags) }, 'b'],
  ['of several senders, the first by name', { a: sender('Z'), b: sender('B') }, 'b'],
  ['a channel without operations is owned', { a: document('A', { orders: { bindings: { sns: {} } } }) }, 'a'],
  ['a receiver alone owns nothing', { a: receiver('A') }, undefined],
])('%s', (_, documents, owner) => {
  const { flow, resource } = synthesize(
    Object.fromEntries(Object.entries(documents).map(([name, content]) => [`${name}.yaml`, content])),
  );
  expect(flow!.nodes.find(({ type }) => type === 'sns')!.owner).toBe(owner);
  expect(Object.keys(resource.aws_sns_topic ?? {})).toEqual(owner ? ['orders'] : []);
});

test('a borrowed channel whose document is not in the run is looked up, with its settings', () => {
  const files = {
    'a.yaml': borrower('A', 'b.yaml#/channels/orders'),
    'b.yaml': sender('B', { name: 'placed', ordering: { type: 'FIFO' } }),
  };
  const { stack, diagnostics } = synthesize(files, { documents: ['a.yaml'] });
  expect(only(stack.data.aws_sns_topic)).toEqual({ name: 'placed.fifo' });
  expect(diagnostics.find(({ code }) => code === 'not-owned')!.message).toContain('belongs to b.yaml');
});

test('settings that do not clash are merged', () => {
  const { resource } = synthesize({
    'a.yaml': sender('A', tags),
    'b.yaml': sender('B', { tags: { tier: '1' }, 'x-infra': { kmsKey: 'alias/a' } }),
  });
  expect(resource.aws_sns_topic.orders).toEqual({
    name: 'orders',
    kms_master_key_id: 'alias/a',
    tags: { team: 'a', tier: '1' },
  });
});

test('a conflict is an error that shows both places', () => {
  expect(
    check({ 'a.yaml': sender('A', tags), 'b.yaml': sender('B', { tags: { team: 'b' } }) }).diagnostics,
  ).toMatchObject([
    {
      code: 'conflicting-settings',
      message: expect.stringContaining('"tags.team"'),
      file: 'b.yaml',
      line: 11,
      related: [{ file: 'a.yaml', line: 11 }],
    },
  ]);
});

describe('references', () => {
  const settings = { documents: ['billing.yaml'], references: ['orders.yaml'] };

  test('are checked against, and never provisioned', () => {
    const files = { 'billing.yaml': receiver('Billing'), 'orders.yaml': producer({ ordering: { type: 'FIFO' } }) };
    const { resource, stack, codes } = synthesize(files, { settings });
    expect([resource.aws_sns_topic, Object.keys(stack.output), codes]).toEqual([undefined, ['billing'], []]);
    expect(only(stack.resource.aws_sns_topic_subscription).topic_arn).toBe(composedArn('sns', 'orders.fifo'));
  });

  test('do not fail the run with faults of their own, but do with a conflict', () => {
    const files = {
      'billing.yaml': receiver('Billing'),
      'orders.yaml': producer({ tags: { 'aws:a': 'b' }, nmae: 'a' }),
    };
    expect(check(files, { settings }).codes).toEqual(['warning invalid-tag']);
    files['billing.yaml'] = receiver('Billing', { tags: { 'aws:a': 'c' } });
    expect(check(files, { settings }).codes).toContain('error conflicting-settings');
  });

  test('cannot configure or open what is created here', () => {
    const policy = { statements: [{ effect: 'Allow', principal: '*', action: 'Publish' }] };
    const files = {
      'billing.yaml': sender('Billing', { 'x-infra': { owned: true } }),
      'orders.yaml': sender('Partner', { policy, ...tags }),
    };
    const { resource, diagnostics } = synthesize(files, { settings, warnings: ['ignored-setting'] });
    expect([resource.aws_sns_topic, resource.aws_sns_topic_policy]).toEqual([
      { orders: { name: 'orders' } },
      undefined,
    ]);
    expect(diagnostics.map(({ file, related }) => [file, related![0]!.file])).toEqual(
      Array(2).fill(['billing.yaml', 'orders.yaml']),
    );
  });

  test('cannot pass for a provisioned application', () => {
    expect(check({ 'billing.yaml': sender('Billing'), 'orders.yaml': sender('Billing') }, { settings }).codes).toEqual([
      'error name-collision',
    ]);
  });

  test('do not fail the run from a fragment that only they read', () => {
    const files = {
      'billing.yaml': receiver('Billing'),
      'orders.yaml': producer({ tags: { $ref: 'tags.yaml' } }),
      'tags.yaml': { 'aws:a': 'b' },
    };
    expect(check(files, { settings }).codes).toEqual(['warning invalid-tag']);
    expect(
      check({ ...files, 'billing.yaml': { ...files['orders.yaml'], info: { title: 'Billing' } } }, { settings }).codes,
    ).toEqual(['error invalid-tag']);
  });

  test('that subscribe one of our queues are admitted by its policy', () => {
    const files = {
      'billing.yaml': document('Billing', {
        billing: { bindings: { sqs: { queue: { name: 'billing' } } }, receive: true },
      }),
      'orders.yaml': producer({}, throughQueue().sns),
    };
    const { resource } = synthesize(files, { settings });
    expect(resource.aws_sns_topic_subscription).toBeUndefined();
    expect(resource.aws_sqs_queue_policy.billing.policy).toContain(composedArn('sns', 'orders'));
  });
});

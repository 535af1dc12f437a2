import { document, document2, examples } from '../support';
import { billing, diff, orders, shop } from './support';

const statement = (principal: string, rest: object = {}) => ({
  effect: 'Allow',
  principal,
  action: 'sqs:SendMessage',
  ...rest,
});
const withPolicy = (...statements: object[]) => shop({}, { policy: { statements } });
const [partner, auditor] = ['arn:aws:iam::111111111111:role/partner', 'arn:aws:iam::222222222222:role/auditor'];

describe('no changes', () => {
  test.each(examples)('$name against itself', ({ folder }) => {
    expect(diff(folder, folder).changes).toEqual([]);
  });

  test('2.x to 3.x, YAML to JSON, other keys, files and order', () => {
    const payload = { type: 'object', required: ['id'], properties: { id: { type: 'string' } } };
    const receive = (values: string[]) => ({
      sns: { consumers: [{ protocol: 'sqs', endpoint: { name: 'q' }, filterPolicy: { kind: values } }] },
      sqs: { queues: [{ name: 'q' }] },
    });
    const old: any = document2('Shop', {
      a: { bindings: { sns: {} }, send: true, receive: receive(['x', 'y']) },
      b: { bindings: { sqs: {} }, send: true },
    });
    old.channels.a.subscribe.message = { payload };
    const current = document('Shop', {
      second: { address: 'b', bindings: { sqs: {} }, send: true },
      first: {
        address: 'a',
        bindings: { sns: {} },
        send: true,
        receive: receive(['y', 'x']),
        messages: { made: { payload } },
      },
    });
    expect(diff({ 'old.yaml': old }, { 'api/new.json': current }).changes).toEqual([]);
  });

  test('statements in another order', () => {
    const [first, second] = [statement(partner), statement(auditor)];
    expect(diff(withPolicy(first, second), withPolicy(second, first)).changes).toEqual([]);
  });
});

describe('data-loss', () => {
  test('a renamed queue loses its messages, and its consumer goes on getting new ones', () => {
    const { risky, changes } = diff(shop(), { ...shop(), 'billing.yaml': billing({}, {}, 'invoices') });
    expect(risky).toEqual([
      'data-loss delete SQS queue billing > billing',
      'access update IAM policy billing / messaging',
      'access create queue policy invoices',
    ]);
    expect(changes[0]).toMatchObject({
      address: 'aws_sqs_queue.billing',
      application: 'billing',
      source: { file: 'billing.yaml', side: 'base' },
    });
  });

  test('FIFO switched on', () => {
    const jobs = (fifoQueue: boolean) =>
      document('Worker', { jobs: { bindings: { sqs: { queue: { name: 'jobs', fifoQueue } } }, receive: true } });
    expect(diff(jobs(false), jobs(true)).risky[0]).toBe('data-loss delete SQS queue jobs > worker');
  });

  test.each([
    [{}, { messageRetentionPeriod: 60 }, 'data-loss update SQS queue billing > billing'],
    [{ messageRetentionPeriod: 60 }, {}, 'safe update SQS queue billing'],
    [{ messageRetentionPeriod: 1_000_000 }, {}, 'data-loss update SQS queue billing > billing'],
    [{}, { visibilityTimeout: 5 }, 'safe update SQS queue billing'],
  ])('a queue from %j to %j', (before, after, line) => {
    expect(diff(shop({}, before), shop({}, after)).lines).toEqual([line]);
  });

  test.each(['yaml', 'json'])('the line is that of the setting, in %s', (extension) => {
    const files = (queue: object) => ({ 'orders.yaml': orders(), [`billing.${extension}`]: billing({}, queue) });
    const { verdict } = diff(
      files({ visibilityTimeout: 5 }),
      files({ visibilityTimeout: 5, messageRetentionPeriod: 60 }),
    );
    const { file, offset } = verdict.changes[0]!.at!;
    expect(file.text.slice(offset)).toMatch(/^"?messageRetentionPeriod/);
  });

  test('a new prefix replaces everything, and what refers to it follows', () => {
    const { changes, reasons } = diff(shop(), shop(), { settings: {}, newSettings: { namePrefix: 'x-' } });
    expect(changes.map(({ action, address }) => `${action} ${address}`).sort()).toEqual([
      'replace aws_iam_policy.billing__messaging',
      'replace aws_iam_policy.orders__messaging',
      'replace aws_sns_topic.orders',
      'replace aws_sns_topic_subscription.orders__sqs__billing',
      'replace aws_sqs_queue.billing',
      'replace aws_sqs_queue_policy.billing',
    ]);
    expect(changes[0]).toMatchObject({ risk: 'data-loss', details: ['name: "billing" → "x-billing"'] });
    expect(reasons).toContain('it follows SQS queue billing and SNS topic orders');
  });

  test('protection stops a replacement, and not a deletion', () => {
    const settings = { protect: true };
    expect(diff(shop(), shop(), { settings, newSettings: { ...settings, namePrefix: 'x-' } }).reasons).toContain(
      'it is protected, so Terraform will refuse the plan',
    );
    expect(diff(shop(), { 'orders.yaml': orders() }, { settings }).reasons).toContain(
      'protect does not cover what leaves the documents',
    );
    expect(diff(shop(), shop(), { settings, newSettings: {} }).reasons).toEqual([
      'prevent_destroy is taken off 1 resource',
    ]);
  });
});

describe('delivery', () => {
  const filtered = (filterPolicy?: object) => shop({ filterPolicy });
  test.each([
    [undefined, { kind: ['a'] }, 'delivery'],
    [{ kind: ['a', 'b'] }, { kind: ['a'] }, 'delivery'],
    [{ kind: ['a'] }, { kind: ['a'], size: [1] }, 'delivery'],
    [{ size: [{ numeric: ['>=', 1] }] }, { size: [{ numeric: ['>', 1] }] }, 'delivery'],
    [{ kind: ['a'] }, undefined, 'safe'],
    [{ kind: ['a'] }, { kind: ['a', 'b'] }, 'safe'],
    [{ kind: ['ab'] }, { kind: [{ prefix: 'a' }] }, 'safe'],
  ])('a filter from %j to %j is %s', (before, after, risk) => {
    const { lines, changes } = diff(filtered(before), filtered(after));
    expect(lines).toEqual([`${risk} update SNS subscription orders → billing${risk === 'safe' ? '' : ' > billing'}`]);
    expect(changes[0].details).toEqual([
      `filter: ${JSON.stringify(before) ?? '(none)'} → ${JSON.stringify(after) ?? '(none)'}`,
    ]);
  });

  test('a subscription goes, and its queue lives on', () => {
    const alone = document('Billing', { inbox: { bindings: { sqs: { queue: { name: 'billing' } } }, receive: true } });
    expect(diff(shop(), { ...shop(), 'billing.yaml': alone }).risky).toEqual([
      'delivery delete SNS subscription orders → billing > billing',
    ]);
  });

  test('a consumer that leaves with its queue stops no delivery', () => {
    expect(diff(shop(), { 'orders.yaml': orders() }).risky).toEqual(['data-loss delete SQS queue billing']);
    const other = document('Billing', { bills: { bindings: { sns: {} }, send: true } });
    expect(
      diff(shop(), { ...shop(), 'billing.yaml': other }).risky.filter((line) => line.startsWith('delivery')),
    ).toEqual([]);
  });

  test('a topic goes while a consumer in the references still subscribes', () => {
    const settings = { documents: ['orders.yaml'], references: ['billing.yaml'] };
    const other = document('Orders', { other: { bindings: { sns: {} }, send: true } });
    const receiver = billing();
    Object.assign(receiver.channels.orders!, { bindings: { sns: {} } });
    const files = { ...shop(), 'billing.yaml': receiver };
    const { risky } = diff(files, { ...files, 'orders.yaml': other }, { settings });
    expect(risky[0]).toBe('delivery delete SNS topic orders > billing');
  });

  test("a change in a reference is not this run's", () => {
    const settings = { documents: ['orders.yaml'], references: ['billing.yaml'] };
    expect(diff(shop(), shop({ filterPolicy: { kind: ['a'] } }), { settings }).changes).toEqual([]);
  });

  test('the last sender leaves', () => {
    const { risky, reasons } = diff(shop(), {
      ...shop(),
      'orders.yaml': orders({ tags: {}, name: 'orders', ordering: { type: 'standard' } }, { send: undefined }),
    });
    expect(risky).toEqual(['delivery delete IAM policy orders / messaging > billing']);
    expect(reasons).toContain('orders no longer sends to SNS topic orders, and no other document does');
  });

  test('a role loses its policy', () => {
    const settings = { applications: { billing: { awsRole: 'task' } } };
    expect(diff(shop(), shop(), { settings, newSettings: {} }).lines).toEqual([
      'delivery delete policy attachment billing / messaging > billing',
    ]);
  });

  test('an endpoint loses its subscription', () => {
    const withHook = orders(
      {},
      {
        send: { sns: { consumers: [{ protocol: 'https', endpoint: { url: 'https://me:hunter2@example.com/hook' } }] } },
      },
    );
    const { risky, json } = diff(withHook, orders());
    expect(risky).toEqual([expect.stringMatching(/^delivery delete SNS subscription orders → .*example\.com/)]);
    expect(JSON.stringify(json)).not.toContain('hunter2');
  });

  test('dead letters are no longer kept', () => {
    const redrivePolicy = { deadLetterQueue: { name: 'failed' } };
    expect(diff(shop({}, { redrivePolicy }), shop()).risky).toEqual([
      'data-loss delete SQS queue failed',
      'delivery delete redrive policy billing > billing',
    ]);
    expect(diff(shop({ redrivePolicy }), shop()).reasons).toContain(
      'dead letters of SNS topic orders are no longer kept in SQS queue failed',
    );
  });
});

describe('access', () => {
  test('policies are compared statement by statement', () => {
    const { lines, changes } = diff(withPolicy(statement(partner)), withPolicy(statement(auditor)));
    expect(lines).toEqual(['delivery update queue policy billing > billing']);
    expect(changes[0].findings.map(({ risk, reason }: any) => `${risk}: ${reason}`)).toEqual([
      `delivery: taken from ${partner}: sqs:SendMessage on billing`,
      `access: granted to ${auditor}: sqs:SendMessage on billing`,
    ]);
    expect(changes[0].details).toEqual([]);
  });

  test('the public comes first', () => {
    const { reasons } = diff({ 'orders.yaml': orders() }, withPolicy(statement('*')));
    expect(reasons[0]).toBe('PUBLIC, granted to anyone: sqs:SendMessage on billing');
  });

  test('a condition that is added grants nothing, and one that goes takes nothing', () => {
    const limited = withPolicy(statement(partner, { condition: { Bool: { 'aws:SecureTransport': 'true' } } }));
    const risksOf = (...sides: [any, any]) => diff(...sides).changes[0].findings.map(({ risk }: any) => risk);
    expect(risksOf(withPolicy(statement(partner)), limited)).toEqual(['delivery']);
    expect(risksOf(limited, withPolicy(statement(partner)))).toEqual(['access']);
  });

  test('a denial that comes, and one that goes', () => {
    const denying = withPolicy(statement(partner, { effect: 'Deny' }));
    expect(diff(shop(), denying).changes[0].risk).toBe('delivery');
    expect(diff(denying, shop()).reasons).toEqual([`no longer denied to ${partner}: sqs:SendMessage on billing`]);
  });
});

describe('schema', () => {
  const sending = (message: object) => ({ ...shop(), 'orders.yaml': orders({}, { messages: { placed: message } }) });
  const order = (properties: object, required = ['id']) => ({
    payload: { type: 'object', required, properties: { id: { type: 'string' }, ...properties } },
  });
  const avro = (...fields: object[]) => ({
    payload: {
      schemaFormat: 'application/vnd.apache.avro;version=1.9.0',
      schema: { type: 'record', name: 'Order', fields },
    },
  });

  test.each([
    ['a field is no longer required', order({}), order({}, []), /payload\.id is required/],
    ['a type changes', order({}), order({ id: { type: 'integer' } }), /payload\.id may not be of type integer/],
    ['an enum grows', order({ s: { enum: ['a'] } }), order({ s: { enum: ['a', 'b'] } }), /payload\.s may not be "b"/],
    ['an Avro field goes', avro({ name: 'id', type: 'string' }), avro(), /old schema, .*id/],
    ['the format changes', order({}), avro(), /from JSON Schema to Avro/],
  ])('%s', (_, before, after, reason) => {
    const { lines, reasons } = diff(sending(before), sending(after));
    expect(lines).toEqual(['schema update message placed on orders > billing']);
    expect(reasons).toEqual([expect.stringMatching(reason)]);
  });

  test('what old consumers can read is no change', () => {
    expect(diff(sending(order({})), sending(order({ note: { type: 'string' } }, ['id', 'note']))).changes).toEqual([]);
  });

  test('the envelope goes', () => {
    expect(diff(shop(), shop({ rawMessageDelivery: true })).lines).toEqual([
      'schema update SNS subscription orders → billing > billing',
    ]);
  });
});

describe('stacks', () => {
  const between = (settings: object, newSettings: object) => diff(shop(), shop(), { settings, newSettings });

  test.each([
    [{ aws: { region: 'eu-west-1' } }, { aws: { region: 'us-east-1' } }, 'aws.region: "eu-west-1" → "us-east-1"'],
    [{ backend: { s3: { bucket: 'a' } } }, { backend: { s3: { bucket: 'b' } } }, 'backend.bucket: "a" → "b"'],
  ])('from %j to %j uproots the stack', (before, after, detail) => {
    const { lines, changes } = between(before, after);
    expect(lines).toEqual(['data-loss move stack aws > billing,orders']);
    expect(changes[0].details).toEqual([detail]);
  });

  test('locking and provider versions are safe', () => {
    const s3 = { bucket: 'a' };
    expect(
      between(
        { backend: { s3 } },
        { backend: { s3: { ...s3, dynamodbTable: 't' } }, aws: { providerVersion: '6.9.0' } },
      ).lines,
    ).toEqual(['safe update stack aws']);
  });

  test('a stack for each application moves everything', () => {
    const { lines } = between({}, { stackPer: 'application' });
    expect(lines).toContain('data-loss move SQS queue billing > billing');
    expect(lines).toContain('safe forget stack aws');
    expect(between({}, { stackPer: 'application', adopt: true }).lines).toContain('safe move SQS queue billing');
  });

  test('a queue that goes to another application leaves its stack', () => {
    const owner = (title: string, ...names: string[]) =>
      document(title, Object.fromEntries(names.map((name) => [name, { bindings: { sqs: {} }, send: true as const }])));
    const [before, after] = [
      { 'a.yaml': owner('A', 'a', 'jobs'), 'b.yaml': owner('B', 'b') },
      { 'a.yaml': owner('A', 'a'), 'b.yaml': owner('B', 'b', 'jobs') },
    ];
    expect(diff(before, after).lines.filter((line) => line.includes('SQS'))).toEqual([]);
    const { changes } = diff(before, after, { settings: { stackPer: 'application' } });
    expect(changes[0]).toMatchObject({ risk: 'data-loss', action: 'move', name: 'jobs', stack: 'aws-b' });
    expect(changes[0].findings[0].reason).toMatch(/^stack aws-a deletes it and stack aws-b creates it/);
  });

  test('an environment that goes, and one that is renamed', () => {
    const gone = between({ environments: { dev: {}, prod: {} } }, { environments: { prod: {} } });
    expect(new Set(gone.changes.map(({ environment }) => environment))).toEqual(new Set(['dev']));
    expect(gone.lines).toEqual(
      expect.arrayContaining(['data-loss delete SQS queue billing', 'safe forget stack dev-aws']),
    );
    expect(between({}, { environments: { prod: {} } }).lines[0]).toBe('data-loss move SQS queue billing > billing');
  });

  test('what is adopted is imported', () => {
    expect(
      diff({ 'orders.yaml': orders() }, shop(), { settings: {}, newSettings: { adopt: ['billing'] } }).lines,
    ).toContain('safe import SQS queue billing');
  });
});

describe('the gate', () => {
  const shrunk = shop({ filterPolicy: { kind: ['a'] } }, { messageRetentionPeriod: 60 });
  test.each([
    [['schema'], [], false],
    [['delivery'], [], true],
    [['data-loss'], ['billing'], false],
    [['data-loss'], ['sqs:bill*'], false],
    [['data-loss'], ['aws_sqs_queue.billing'], false],
    [['data-loss'], ['data-loss:billing'], false],
    [['data-loss'], ['access:billing'], true],
    [['data-loss', 'delivery'], ['billing'], true],
    [['data-loss', 'delivery'], ['billing', 'orders → billing'], false],
  ] as any[])('--fail-on %j --waive %j fails: %s', (failOn, waive, fails) => {
    expect(diff(shop(), shrunk, { failOn, waive }).verdict.fails).toBe(fails);
  });

  test('a lesser risk of a change counts too', () => {
    const { changes, verdict } = diff(withPolicy(statement(partner)), withPolicy(statement('*')), {
      failOn: ['access'],
    });
    expect([changes[0].risk, verdict.fails]).toEqual(['delivery', true]);
  });

  test('a waiver covers the gap in what follows the resource', () => {
    const { changes } = diff(shop(), shop(), {
      settings: {},
      newSettings: { namePrefix: 'x-' },
      failOn: ['data-loss', 'delivery'],
      waive: ['sqs:billing'],
    });
    expect(changes.filter(({ noun }) => /SQS queue|subscription/.test(noun)).map(({ fails }) => fails)).toEqual([
      false,
      false,
    ]);
    expect(changes.find(({ noun }) => noun === 'SNS topic').fails).toBe(true);
  });

  test('a waiver that fits nothing is reported', () => {
    const [found] = diff(shop(), shrunk, { waive: ['biling'] }).diagnostics;
    expect([found?.code.id, found?.hint]).toEqual(['unused-waiver', 'Did you mean "billing"?']);
  });
});

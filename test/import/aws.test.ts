import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { importSources } from '../../src/import';
import { queueArguments, subscriptionArguments, topicArguments } from '../../src/import/aws/attributes';
import { edgesOf, project, synthesize, writeFiles, type Files } from '../support';
import { startStandIn } from './aws-stand-in';
import { arnOf, home, seededSystem, type System } from './aws-system';

async function imported(source: string, options: object = {}, files: Files = {}) {
  const folder = project(files);
  const steps: string[] = [];
  const request = { workingDirectory: folder, sources: [source], out: '.', only: [], exclude: [], documents: [] };
  const progress = (step: string) => void steps.push(step);
  const { imported: result, diagnostics } = await importSources({ ...request, variables: {}, progress, ...options });
  const read = (name: string) => readFileSync(join(folder, name), 'utf8');
  return {
    ...result!,
    folder,
    steps,
    ids: result?.items.map(({ id }) => id),
    errors: diagnostics.filter(({ severity }) => severity === 'error').map(({ message, hint }) => `${message} ${hint}`),
    left: result?.unexpressed.map(({ subject, reason }) => `${subject}: ${reason}`),
    config: () => parse(read('asyncapi-tf.yaml')),
    everything: () => JSON.stringify([result!.written.map(read), result!.unexpressed, result!.removed, diagnostics]),
  };
}

/** With no variable but these, the SDK finds nothing of the machine's and reaches only the stand-in. */
async function fromAccount(system: System, { refuse, env, source = 'aws', files, ...options }: any = {}) {
  const server = await startStandIn(system, refuse);
  const replaced = jest.replaceProperty(process, 'env', {
    AWS_ENDPOINT_URL: server.url,
    AWS_REGION: home.region,
    AWS_ACCESS_KEY_ID: 'test',
    AWS_SECRET_ACCESS_KEY: 'test',
    AWS_CONFIG_FILE: '/dev/null',
    AWS_SHARED_CREDENTIALS_FILE: '/dev/null',
    AWS_EC2_METADATA_DISABLED: 'true',
    ...env,
  });
  try {
    return { ...(await imported(source, options, files)), server };
  } finally {
    replaced.restore();
    server.stop();
  }
}

const parsed = (text: string) => (text.startsWith('{') ? JSON.parse(text) : text);
const urlOf = (name: string) => `https://sqs.${home.region}.amazonaws.com/${home.account}/${name}`;

/** As the provider stores it: with every argument, and each policy of every second queue in a resource of its own. */
function stateOf({ topics, queues, subscriptions }: System, marks: Record<string, object> = {}) {
  const valuesOf = (names: object, attributes: Record<string, string>) =>
    Object.fromEntries(
      Object.entries(names).map(([attribute, name]) => {
        const text = attributes[attribute] ?? (/sample_rate|signature/.test(name) ? '0' : '');
        return [name, /^(\d+|true|false)$/.test(text) ? JSON.parse(text) : text];
      }),
    );
  const resources: object[] = [];
  const add = (type: string, key: string, values: object) => {
    const address = `${type}.all[${JSON.stringify(key)}]`;
    resources.push({ address, mode: 'managed', type, values, sensitive_values: marks[address] });
  };
  for (const { name, arn, attributes, tags } of topics)
    add('aws_sns_topic', name, {
      id: arn,
      arn,
      name,
      tags: null,
      tags_all: tags,
      ...valuesOf(topicArguments, attributes),
    });
  for (const [index, { name, arn, attributes, tags }] of queues.entries()) {
    const values = { id: urlOf(name), url: urlOf(name), arn, name, tags, ...valuesOf(queueArguments, attributes) };
    for (const part of ['policy', 'redrive_policy', 'redrive_allow_policy'].filter(
      (each) => index % 2 && values[each],
    )) {
      add(`aws_sqs_queue_${part}`, name, { queue_url: urlOf(name), [part]: values[part] });
      values[part] = '';
    }
    add('aws_sqs_queue', name, values);
  }
  for (const [index, { topic, protocol, endpoint, attributes }] of subscriptions.entries()) {
    const topic_arn = arnOf('sns', topic);
    const values = { arn: `${topic_arn}:id-${index}`, topic_arn, protocol, endpoint, owner_id: home.account };
    add('aws_sns_topic_subscription', String(index), { ...values, ...valuesOf(subscriptionArguments, attributes) });
  }
  return { 'state.json': { format_version: '1.0', values: { root_module: { resources } } } };
}

/** What an apply of the output without `adopt` would send to AWS, in the words of the services. */
function systemIn({ folder, config }: Awaited<ReturnType<typeof imported>>) {
  writeFiles(folder, { 'asyncapi-tf.yaml': { ...config(), adopt: undefined } });
  const { resource } = synthesize(folder, { warnings: 'any' });
  const data = { partition: 'aws', name: home.region, account_id: home.account } as Record<string, string>;
  const resolved = (value: unknown) =>
    String(value).replace(
      /\$\$\{|\$\{(data\.)?aws_(\w+?)(_\w+)?\.([\w-]+)\.(\w+)\}/g,
      (all, isData, service, rest, name, key) => {
        if (all === '$${') return '${';
        return isData ? data[key]! : arnOf(service, resource[`aws_${service}${rest}`][name].name);
      },
    );
  const attributesOf = (names: object, values: any) =>
    Object.fromEntries(
      Object.entries(names).flatMap(([attribute, name]) =>
        name in values ? [[attribute, resolved(values[name])]] : [],
      ),
    );
  const all = (type: string, names: object) =>
    Object.entries<any>(resource[type] ?? {}).map(([key, values]) => {
      const parts = ['policy', 'redrive_policy', 'redrive_allow_policy'].map(
        (part) => resource[`${type}_${part}`]?.[key],
      );
      return {
        name: values.name,
        tags: values.tags ?? {},
        attributes: attributesOf(names, Object.assign({}, values, ...parts)),
      };
    });
  expect(Object.keys(resource).filter((type) => !/^aws_s[nq]s_/.test(type))).toEqual([]);
  return {
    topics: all('aws_sns_topic', topicArguments),
    queues: all('aws_sqs_queue', queueArguments),
    subscriptions: Object.values<any>(resource.aws_sns_topic_subscription ?? {}).map((values) => ({
      topic: resolved(values.topic_arn).split(':').at(-1),
      protocol: values.protocol,
      endpoint: resolved(values.endpoint),
      attributes: attributesOf(subscriptionArguments, values),
    })),
  };
}

/** By name, with JSON parsed, and without what follows from the name or is the provider's default. */
function comparable({ topics, queues, subscriptions }: Record<keyof System, any[]>) {
  const isImplied = ([key, value]: [string, string]) =>
    /^(Fifo(Topic|Queue)=|RawMessageDelivery=false|MaximumMessageSize=(262144|1048576))/.test(`${key}=${value}`);
  const entryOf = ({ name, topic, protocol, endpoint, attributes, tags }: any) => {
    const given = Object.entries<string>(attributes).filter((entry) => !isImplied(entry));
    return [
      name ?? `${topic} ${protocol} ${endpoint}`,
      { tags, ...Object.fromEntries(given.map(([key, value]) => [key, parsed(value)])) },
    ];
  };
  return [topics, queues, subscriptions].map((all) => Object.fromEntries(all.map(entryOf)));
}

const queue = (name: string, attributes = {}, tags = {}) => ({ name, arn: arnOf('sqs', name), attributes, tags });
const topic = (name: string, attributes = {}) => ({ name, arn: arnOf('sns', name), attributes, tags: {} });
const to = (topic: string, protocol: string, endpoint: string, attributes = {}) => ({
  topic,
  protocol,
  endpoint,
  attributes,
});
const system = (parts: Partial<System>): System => ({ topics: [], queues: [], subscriptions: [], ...parts });

const differencesElsewhere = [
  /^The limit of 1 MiB for a message, on [45] SQS queues/,
  /^The permissions of 1 subscribed/,
].map((pattern) => expect.stringMatching(pattern));

describe.each([1, 2, 3, 4])('the system of seed %i', (seed) => {
  const seeded = seededSystem(seed);

  test('is synthesized as it is, from the account', async () => {
    const result = await fromAccount(seeded, seed % 2 ? { splitByTag: 'team' } : {});
    expect([result.errors, result.left]).toEqual([[], differencesElsewhere]);
    expect(synthesize(result.folder, { warnings: 'any' }).stack.import).toHaveLength(
      Object.values(seeded).flat().length,
    );
    expect(comparable(systemIn(result))).toEqual(comparable(seeded));
  });

  test('is synthesized as it is, from a state, all of which is released', async () => {
    const result = await imported('state.json', {}, stateOf(seeded));
    expect([result.errors, result.left]).toEqual([[], differencesElsewhere]);
    expect(comparable(systemIn(result))).toEqual(comparable(seeded));
    const types = ['sns_topic', 'sns_topic_subscription', 'sqs_queue', 'sqs_queue_policy'];
    expect(result.removed[0]!.terraform.match(/from = .*/g)).toEqual(
      [...types, 'sqs_queue_redrive_allow_policy', 'sqs_queue_redrive_policy'].map((type) => `from = aws_${type}.all`),
    );
  });
});

describe('reading an account', () => {
  test('pages through 1,001 queues, a few at a time, and only reads', async () => {
    const queues = Array.from({ length: 1001 }, (_, index) => queue(`q${index}`));
    const { ids, server, steps } = await fromAccount(system({ queues }));
    expect(ids).toHaveLength(1001);
    expect(server.calls.filter((action) => !/^(Get|List)/.test(action))).toEqual([]);
    expect(server.connections()).toBeLessThanOrEqual(20);
    expect(steps).toContain('Read 400 of 1001 queues');
  }, 120_000);

  test('reads only what is selected, with its dead-letter queues, and looks up its topics', async () => {
    const { ids, server, folder } = await fromAccount(seededSystem(1), { only: ['sqs:billing-orders'] });
    expect(ids).toEqual(['sqs:billing-dlq', 'sqs:billing-orders', 'sqs:graveyard']);
    expect(server.calls.filter((action) => action.startsWith('Get')).sort()).toEqual([
      ...Array(3).fill('GetQueueAttributes'),
      'GetSubscriptionAttributes',
    ]);
    const { resource } = synthesize(folder, { warnings: 'any' });
    expect(resource.aws_sns_topic).toBeUndefined();
    expect(resource.aws_sns_topic_subscription['orders__sqs__billing-orders'].topic_arn).toBe(
      '${data.aws_sns_topic.orders.arn}',
    );
  });

  test('passes over a queue that is deleted meanwhile', async () => {
    const refuse = (_: string, { QueueUrl = '' }) => (QueueUrl.endsWith('/b') ? 'QueueDoesNotExist' : undefined);
    expect((await fromAccount(system({ queues: [queue('a'), queue('b')] }), { refuse })).ids).toEqual(['sqs:a']);
  });

  const refusing = (call: string, error: string) => ({
    refuse: (action: string) => (action === call ? error : undefined),
  });
  test.each([
    [{ env: { AWS_ACCESS_KEY_ID: '' } }, /^No AWS credentials were found.* Set AWS_PROFILE/],
    [{ env: { AWS_REGION: '' } }, /^No AWS region is set\. Write aws:REGION/],
    [{ source: 'aws:europe' }, /^This names no AWS region/],
    [
      refusing('ListTopics', 'AuthorizationError'),
      /^AWS denied sns:ListTopics\. Allow sns:ListTopics to these credentials\.$/,
    ],
    [refusing('ListQueueTags', 'AccessDenied'), /^AWS denied sqs:ListQueueTags on the queue "a"\. .* --exclude\.$/],
    [refusing('ListTopics', 'ExpiredToken'), /^AWS does not accept the credentials \(ExpiredToken\)/],
  ])('says what is missing, and writes nothing: %#', async (options, error) => {
    const { errors, written } = await fromAccount(system({ queues: [queue('a')] }), options);
    expect([errors, written]).toEqual([[expect.stringMatching(error)], undefined]);
  });
});

describe('what is left as it is', () => {
  const other = { account: '210987654321', region: home.region };

  test.each([
    'https://user:hunter2@example.com/hook',
    'https://user:****@example.com/hook?pwd=hunter2',
    'https://example.com/hook?a=1&api_key=hunter2',
    'https://example.com/hook?Auth=hunter2',
    'https://example.com/services/T01/hunter2hunter2',
    'https://example.com/hook?id=hunter2hunter2',
  ])('the secret in %s goes nowhere', async (url) => {
    const secret = system({ topics: [topic('t')], subscriptions: [to('t', 'https', url)] });
    for (const result of [await fromAccount(secret), await imported('state.json', {}, stateOf(secret))]) {
      expect(result.left).toEqual([
        expect.stringMatching(/^SNS subscription of "https:\/\/example\.com\/\.\.\." .* token/),
      ]);
      expect(result.everything()).not.toMatch(/hunter2|from = aws_sns_topic_subscription/);
    }
  });

  test("pending and other accounts' subscriptions, and what leads to a queue that is gone", async () => {
    const RedrivePolicy = JSON.stringify({ deadLetterTargetArn: arnOf('sqs', 'gone'), maxReceiveCount: 3 });
    const result = await fromAccount({
      topics: [topic('t')],
      queues: [queue('q', { RedrivePolicy }, { 'aws:cloudformation:stack-name': 'old' })],
      subscriptions: [
        to('t', 'email', 'a@example.com', { SubscriptionArn: 'PendingConfirmation' }),
        to('t', 'sqs', arnOf('sqs', 'theirs', other), { Owner: other.account }),
        to('t', 'sqs', arnOf('sqs', 'gone')),
        to(arnOf('sns', 'news', other), 'sqs', arnOf('sqs', 'q')),
        to(arnOf('sns', 'news', other), 'sms', '+15555550100'),
      ],
    });
    expect(result.left).toEqual(
      [
        /"a@example.com" to "t": Its endpoint has not confirmed it/,
        /:gone" to "t": The queue .* does not exist/,
        /:theirs" to "t": It belongs to the account 210987654321/,
        /^The redrive policy of SQS queue "q": .* does not exist/,
        /^The CloudFormation stack "old": It manages SQS queue "q" too/,
        /"\+15555550100" to "news": Neither its topic nor/,
      ].map((pattern) => expect.stringMatching(pattern)),
    );
    expect(edgesOf(synthesize(result.folder, { warnings: 'any' }))).toEqual([
      `sns:${arnOf('sns', 'news', other)} route sqs:q`,
    ]);
  });

  test('a sensitive policy or endpoint, and another region, stay in the old configuration', async () => {
    const Policy = JSON.stringify({ Statement: [{ Sid: 'hunter2' }] });
    const far = { ...queue('far'), arn: arnOf('sqs', 'far', { ...home, region: 'us-east-1' }) };
    const marks = {
      'aws_sqs_queue_policy.all["q"]': { policy: true },
      'aws_sns_topic_subscription.all["0"]': { endpoint: true },
    };
    const parts = {
      topics: [topic('t')],
      queues: [far, queue('q', { Policy })],
      subscriptions: [to('t', 'email', 'hunter2@example.com')],
    };
    const result = await imported('state.json', {}, stateOf(parts, marks));
    expect(result.ids).toEqual(['sns:t', 'sqs:q']);
    expect(result.unexpressed.map(({ subject }) => subject)).toEqual([
      ...Object.keys(marks),
      'aws_sqs_queue.all["far"]',
    ]);
    expect(result.everything()).not.toContain('hunter2');
    expect(result.removed[0]!.terraform.match(/from = (?!.*released).*/g)).toEqual([
      'from = aws_sns_topic.all',
      'from = aws_sqs_queue.all["q"]',
    ]);
    const elsewhere = await imported('state.json', { only: ['far'] }, stateOf(parts));
    expect(elsewhere.config().aws).toEqual({ region: 'us-east-1', accountId: home.account });
  });
});

describe('with documents that exist', () => {
  const running = system({
    topics: [topic('Order_Placed')],
    queues: [queue('billing-in', { VisibilityTimeout: '90', DelaySeconds: '5' }), queue('mail-in')],
    subscriptions: ['billing-in', 'mail-in'].map((name) =>
      to('Order_Placed', 'sqs', arnOf('sqs', name), { FilterPolicy: '{"kind":["b","a"]}' }),
    ),
  });
  const document = (title: string, action: string, sns: object, bindings?: object) => ({
    [`${title}.yaml`]: {
      asyncapi: '3.0.0',
      info: { title, version: '1' },
      channels: { placed: { address: 'order.placed', bindings: { sns } } },
      operations: { it: { action, channel: { $ref: '#/channels/placed' }, bindings } },
    },
  });
  const overlaid = async (files: Files) => {
    const result = await fromAccount(running, { files, documents: Object.keys(files) });
    expect(result.errors).toEqual([]);
    const differences = result.disagreements.map(({ subject, difference }) => `${subject}: ${difference}`);
    return { ...synthesize(result.folder, { warnings: 'any' }), differences };
  };

  test('overlays give the real names, the queue of a receiver and its filter', async () => {
    const { stack, resource, differences } = await overlaid({
      ...document('shop', 'send', {}),
      ...document('billing', 'receive', {}),
    });
    expect(stack.import.map(({ to }: any) => to).sort()).toEqual([
      'aws_sns_topic.Order_Placed',
      'aws_sns_topic_subscription.Order_Placed__sqs__billing-in',
      'aws_sqs_queue.billing-in',
    ]);
    expect(resource.aws_sqs_queue['billing-in']).toMatchObject({ visibility_timeout_seconds: 90, delay_seconds: 5 });
    expect(resource.aws_sns_topic_subscription['Order_Placed__sqs__billing-in'].filter_policy).toBe(
      '{"kind":["b","a"]}',
    );
    expect(differences).toContainEqual(expect.stringMatching(/^operation "it" of "billing": .*"billing-in" was taken/));
    expect(differences).toContainEqual(expect.stringMatching(/^SQS queue "mail-in": It runs, and no document has it/));
  });

  test('a topic named by its ARN gets one subscription, and a setting that differs stays and is listed', async () => {
    const consumers = [{ protocol: 'sqs', endpoint: { name: 'billing-in' } }];
    const bindings = { sns: { consumers }, sqs: { queues: [{ name: 'billing-in', visibilityTimeout: 60 }] } };
    const { stack, resource, differences } = await overlaid(
      document('billing', 'receive', { name: arnOf('sns', 'Order_Placed') }, bindings),
    );
    expect(Object.keys(resource.aws_sns_topic_subscription)).toHaveLength(1);
    expect(stack.import).toHaveLength(2);
    expect(resource.aws_sqs_queue['billing-in']).toMatchObject({ visibility_timeout_seconds: 60, delay_seconds: 5 });
    expect(differences.filter((line) => line.includes('billing-in'))).toEqual([
      'SQS queue "billing-in": visibility_timeout_seconds is 60 in the documents, and 90 in what runs.',
    ]);
  });
});

test('a queue may have the name of a topic that does not feed it', async () => {
  const resources = Object.entries({ aws_sns_topic: 'sns', aws_sqs_queue: 'sqs' }).map(([type, service]) => ({
    ...{ address: `${type}.orders`, mode: 'managed', type },
    values: { name: 'orders', arn: `arn:aws:${service}:eu-west-1:111122223333:orders` },
  }));
  const state = { format_version: '1.0', values: { root_module: { resources } } };
  const { folder } = await imported('state.json', {}, { 'state.json': state });
  const { resource, codes } = synthesize(folder);
  expect([Object.keys(resource).sort(), codes]).toEqual([['aws_sns_topic', 'aws_sqs_queue'], []]);
});

import { composedArn, composedUrl, producer, queueWith, throughQueue, topicWith } from '../aws/support';
import { check, document, synthesize } from '../support';

const service = (title: string, sends: string, receives: string) =>
  document(title, {
    [sends]: { send: { sns: {} } },
    [receives]: { receive: throughQueue({ endpoint: { name: title } }, { name: title }) },
  });
const mutual = {
  'orders.yaml': service('orders', 'placed', 'paid'),
  'billing.yaml': service('billing', 'paid', 'placed'),
};
const addressesOf = (stack: any) =>
  Object.entries<object>(stack.resource).flatMap(([type, byName]) =>
    Object.keys(byName).map((name) => `${type}.${name}`),
  );
const dependenciesOf = ({ files }: ReturnType<typeof synthesize>) =>
  Object.fromEntries(
    Object.values<any>(JSON.parse(files.get('manifest.json')!).stacks).map(({ name, dependencies }) => [
      name,
      dependencies,
    ]),
  );

describe('stackPer: application', () => {
  const settings = { stackPer: 'application', environments: { prod: {} } };

  test('services that consume each other make no cycle', () => {
    const result = synthesize(mutual, { settings });
    expect(dependenciesOf(result)).toEqual({
      'prod-aws-billing': [],
      'prod-aws-orders': [],
      'prod-aws-billing--wiring': ['prod-aws-billing', 'prod-aws-orders'],
      'prod-aws-orders--wiring': ['prod-aws-billing', 'prod-aws-orders'],
    });
    expect(addressesOf(result.stacks['prod-aws-billing'])).toEqual(['aws_sns_topic.paid', 'aws_sqs_queue.billing']);
    expect(
      result.stacks['prod-aws-billing--wiring'].resource.aws_sns_topic_subscription.placed__sqs__billing,
    ).toMatchObject({
      topic_arn: composedArn('sns', 'placed'),
      endpoint: composedArn('sqs', 'billing'),
      depends_on: ['aws_sqs_queue_policy.billing'],
    });
  });

  test('the addresses are those of one stack for the platform', () => {
    expect(Object.values(synthesize(mutual, { settings }).stacks).flatMap(addressesOf).sort()).toEqual(
      addressesOf(synthesize(mutual).stack).sort(),
    );
  });

  test.each([
    ['as references', { settings: { ...settings, documents: ['billing.yaml'], references: ['*.yaml'] } }],
    ['left unnamed on the command line', { settings, documents: ['billing.yaml'] }],
  ])("a team's own run, with the others %s, gives its stacks byte for byte", (_, options) => {
    const whole = synthesize(mutual, { settings }).files;
    const own = [...synthesize(mutual, options).files].filter(([path]) => path !== 'manifest.json');
    expect(own.map(([path]) => path.split('/')[1])).toEqual([
      'prod-aws-billing',
      'prod-aws-billing',
      'prod-aws-billing--wiring',
      'prod-aws-billing--wiring',
    ]);
    expect(own).toEqual(own.map(([path]) => [path, whole.get(path)]));
  });

  test("producers that subscribe each other's queues wait for one another as far as they can", () => {
    const pushing = (title: string, queue: string) =>
      document(title, {
        [`from-${title}`]: { send: { sns: throughQueue({ endpoint: { name: queue } }).sns } },
        [title]: { bindings: { sqs: { queue: { name: title } } }, receive: true },
      });
    const dependencies = dependenciesOf(
      synthesize({ 'a.yaml': pushing('a', 'b'), 'b.yaml': pushing('b', 'a') }, { settings }),
    );
    expect([dependencies['prod-aws-a--wiring'], dependencies['prod-aws-b--wiring']]).toEqual([
      ['prod-aws-a', 'prod-aws-b', 'prod-aws-b--wiring'],
      ['prod-aws-a', 'prod-aws-b'],
    ]);
  });
});

test.each<[object | undefined, object]>([
  [undefined, { backend: { local: { path: '../../../terraform.prod-aws.tfstate' } } }],
  [{ local: { folder: 'state' } }, { backend: { local: { path: '../../../state/terraform.prod-aws.tfstate' } } }],
  [
    { s3: { bucket: 'b', region: 'eu-west-1' } },
    {
      backend: {
        s3: {
          bucket: 'b',
          region: 'eu-west-1',
          key: 'asyncapi-tf/prod-aws.tfstate',
          encrypt: true,
          use_lockfile: true,
        },
      },
    },
  ],
  [
    { s3: { bucket: 'b', keyPrefix: 'shop/', dynamodbTable: 't' } },
    { backend: { s3: { bucket: 'b', key: 'shop/prod-aws.tfstate', encrypt: true, dynamodb_table: 't' } } },
  ],
  [{ gcs: { bucket: 'b' } }, { backend: { gcs: { bucket: 'b', prefix: 'asyncapi-tf/prod-aws' } } }],
  [
    { azurerm: { storageAccountName: 's', containerName: 'c' } },
    { backend: { azurerm: { storage_account_name: 's', container_name: 'c', key: 'asyncapi-tf/prod-aws.tfstate' } } },
  ],
  [
    { http: { address: 'https://me:secret@example.com/{stack}', lockAddress: 'https://example.com/{stack}/lock' } },
    {
      backend: { http: { address: 'https://example.com/prod-aws', lock_address: 'https://example.com/prod-aws/lock' } },
    },
  ],
  [
    { cloud: { organization: 'shop', workspacePrefix: 'm-' } },
    { cloud: { organization: 'shop', workspaces: { name: 'm-prod-aws' } } },
  ],
])('the backend %j has a key for each stack', (backend, expected) => {
  const { terraform } = synthesize(producer(), { settings: { environments: { prod: { backend } } } }).stack;
  expect({ ...terraform, required_providers: undefined }).toEqual(expected);
});

test('a backend that all stacks would share is refused', () => {
  expect(
    check(producer(), { settings: { backend: { http: { address: 'https://example.com/state' } } } }).codes,
  ).toEqual(['error invalid-value']);
});

describe('adopt', () => {
  const importsWith = (adopt: unknown) =>
    synthesize(topicWith(throughQueue()), { settings: { adopt, namePrefix: 'p-' } }).stack;
  const topic = { to: 'aws_sns_topic.orders', id: composedArn('sns', 'p-orders') };
  const queue = { to: 'aws_sqs_queue.billing', id: composedUrl('p-billing') };

  test.each([
    [true, [topic, queue]],
    [false, undefined],
    [['bill*'], [queue]],
    [['sns:orders'], [topic]],
  ])('%j imports what it names', (adopt, expected) => {
    expect(importsWith(adopt).import).toEqual(expected);
  });

  test('finds it by its name on the platform', () => {
    expect(importsWith(['billing']).import[0].id).toMatch(/\/p-billing$/);
  });
});

test('protect keeps what holds messages from being destroyed, and nothing else', () => {
  const { resource } = synthesize({ 'a.yaml': queueWith({}), 'b.yaml': producer() }, { settings: { protect: true } });
  expect([resource.aws_sqs_queue.jobs.lifecycle, resource.aws_sns_topic.orders.lifecycle]).toEqual([
    { prevent_destroy: true },
    undefined,
  ]);
});

test('source positions are in a file beside the Terraform', () => {
  const { files } = synthesize({ 'api/orders.yaml': producer({ name: 'orders' }) });
  expect(JSON.parse(files.get('stacks/aws/sources.json')!).resources['aws_sns_topic.orders']).toEqual({
    file: 'api/orders.yaml',
    line: 10,
    column: 15,
    application: 'orders',
  });
  expect(files.get('stacks/aws/cdk.tf.json')).not.toContain('orders.yaml');
});

test('a shared stack that is written for only some of its documents gets a warning', () => {
  const codesWith = (settings: object, isToBeWritten: boolean) =>
    check(mutual, { settings, documents: ['billing.yaml'], isToBeWritten }).codes;
  expect([codesWith({}, true), codesWith({}, false), codesWith({ stackPer: 'application' }, true)]).toEqual([
    ['warning partial-stack'],
    [],
    [],
  ]);
});

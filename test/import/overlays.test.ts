import { check, document, edgesOf, type Files } from '../support';
import { binding, exchange, importing, queue } from './importing';

async function overlaid(documents: Record<string, object>, definitions: object, request = {}) {
  const files: Files = { 'definitions.json': definitions };
  for (const [name, content] of Object.entries(documents)) files[`services/${name}.yaml`] = content;
  const result = await importing(files, { documents: ['services'], ...request });
  const checked = check(result.out);
  const planned = checked.compilation.environments[0]!.stacks.flatMap(({ resources }) => resources);
  return {
    ...result,
    problems: checked.codes.filter((code) => !code.startsWith('note')),
    edges: edgesOf(checked)
      .map((edge) => edge.replace(/(amqp-\w+|application):/g, ''))
      .sort(),
    /** Of what can be adopted, that which an apply would create. */
    created: planned
      .filter(({ resource, importId }) => resource.spec.importId && !importId)
      .map(({ resource }) => resource.address),
  };
}

const onYard = (more: object = {}) => ({ amqp: { is: 'routingKey', exchange: { name: 'yard', ...more } } });
const yard = {
  exchanges: [exchange('yard'), exchange('dlx', 'fanout')],
  queues: [queue('labels', { arguments: { 'x-queue-type': 'quorum', 'x-dead-letter-exchange': 'dlx' } }), queue('dlq')],
  bindings: [binding('yard', 'labels', 'crate.packed'), binding('yard', 'labels', 'box.#'), binding('dlx', 'dlq')],
};
const flowOfYard = [
  'dlx route dlq',
  'labels dead-letter dlx',
  'labels receive depot',
  'yard route labels if box.#',
  'yard route labels if crate.packed',
];
const receiving = (key: string, bindings?: object) => ({
  action: 'receive',
  channel: { $ref: `#/channels/${key}` },
  bindings,
});
const labels = { name: 'labels', durable: true, exclusive: false, autoDelete: false, vhost: '/' };
const info = { title: 'Depot', version: '1.0.0' };

test.each(
  Object.entries({
    'by hand': document('Depot', { 'crate.packed': { bindings: onYard({ type: 'topic' }), receive: true } }),
    'in 2.x': {
      asyncapi: '2.6.0',
      info,
      channels: { 'crate.packed': { bindings: onYard({ type: 'topic' }), publish: { message: {} } } },
    },
    'by Springwolf': {
      asyncapi: '3.0.0',
      info: { ...info, 'x-generator': 'springwolf' },
      channels: {
        'yard_crate.packed': { address: 'yard_crate.packed', bindings: onYard({ type: 'topic' }) },
        labels: { address: 'labels', bindings: { amqp: { is: 'queue', queue: labels } } },
      },
      operations: { print: receiving('yard_crate.packed') },
    },
    'by FastStream': {
      asyncapi: '3.0.0',
      info,
      channels: {
        'labels:yard:OnPacked': { address: 'crate.packed', bindings: { amqp: { is: 'queue', queue: labels } } },
      },
      operations: {
        'labels:yard:OnPackedSubscribe': receiving('labels:yard:OnPacked', { amqp: { cc: ['crate.packed'] } }),
      },
    },
  }),
)('a document written %s gets the real queue, its bindings, arguments and dead-letter route', async (_name, depot) => {
  const result = await overlaid({ depot }, yard);
  expect(result).toMatchObject({ edges: flowOfYard, problems: [], created: [], differences: [] });
  expect(Object.keys(result.files)).toEqual(['asyncapi-tf.yaml', 'depot.overlay.yaml']);
  // The document makes that binding itself, and can still change it.
  expect(result.texts['depot.overlay.yaml']).not.toMatch(/- crate\.packed/);
});

test('documents that say all get no overlay', async () => {
  const { out } = await importing({ 'definitions.json': yard });
  const { files, differences } = await importing({ 'definitions.json': yard }, { documents: [out] });
  expect([Object.keys(files), differences]).toEqual([['asyncapi-tf.yaml'], []]);
});

test('where a document says otherwise it wins, and the difference is listed', async () => {
  const amqp = { exchange: { name: 'yard', type: 'topic' }, queue: { name: 'labels', 'x-infra': { type: 'classic' } } };
  const depot = document('Depot', {
    a: { bindings: { amqp }, receive: { amqp: { cc: ['crate.sent'] } } },
    planned: { bindings: { amqp: { queue: { name: 'planned' } } } },
  });
  const { differences, created } = await overlaid({ depot }, { ...yard, queues: [...yard.queues, queue('other')] });
  expect(differences).toEqual([
    'classic queue "planned": It is not among what was imported, so an apply would create it.',
    'classic queue "other": It runs, and no document has it. It stays as it is.',
    'topic exchange "yard": The documents make it route to classic queue "labels" for "crate.sent". What runs does not do so in this way, so an apply would add it.',
    'classic queue "labels": x-queue-type is "classic" in the documents, and "quorum" in what runs.',
  ]);
  expect(created).toEqual(['rabbitmq_queue.planned']);
});

test('a queue is not guessed among several, but for one that has the name of the application', async () => {
  const receiver = (title: string) => document(title, { 'crate.packed': { bindings: onYard(), receive: true } });
  const names = ['billing.crates', 'first', 'second'];
  const { files, differences } = await overlaid(
    { billing: receiver('Billing'), depot: receiver('Depot') },
    {
      exchanges: [exchange('yard')],
      queues: names.map((name) => queue(name)),
      bindings: names.map((name) => binding('yard', name, 'crate.*')),
    },
  );
  expect(Object.values(files['billing.overlay.yaml'].operations)).toEqual([
    { bindings: { amqp: { 'x-infra': { queue: { name: 'billing.crates' }, routingKeys: ['crate.*'] } } } },
  ]);
  expect([files['depot.overlay.yaml'], differences!.slice(0, 2)]).toEqual([
    undefined,
    [
      expect.stringContaining('of "billing": It names no queue, and "billing.crates" was taken because'),
      expect.stringContaining('of "depot": It names no queue, and could read "billing.crates", "first" or "second"'),
    ],
  ]);
});

test("a receiver gets the headers of its binding, and the type of an exchange that stays someone else's", async () => {
  const amqp = { exchange: { name: 'yard' }, queue: { name: '{env}-labels' } };
  const result = await overlaid(
    { depot: document('Depot', { crates: { bindings: { amqp }, receive: true } }) },
    {
      exchanges: [exchange('yard', 'headers')],
      queues: [queue('prod-labels')],
      bindings: [binding('yard', 'prod-labels', '', { arguments: { 'x-match': 'any', size: 'S', kind: 'box' } })],
    },
    { variables: { env: 'prod' } },
  );
  expect(result).toMatchObject({
    ids: ['amqp-queue:prod-labels'],
    edges: ['prod-labels receive depot', 'yard route prod-labels if kind = "box" or size = "S"'],
    problems: [],
    created: [],
    differences: [],
  });
});

test('a policy that the documents make is not adopted a second time', async () => {
  const amqp = { queue: { name: 'labels', 'x-infra': { messageTtl: 5 } } };
  const policies = [{ vhost: '/', name: 'asyncapi-labels', pattern: '^labels$', definition: { 'message-ttl': 5 } }];
  const depot = document('Depot', { labels: { bindings: { amqp } } });
  const { files, left } = await overlaid({ depot }, { queues: [queue('labels')], policies });
  expect([files['asyncapi-tf.yaml'].adopt, left]).toEqual([['amqp-queue:labels'], ['policy "asyncapi-labels"']]);
});

test('the dead-letter exchange that a policy names is added, with its queue', async () => {
  const policies = [{ name: 'dead', vhost: '/', pattern: '^labels', definition: { 'dead-letter-exchange': 'dlx' } }];
  const depot = document('Depot', { 'crate.packed': { bindings: onYard({ type: 'topic' }), receive: true } });
  const result = await overlaid({ depot }, { ...yard, queues: [queue('labels'), queue('dlq')], policies });
  expect(result).toMatchObject({ edges: flowOfYard, differences: [], created: [], problems: [] });
});

import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { silently } from '../../src/diagnostics/diagnostics';
import { FlowIndex } from '../../src/flow/flow-index';
import { compare } from '../../src/review/diff/compare';
import { Version } from '../../src/review/diff/version';
import { pictureOf } from '../../src/review/graph/picture';
import { toSvg } from '../../src/review/graph/svg';
import { readPlan } from '../../src/review/plan/read';
import { reviewPlan } from '../../src/review/plan/review';
import { markdownReport } from '../../src/review/reports/markdown';
import { findStarts, namesOfChannels } from '../../src/review/starts';
import { trace } from '../../src/review/trace';
import { app, infra, on, queue } from '../rabbitmq/support';
import { cli, document, examples, project, repository } from '../support';
import { diff, environmentsOf, judged } from './support';

test.each(examples)('$name can be created, deleted, drawn and traced', ({ folder }) => {
  const environments = environmentsOf(folder);
  const created = judged(compare([], environments));
  expect(new Set(created.changes.map(({ action }) => action))).toEqual(new Set(['create']));
  expect(created.risky.filter((line) => !line.startsWith('access'))).toEqual([]);
  const deleted = judged(compare(environments, []));
  expect(deleted.changes.filter(({ kind }) => kind !== 'stack')).toHaveLength(created.changes.length);
  for (const { verdict } of [created, deleted]) expect(markdownReport(verdict)).not.toMatch(/undefined|\[object|NaN/);

  const { flow } = environments[0]!.topology;
  const index = new FlowIndex(flow);
  expect(toSvg(pictureOf(flow.nodes, index, () => true))).not.toMatch(/undefined|NaN/);
  for (const address of namesOfChannels(flow.nodes)) {
    const [{ node, routingKey }] = findStarts(index, address) as [any];
    const { reached, missed } = trace(index, node, { attributes: new Map(), routingKey });
    expect(reached.length + missed.length).toBe(index.downstream(node).length);
  }
});

test.each(examples)('review takes a plan that deletes $name for what diff does', ({ folder }) => {
  const environments = environmentsOf(folder).slice(0, 1);
  const version = new Version(environments[0]);
  const resource_changes = Array.from(version.placed.values(), ({ resource }) => ({
    address: resource.address,
    type: resource.spec.type,
    name: resource.name,
    change: { actions: ['delete'], before: version.argumentsOf(resource), after: null },
  }));
  const plan = readPlan(
    join(project({ 'plan.json': { format_version: '1.2', resource_changes } }), 'plan.json'),
    silently,
  )!;
  const lost = ({ changes }: ReturnType<typeof judged>) =>
    changes
      .filter(({ risk }) => risk === 'data-loss')
      .map(({ address }) => address)
      .sort();
  for (const documents of [[], environments]) {
    const reviewed = judged(reviewPlan(plan, documents));
    expect(reviewed.changes).toHaveLength(resource_changes.length);
    expect(lost(reviewed)).toEqual(lost(judged(compare(environments, []))));
  }
});

test.each([
  ['kafka', 'partitions: 6', 'partitions: 3', 'data-loss replace Kafka topic billing.invoices > billing'],
  [
    'kafka',
    'cents, type: long',
    'cents, type: string',
    'schema update schema subject billing.invoices-value > billing',
  ],
  ['googlepubsub', '"checked"', '"raw"', 'data-loss replace Pub/Sub subscription weather-readings > weather'],
  ['solace', '{region}/placed', 'eu/placed', 'delivery delete queue subscription shop → billing > billing'],
  ['jms', 'orders.in', 'orders.new', 'delivery update broker file activemq.xml > dispatch'],
  [
    'http',
    'address: /orders',
    'address: /purchases',
    'delivery delete gateway route orders POST /orders → orders-orders > orders',
  ],
  ['ws', 'const: say', 'const: talk', 'delivery delete gateway route chat-chat → chat-chat (say) > chat'],
])('in the %s example, %s to %s', (name, from, to, line) => {
  const [base, head] = [join(repository, 'examples', name), project()];
  cpSync(base, head, { recursive: true });
  writeFileSync(join(head, 'asyncapi.yaml'), readFileSync(join(base, 'asyncapi.yaml'), 'utf8').replace(from, to));
  expect(diff(base, head).risky).toContain(line);
});

describe('RabbitMQ', () => {
  const system = (address: string, routingKeys: string | string[], settings: object = {}) => ({
    'a.yaml': document('Orders', { [address]: on('orders', 'topic', { send: true }) }),
    'b.yaml': document('Billing', {
      all: on('orders', undefined, { receive: infra({ queue: { name: 'billing', ...settings }, routingKeys }) }),
    }),
  });

  test('a trigger replaces the queue, and that its binding', () => {
    expect(diff(system('a.b', 'a.*'), system('a.b', 'a.*', { type: 'quorum' })).lines).toEqual([
      'data-loss replace RabbitMQ queue billing > billing',
      'delivery replace binding orders → billing > billing',
      'safe update queue declaration billing',
    ]);
  });

  test('an adopted queue is kept as it is, and the report says so', () => {
    const { lines, reasons } = diff(app({ jobs: queue() }), app({ jobs: queue({ maxPriority: 5 }) }), {
      settings: { adopt: true },
    });
    expect(lines).toContain('safe keep RabbitMQ queue jobs');
    expect(reasons).toEqual(['Terraform is told to ignore the change of settings']);
  });

  test('a wider binding in the place of another leaves a gap, unless it was there before', () => {
    const { risky, reasons } = diff(system('a.b', 'a.*'), system('a.b', 'a.#'));
    expect(risky).toEqual(['delivery delete binding orders → billing > billing']);
    expect(reasons).toEqual([expect.stringContaining('Terraform may delete this one first')]);
    expect(diff(system('a.b', ['a.*', 'a.#']), system('a.b', 'a.#')).risky).toEqual([]);
  });

  test('a binding goes dry when the sender changes its key, though no resource changes', () => {
    expect(diff(system('a.b', 'a.*'), system('c.b', 'a.*')).lines).toEqual([
      'delivery update route orders → billing > billing',
    ]);
    expect(diff(system('a.b', 'a.*'), system('a.c', 'a.*')).lines).toEqual([]);
  });

  test("trace takes the senders' key, unless it is given one", () => {
    const folder = project(system('order.{region}', 'order.eu'));
    const run = (...args: string[]) => cli(['trace', ...args, '.'], folder).stdout;
    expect(run('order.eu')).toMatch(/with the key "order.eu"\n.*Reaches billing\.\n$/s);
    expect(run('orders', '--routing-key', 'order.us')).toContain('"order.us" does not match "order.eu"');
  });
});

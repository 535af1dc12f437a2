import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { layOut } from '../../src/review/graph/layout';
import { toMermaid } from '../../src/review/graph/mermaid';
import type { Picture } from '../../src/review/graph/picture';
import { toSvg } from '../../src/review/graph/svg';
import { cli, document, project } from '../support';
import { shop, system } from './support';

const run = (files: any, ...args: string[]) => cli(['graph', '.', ...args], project(files));
const pictureOf = (files: any, ...args: string[]): Picture =>
  JSON.parse(run(files, '--format', 'json', ...args).stdout);
const small = shop({ filterPolicy: { kind: ['a', 'b'] } }, { redrivePolicy: { deadLetterQueue: { name: 'failed' } } });

test('Mermaid shows applications, topics, queues, filters and dead letters', () => {
  expect(
    run(small)
      .stdout.split('\n')
      .filter((line) => !/class/.test(line)),
  ).toEqual([
    'flowchart LR',
    '  n0["billing"]',
    '  n1["orders"]',
    '  n2{{"orders<br>SNS topic"}}',
    '  n3(["billing<br>SQS queue"])',
    '  n4(["failed<br>SQS queue"])',
    '  n3 -.->|"dead letters"| n4',
    '  n3 --> n0',
    '  n2 -->|"kind#58; #91;a, b#93;"| n3',
    '  n1 --> n2',
    '',
  ]);
});

test("a focus shows where an application's messages come from and go to, and no neighbour's", () => {
  const shipping = document('Shipping', {
    orders: {
      receive: {
        sns: { consumers: [{ protocol: 'sqs', endpoint: { name: 'parcels' } }] },
        sqs: { queues: [{ name: 'parcels' }] },
      },
    },
  });
  const idsFor = (name: string) =>
    pictureOf({ ...small, 'shipping.yaml': shipping }, '--focus', name).nodes.map(({ id }) => id);
  expect(idsFor('billing')).toEqual([
    'application:billing',
    'application:orders',
    'sns:orders',
    'sqs:billing',
    'sqs:failed',
  ]);
  expect(idsFor('orders')).toEqual([
    'application:billing',
    'application:orders',
    'application:shipping',
    'sns:orders',
    'sqs:billing',
    'sqs:parcels',
  ]);
  expect(run(small, '--focus', 'biling')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Did you mean "billing"?'),
  });
});

test('a hundred channels are laid out as small flows, in a shape that fits a screen, with nothing on top of another', () => {
  const parts = layOut(pictureOf(system(100)))!;
  const boxes = parts.flatMap((part) =>
    [...part.nodes, ...part.edges.flatMap(({ label }) => label ?? [])].map((box) => ({
      ...box,
      x: box.x + part.x,
      y: box.y + part.y,
    })),
  );
  const overlapping = boxes.filter((one, index) =>
    boxes
      .slice(index + 1)
      .some(
        (other) =>
          Math.abs(one.x - other.x) < (one.width + other.width) / 2 &&
          Math.abs(one.y - other.y) < (one.height + other.height) / 2,
      ),
  );
  expect([parts.length, boxes.length, overlapping]).toEqual([100, 525, []]);
  const ratio = Math.max(...boxes.map(({ x }) => x)) / Math.max(...boxes.map(({ y }) => y));
  expect(ratio).toBeGreaterThan(0.5);
  expect(ratio).toBeLessThan(2);
});

test('past what Mermaid draws, a warning says so', () => {
  expect(run(system(130))).toMatchObject({ status: 0, stderr: expect.stringContaining('warning large-graph') });
});

test.each([
  '"]; click n0 call x()',
  '<script>&amp;</script>',
  '`**a**`',
  '%%{init}%%',
  'direction TB',
  'a\nb\0\ud800',
  'constructor',
])('the name %j stays text', (name) => {
  const picture: Picture = {
    nodes: [
      { id: name, kind: 'queue', name, caption: name },
      { id: 'b', kind: 'application', name: 'b' },
    ],
    edges: [{ from: name, to: 'b', kind: 'receive', labels: [name] }],
  };
  const [, node, , edge] = toMermaid(picture).split('\n');
  const text = '(?:[\\p{L}\\d ,./_-]|#\\d+;)+';
  expect(node).toMatch(new RegExp(`^  n0\\(\\["${text}<br>${text}"\\]\\)$`, 'u'));
  expect(edge).toMatch(new RegExp(`^  n0 -->\\|"${text}"\\| n1$`, 'u'));
  const svg = toSvg(picture)!;
  expect(XMLValidator.validate(svg)).toBe(true);
  expect(new XMLParser({ htmlEntities: true }).parse(svg).svg.g.g[0].title).toBe(
    name.replace(/[\p{Cc}\p{Cs}]/gu, '\ufffd'),
  );
});

test('no flow is an empty picture', () => {
  expect(XMLValidator.validate(toSvg({ nodes: [], edges: [] })!)).toBe(true);
});

import { execFileSync } from 'node:child_process';
import { toMermaid } from '../../src/review/graph/mermaid';
import { markdownReport } from '../../src/review/reports/markdown';
import { cli, examples, repository } from '../support';
import { diff, shop } from './support';

// Mermaid is an ES module. Its HTML sanitizer needs a browser and has no part in parsing, so it passes text through.
const parser = `
  import { readFileSync } from 'node:fs';
  import purify from 'dompurify';
  Object.assign(purify, { addHook() {}, sanitize: (text) => text });
  const { default: mermaid } = await import('mermaid');
  const results = [];
  for (const text of JSON.parse(readFileSync(0, 'utf8'))) {
    try {
      await mermaid.parse(text);
      const { db } = await mermaid.mermaidAPI.getDiagramFromText(text);
      results.push({ nodes: db.getVertices().size, edges: db.getEdges().length, direction: db.getDirection() });
    } catch (error) {
      results.push({ error: error.message });
    }
  }
  console.log(JSON.stringify(results));
`;

const parsed = (diagrams: string[]) =>
  JSON.parse(
    execFileSync(process.execPath, ['--input-type=module', '-e', parser], {
      cwd: repository,
      input: JSON.stringify(diagrams),
      encoding: 'utf8',
    }),
  );

const hostileNames = [
  ...[
    '',
    ' ',
    'end',
    'graph TD',
    'direction TB',
    'direction\u00a0TB',
    'subgraph x',
    'click n0 href "https://example.com"',
  ],
  ...['a"] --> x["b', 'a|b', '`**a**`', '<script>alert(1)</script>', '%%{init: {"theme": "dark"}}%%', '%% note'],
  ...[
    'a\nn0 --> n9',
    'a;b',
    '#quot;',
    'style n0 fill:#f00;',
    'classDef a fill:#f00;',
    '{{a}}',
    '[/a\\]',
    'a@{ shape: circle }',
  ],
  ...['accTitle: a', '---', '$$a$$', 'fa:fa-car', '注文 🚚', 'x'.repeat(500)],
];

function pictureOf(name: string) {
  const nodes = (['application', 'topic', 'queue', 'endpoint'] as const).map((kind) => ({
    id: kind,
    kind,
    name,
    caption: name,
  }));
  const edges = nodes.slice(1).map(({ id }, index) => ({
    from: nodes[index]!.id,
    to: id,
    kind: index ? 'route' : 'dead-letter',
    labels: [name, 'x'],
  }));
  return toMermaid({ nodes, edges } as any);
}

test("Mermaid's parser reads in our diagrams the nodes and edges that we wrote, and no others", () => {
  const comment = markdownReport(diff(shop(), shop({ filterPolicy: { kind: ['a"|b'] } })).verdict);
  const diagrams = [
    cli(['graph'], examples.find(({ name }) => name === 'shop')!.folder).stdout,
    /```mermaid\n(.*?)```/s.exec(comment)![1]!,
    ...hostileNames.map(pictureOf),
  ];
  const [broken, ...results] = parsed(['flowchart LR\n  a["b" -->', ...diagrams]);
  expect(broken.error).toContain('Parse error');
  expect(results).toEqual(
    diagrams.map((text) => ({
      nodes: text.match(/^ {2}n\d+[[{(]/gm)!.length,
      edges: text.match(/^ {2}n\d+ -/gm)!.length,
      direction: 'LR',
    })),
  );
});

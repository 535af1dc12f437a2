import { compile } from '../src/compile';
import { Diagnostics, fails } from '../src/diagnostics/diagnostics';
import { suggest } from '../src/diagnostics/nearest';
import { startOf } from '../src/diagnostics/position';
import { reviewCodes } from '../src/diagnostics/review-codes';
import { Version } from '../src/review/diff/version';
import { mostNodesInPart } from '../src/review/graph/layout';
import { mermaidLimits, toMermaid } from '../src/review/graph/mermaid';
import { pictureOf, type Picture } from '../src/review/graph/picture';
import { toSvg } from '../src/review/graph/svg';
import { quote } from '../src/support/text';
import { UsageError } from './exit';
import type { Invocation } from './invocation';
import { clearProgress, finish } from './terminal';
import { withoutNotes } from './verdict';

function draw(picture: Picture, format: string, found: Diagnostics): string | undefined {
  const [code, at] = [reviewCodes['large-graph'], startOf('--format')];
  if (format === 'svg') {
    const svg = toSvg(picture);
    const message = `More than ${mostNodesInPart} nodes are connected to each other, which is too many to lay out.`;
    if (svg === undefined) found.report(code, at, message, 'Draw one application with --focus.', { severity: 'error' });
    return svg;
  }
  const text = toMermaid(picture);
  if (picture.edges.length > mermaidLimits.edges || text.length > mermaidLimits.characters) {
    const message = `By default Mermaid draws no more than ${mermaidLimits.edges} edges and ${mermaidLimits.characters} characters.`;
    found.report(code, at, message, 'Use --format svg, or --focus on one application.');
  }
  return text;
}

export function run(invocation: Invocation): number {
  const compilation = compile(invocation.request);
  const diagnostics = withoutNotes(compilation.diagnostics);
  const [first] = compilation.environments;
  if (!first || fails(diagnostics)) return finish(invocation, { diagnostics });
  const { nodes } = first.topology.flow;
  const name = invocation.text('focus');
  const application = first.applications.find((candidate) => candidate.name === name);
  if (name !== undefined && !application) {
    clearProgress();
    throw new UsageError(
      `There is no application ${quote(name)}. ${suggest(
        name,
        first.applications.map((one) => one.name),
      )}`,
    );
  }
  const version = new Version(first);
  const focus = application && first.topology.flow.application(application);
  const picture = pictureOf(nodes, version.flow, (one) => version.provisions(one), focus);
  if (invocation.format === 'json')
    return finish(invocation, { diagnostics, json: { environment: version.name ?? null, ...picture } });
  const found = new Diagnostics();
  const text = draw(picture, invocation.format, found);
  return finish(invocation, { diagnostics: [...diagnostics, ...found.sorted()], text });
}

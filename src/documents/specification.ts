import { codes } from '../diagnostics/codes';
import type { Node } from '../input/nodes';
import { documentOf } from '../input/patch';
import type { Value } from '../input/value';
import type { Json } from '../support/json';
import type { Application } from './model';

/**
 * The document as one tree for the parser, which must not read files or URLs itself: `$ref`s to other files are
 * expanded here, within the project's boundary. Bindings are left out, because the parser refuses current ones.
 */
function bundled(value: Value, application: Application, ancestors: ReadonlySet<Node>): Json {
  const { node, written } = value;
  if (!node || ancestors.has(node)) return {};
  const ref = written?.kind === 'map' && written !== node && !written.patches ? written.entries.get('$ref') : undefined;
  if (ref?.kind === 'scalar' && documentOf(ref.file) === application.file && ref.text.startsWith('#'))
    return { $ref: ref.text };
  if (node.kind === 'scalar') return node.value;
  const inner = new Set(ancestors).add(node);
  if (node.kind === 'list') return value.items().map((item) => bundled(item, application, inner));
  const kept = value.entries().filter((child) => child.key !== 'bindings');
  return Object.fromEntries(kept.map((child) => [child.key, bundled(child, application, inner)]));
}

/** What the official parser's rules refuse. No resource depends on it, so each finding is a warning. */
export async function checkSpecification(application: Application, root: Value): Promise<void> {
  const { Parser, DiagnosticSeverity } = require('@asyncapi/parser') as typeof import('@asyncapi/parser');
  const refuse = (): string => '{}';
  const resolvers = ['file', 'http', 'https'].map((schema) => ({ schema, order: 0, read: refuse }));
  const parser = new Parser({ __unstable: { resolver: { resolvers } } });
  const source = root.lenient();
  for (const finding of await parser.validate(JSON.stringify(bundled(source, application, new Set())))) {
    if (Number(finding.severity) !== Number(DiagnosticSeverity.Error)) continue;
    const place = finding.path.reduce<Value>(
      (value, step) => (value.kind === 'list' ? value.items()[Number(step)] : undefined) ?? value.get(String(step)),
      source,
    );
    const hint = `Follow the AsyncAPI specification (rule ${finding.code}). No resource depends on this.`;
    source.report(codes['spec-violation'], place.at, finding.message, hint);
  }
}

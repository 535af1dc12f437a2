import { locate } from '../../diagnostics/position';
import { describeNode, type FlowIndex } from '../../flow/flow-index';
import type { FlowNode } from '../../flow/graph';
import { listed, quote, shortened, withoutLogins } from '../../support/text';
import type { Hop, Trace } from '../trace';
import { painter, type Paint } from './text';
import { atMost, plain } from './wording';

const deepest = 20;

function limitsOf({ onlyWithKeys, sharedWith }: Pick<Hop, 'onlyWithKeys' | 'sharedWith'>): string[] {
  return [
    ...(onlyWithKeys ? [`only with the key ${listed(onlyWithKeys.map(quote))}`] : []),
    ...(sharedWith ? [`in turns with ${listed(sharedWith, 'and')}`] : []),
  ];
}

function hopLines(hop: Hop, flow: FlowIndex, paint: Paint, depth: number): string[] {
  const indent = '  '.repeat(Math.min(depth, deepest));
  const { node, by, stops, next } = hop;
  if (by) {
    const filter = by.filter ? paint('2', plain(`  matches ${shortened(by.filter.text, 100) || '""'}`)) : '';
    return [
      `${indent}${paint('32', '✓')} ${plain([describeNode(node), ...(by.isFallback ? ['as no binding matches'] : []), ...limitsOf(hop)].join(', '))}${filter}`,
      ...next.flatMap((child) => hopLines(child, flow, paint, depth + 1)),
    ];
  }
  const readers = node.kind === 'application' ? [] : flow.consumersOf(node);
  const reasons = stops.map(({ edge, reason }) => {
    const { file, line } = locate(edge.at);
    return `${plain(shortened(reason, 400))}  ${paint('2', plain(`${file}:${line}`))}`;
  });
  return [
    `${indent}${paint('31', '✗')} ${plain(describeNode(node) + (readers.length > 0 ? `, read by ${listed(readers, 'and')}` : ''))}`,
    ...atMost(10, reasons).map((reason) => `${indent}  - ${reason}`),
  ];
}

const applicationsOf = (nodes: readonly FlowNode[]): string[] =>
  nodes.flatMap(({ kind, name }) => (kind === 'application' ? name : []));

function conclusionOf({ reached, missed, limits }: Trace): string {
  const got = reached.flatMap((node) => {
    const clauses = limitsOf(limits.get(node) ?? {});
    return applicationsOf([node]).map((name) => (clauses.length > 0 ? `${name} (${clauses.join(', ')})` : name));
  });
  const lost = applicationsOf(missed.map(({ node }) => node));
  const isKept = reached.some(({ kind }) => kind === 'queue' || kind === 'endpoint');
  const reaches = got.length > 0 ? listed(got, 'and') : isKept ? 'no application of these documents' : 'no consumer';
  return `Reaches ${reaches}.${lost.length > 0 ? ` Misses ${listed(lost, 'and')}.` : ''}`;
}

export function traceText(trace: Trace, flow: FlowIndex, colour: boolean): string {
  const paint = painter(colour);
  const {
    root,
    message: { routingKey },
  } = trace;
  return [
    paint(
      '1',
      plain(`${describeNode(root.node)}${routingKey === undefined ? '' : `, with the key ${quote(routingKey)}`}`),
    ),
    ...root.next.flatMap((hop) => hopLines(hop, flow, paint, 1)),
    plain(conclusionOf(trace)),
  ].join('\n');
}

const nodeJson = ({ id, kind, noun, name }: FlowNode): object => ({
  id: withoutLogins(id),
  kind,
  noun,
  name: withoutLogins(name),
});

export function traceJson({ root, message, reached, limits, missed }: Trace): object {
  return {
    start: nodeJson(root.node),
    routingKey: message.routingKey ?? null,
    reached: reached.map((node) => ({ ...nodeJson(node), ...limits.get(node) })),
    missed: missed.map(({ node, stops }) => ({
      ...nodeJson(node),
      stoppedBy: stops.map(({ edge, reason }) => ({ filter: edge.filter?.text, reason, ...locate(edge.at) })),
    })),
  };
}

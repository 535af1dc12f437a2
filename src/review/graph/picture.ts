import { endsOf, type FlowIndex } from '../../flow/flow-index';
import type { FlowEdge, FlowNode } from '../../flow/graph';
import { getOrAdd, groupBy, sortedBy } from '../../support/collections';
import { shortened, withoutLogins } from '../../support/text';

export type Status = 'added' | 'removed' | 'changed';

export interface PictureNode {
  readonly id: string;
  readonly kind: FlowNode['kind'];
  readonly name: string;
  /** The smaller line, such as `SQS queue`. */
  readonly caption?: string;
  /** Nothing here creates it. */
  readonly isForeign?: boolean;
  readonly holdsDeadLetters?: boolean;
  readonly status?: Status;
}

export interface PictureEdge {
  readonly from: string;
  readonly to: string;
  readonly kind: FlowEdge['kind'];
  /** The lines that tell its filters. */
  readonly labels: readonly string[];
  readonly status?: Status;
}

/** A flow as it is drawn, in a fixed order. */
export interface Picture {
  readonly nodes: readonly PictureNode[];
  readonly edges: readonly PictureEdge[];
  /** Something was left out for room. */
  readonly isPartial?: boolean;
}

const mostLabels = 4;

/** In short lines. JSON is easier on the eye without its quotes and outer braces. */
function labelOf(text: string): string[] {
  const [, lead = '', fields] = /^(\w+ )?\{(".*)\}$/s.exec(text) ?? [];
  const light = fields?.replace(/"([\w$.-]*[A-Za-z_][\w.-]*)"/g, '$1').replace(/([:,])(?=\S)/g, '$1 ');
  const whole = shortened(withoutLogins(light === undefined ? text : lead + light), 110);
  return whole.match(/\S.{0,35}(?=\s|$)|\S{1,36}/gsu) ?? ['""'];
}

export function pictureNode(
  node: FlowNode,
  flow: FlowIndex,
  provisions: (application: string) => boolean,
): PictureNode {
  const { id, kind, name, noun, owner } = node;
  const isFedOnlyBy = (target: FlowNode, test: (edge: FlowEdge) => boolean): boolean =>
    flow.to(target).length > 0 && flow.to(target).every(test);
  const isDeadLetter = (edge: FlowEdge): boolean => edge.kind === 'dead-letter';
  return {
    id,
    kind,
    name: withoutLogins(name),
    caption: kind === 'application' ? undefined : noun,
    isForeign: kind !== 'endpoint' && !provisions(kind === 'application' ? name : (owner ?? '')),
    holdsDeadLetters: isFedOnlyBy(
      node,
      (edge) => isDeadLetter(edge) || (edge.kind === 'route' && isFedOnlyBy(edge.from, isDeadLetter)),
    ),
  };
}

/** Edges of one kind between the same two nodes become one. */
export function pictureEdges(edges: readonly FlowEdge[], status?: Status): PictureEdge[] {
  return sortedBy(groupBy(edges, endsOf), ([ends]) => ends).map(([, group]) => {
    const { from, to, kind } = group[0] as FlowEdge;
    const texts = group.every(({ filter }) => filter) ? group.map(({ filter }) => filter?.text ?? '').sort() : [];
    const shown = texts.length > mostLabels ? mostLabels - 1 : mostLabels;
    const labels = [
      ...texts.slice(0, shown).flatMap(labelOf),
      ...(texts.length > shown ? [`and ${texts.length - shown} more`] : []),
    ];
    return { from: from.id, to: to.id, kind, labels, status };
  });
}

/** Where the application's messages go, where those that it gets come from, and what it owns. */
function edgesAround(flow: FlowIndex, application: FlowNode, owned: readonly FlowNode[]): Set<FlowEdge> {
  const edges = new Set([...flow.from(application), ...flow.to(application)]);
  const targets = new Set([...flow.from(application).map(({ to }) => to), ...owned]);
  for (const node of targets) {
    for (const edge of flow.from(node)) {
      // Of a topic's dead letters, only those of its own subscriptions concern it.
      if (edge.kind === 'dead-letter' && !owned.includes(edge.to) && node.owner !== application.name) continue;
      if (edge.kind !== 'dead-letter' || node.kind === 'queue') edges.add(edge);
      if (edge.kind === 'route') targets.add(edge.to);
    }
  }
  const sources = new Set([...flow.to(application).map(({ from }) => from), ...owned]);
  for (const node of sources) {
    for (const edge of flow.to(node)) {
      edges.add(edge);
      if (edge.kind === 'route') sources.add(edge.from);
    }
    if (node.kind === 'queue') for (const edge of flow.from(node)) if (edge.kind === 'dead-letter') edges.add(edge);
  }
  return edges;
}

export function pictureOf(
  nodes: readonly FlowNode[],
  flow: FlowIndex,
  provisions: (application: string) => boolean,
  focus?: FlowNode,
): Picture {
  const owned = nodes.filter(({ owner }) => focus !== undefined && owner === focus.name);
  const edges = focus ? [...edgesAround(flow, focus, owned)] : flow.edges;
  const shown = focus ? new Set([focus, ...owned, ...edges.flatMap(({ from, to }) => [from, to])]) : nodes;
  return {
    nodes: sortedBy(shown, ({ id }) => id).map((node) => pictureNode(node, flow, provisions)),
    edges: pictureEdges(edges),
  };
}

/** Up to this many nodes, each application is drawn once. */
const mostNodesWhole = 30;

/** The groups of nodes that edges connect, in the order of their first nodes. */
export function partsOf({ nodes, edges }: Picture): Picture[] {
  const neighbours = new Map<string, string[]>();
  for (const { from, to } of edges) {
    getOrAdd(neighbours, from, () => []).push(to);
    getOrAdd(neighbours, to, () => []).push(from);
  }
  const partOf = new Map<string, string>();
  for (const { id } of nodes) {
    if (partOf.has(id)) continue;
    const members = new Set([id]);
    for (const member of members) {
      partOf.set(member, id);
      for (const next of neighbours.get(member) ?? []) members.add(next);
    }
  }
  const edgesByPart = groupBy(edges, ({ from }) => partOf.get(from));
  return Array.from(
    groupBy(nodes, ({ id }) => partOf.get(id)),
    ([part, members]) => ({ nodes: members, edges: edgesByPart.get(part) ?? [] }),
  );
}

/**
 * Applications tie a large system into one knot. So each is drawn anew wherever it sends or receives, and the picture
 * falls into small flows that read from left to right.
 */
export function untangled(picture: Picture): Picture {
  if (picture.nodes.length <= mostNodesWhole) return picture;
  const applications = new Map(
    picture.nodes.filter(({ kind }) => kind === 'application').map((node) => [node.id, node]),
  );
  const copies: PictureNode[] = [];
  const copyBeside = (id: string, kind: string, neighbour: string): string => {
    const application = applications.get(id);
    if (!application) return id;
    copies.push({ ...application, id: `${id} ${kind} ${neighbour}` });
    return `${id} ${kind} ${neighbour}`;
  };
  const edges = picture.edges.map((edge) => ({
    ...edge,
    from: copyBeside(edge.from, edge.kind, edge.to),
    to: copyBeside(edge.to, edge.kind, edge.from),
  }));
  const inner = picture.nodes.filter(({ id }) => !applications.has(id));
  const topicsFirst = [
    ...inner.filter(({ kind }) => kind === 'topic'),
    ...inner.filter(({ kind }) => kind !== 'topic'),
  ];
  return { ...picture, nodes: [...topicsFirst, ...copies], edges };
}

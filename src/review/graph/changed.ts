import type { FlowIndex } from '../../flow/flow-index';
import type { FlowEdge, FlowNode } from '../../flow/graph';
import { sortedBy } from '../../support/collections';
import { riskOf, severityOf, type Change } from '../changes';
import type { Version } from '../diff/version';
import { pictureEdges, pictureNode, type Picture, type Status } from './picture';

export interface Compared {
  /** A plan has none. */
  readonly base?: Version;
  readonly head: Version;
  readonly changes: readonly Change[];
}

/** What a comment can show. */
const mostNodes = 28;
const mostNeighbours = 6;

const hasTwin = (edge: FlowEdge, other: FlowIndex): boolean =>
  other.parallelTo(edge).some(({ filter }) => filter?.text === edge.filter?.text);

/** The nodes and edges that a change is about. */
function subjectsOf({ base, head }: Compared, change: Change): { nodes: FlowNode[]; edges: FlowEdge[] } {
  const sides = base ? [head, base] : [head];
  const { address = '', edge } = change;
  const needing = sides.flatMap(({ flow }) => flow.needing(address));
  // An application's one policy is needed by all its edges, of which few change.
  const edges = needing.filter(
    (one) => one.kind === 'route' || one.kind === 'dead-letter' || sides.some(({ flow }) => !hasTwin(one, flow)),
  );
  const node = sides.map((side) => side.nodeOf(address)).find(Boolean);
  return { nodes: node ? [node] : [], edges: edge ? [edge] : edges };
}

function draw(compared: Compared): Picture {
  const { base, head, changes } = compared;
  const nodes = new Map<string, FlowNode>();
  const edges = new Set<FlowEdge>();
  const touched = new Map<string | FlowEdge, Status>();
  let isPartial = false;
  const add = (edge: FlowEdge): boolean => {
    const ends = [edge.from, edge.to].filter(({ id }) => !nodes.has(id));
    if (nodes.size + ends.length > mostNodes || edges.size >= 2 * mostNodes) return false;
    for (const node of ends) nodes.set(node.id, node);
    edges.add(edge);
    return true;
  };
  for (const change of sortedBy(changes, (one) => String(severityOf(riskOf(one))))) {
    const subjects = subjectsOf(compared, change);
    const isOfNode = !(head.find(change.address ?? '') ?? base?.find(change.address ?? ''))?.spec.isWiring;
    const status = change.action === 'create' ? 'added' : change.action === 'delete' ? 'removed' : 'changed';
    for (const node of subjects.nodes) {
      if (nodes.size < mostNodes - mostNeighbours) nodes.set(node.id, node);
      isPartial ||= !nodes.has(node.id);
      if (isOfNode && (status === 'changed' || !touched.has(node.id))) touched.set(node.id, status);
    }
    for (const edge of subjects.edges) {
      isPartial = !add(edge) || isPartial;
      if (change.kind === 'route' || edge.needs?.[0]?.address === change.address)
        touched.set(edge, base ? 'changed' : status);
    }
  }
  // Who is behind and before what changes.
  for (const node of [...nodes.values()].filter(({ kind }) => kind !== 'application')) {
    const { flow } = base && !head.flow.has(node) ? base : head;
    const isCore = touched.has(node.id);
    const around = [...flow.from(node), ...flow.to(node)].filter(
      ({ kind }) => isCore || kind === 'send' || kind === 'receive',
    );
    for (const edge of around.slice(0, mostNeighbours)) add(edge);
  }

  const statusOf = (edge: FlowEdge): Status | 'superseded' | undefined => {
    if (!base) return touched.get(edge);
    if (head.flow.parallelTo(edge).length === 0) return 'removed';
    if (!head.flow.parallelTo(edge).includes(edge))
      return hasTwin(edge, head.flow) || head.flow.parallelTo(edge).some((other) => edges.has(other))
        ? 'superseded'
        : 'removed';
    if (base.flow.parallelTo(edge).length === 0) return 'added';
    return hasTwin(edge, base.flow) ? touched.get(edge) : 'changed';
  };
  return {
    isPartial,
    nodes: sortedBy(nodes.values(), ({ id }) => id).map((node) => {
      const side = base && !head.flow.has(node) ? base : head;
      const presence = side === base ? 'removed' : base && !base.flow.has(node) ? 'added' : undefined;
      const drawn = pictureNode(side.flow.same(node) ?? node, side.flow, (name) => side.provisions(name));
      return { ...drawn, status: touched.get(node.id) ?? presence };
    }),
    edges: ([undefined, 'changed', 'added', 'removed'] as const).flatMap((status) =>
      pictureEdges(
        [...edges].filter((edge) => statusOf(edge) === status),
        status,
      ),
    ),
  };
}

/** The part of the flow that changes, with its neighbours, in the environment that has the worst change. */
export function changedPart(environments: readonly Compared[]): Picture {
  const worstOf = ({ changes }: Compared): number =>
    changes.reduce((least, change) => Math.min(least, severityOf(riskOf(change))), 9);
  const [first] = sortedBy(environments, (one) => String(worstOf(one)));
  return first ? draw(first) : { nodes: [], edges: [] };
}

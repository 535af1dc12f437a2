import { posix } from 'node:path';
import type { FlowIndex } from '../flow/flow-index';
import type { ResourceRisks } from '../model/risks';
import { shortened } from '../support/text';
import type { Resource } from '../terraform/resource';
import { referencePattern } from './differences';

/** In the documents' terms: a topic or queue by its own name, a subscription by what it connects. */
export function nameOf({ address, spec }: Resource, risks: ResourceRisks, flow: FlowIndex): string {
  const edges = risks.carriesMessages && !risks.holdsMessages ? flow.needing(address) : [];
  const [route, another] = edges.filter(({ kind }) => kind === 'route');
  if (route && !another && spec.isWiring) {
    // Routes between the same two nodes differ only in their filters, and those of a WebSocket API always may.
    const { route_key: key } = spec.args;
    const isKeyed = typeof key === 'string' && !route.from.name.endsWith(key);
    const mark = isKeyed ? key : flow.parallelTo(route).length > 1 ? route.filter?.text : undefined;
    return `${route.from.name} → ${route.to.name}${mark === undefined ? '' : ` (${shortened(mark, 80)})`}`;
  }
  if (typeof spec.args.filename === 'string') return posix.basename(spec.args.filename);
  return spec.node && (!spec.isWiring || spec.key.length === 1) ? spec.node.name : spec.key.join(' / ');
}

export function aliasesOf({ address, spec: { node, args } }: Resource): string[] {
  return [address, ...(node ? [node.id, node.name] : []), ...(typeof args.name === 'string' ? [args.name] : [])];
}

/** The applications that notice when the resource changes. */
export function usersOf({ address, spec }: Resource, flow: FlowIndex): string[] {
  const node = spec.node && flow.same(spec.node);
  const edges = flow.needing(address).filter(({ kind }) => kind !== 'dead-letter');
  if (node && (!spec.isWiring || edges.length === 0)) return flow.consumersOf(node);
  return [
    ...new Set(edges.flatMap(({ kind, from, to }) => (kind === 'send' ? from.name : flow.consumersOf(to)))),
  ].sort();
}

/** Puts names in the place of references. */
export function withNames(text: string, find: (address: string) => Resource | undefined): string {
  return text.replace(referencePattern, (whole, address: string, attribute: string) => {
    const target = find(address);
    if (!target) return whole;
    const name = target.spec.node?.name ?? target.spec.args.name ?? target.spec.args.key_id;
    // The name of what is looked up, such as the region, is told by its type.
    const subject = attribute === 'name' ? target.spec.type.replace(/^[^_]*_/, '') : attribute;
    return typeof name === 'string' ? name : target.mode === 'data' ? `<${subject}>` : address;
  });
}

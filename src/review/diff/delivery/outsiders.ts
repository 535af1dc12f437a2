import { placeKey } from '../../../diagnostics/position';
import type { FlowNode } from '../../../flow/graph';
import type { Sending } from '../../../flow/sendings';
import { endOf, type Way } from '../../../flow/ways';
import { getOrAdd } from '../../../support/collections';
import { risksOf } from '../../assess';
import type { Versions } from '../version';

/** Tells where the base has senders that no document shows. Nothing is known of what they send. */
export class Outsiders {
  private readonly open = new Map<string, boolean>();
  private fedOperations?: ReadonlySet<string>;
  private granted?: ReadonlySet<string>;

  constructor(private readonly versions: Versions) {}

  /** A queue behind a topic is taken to get its messages from there. */
  canSendTo(node: FlowNode): boolean {
    const { flow } = this.versions.base;
    if (node.kind === 'application' || flow.from(node).length === 0) return false;
    return node.kind === 'topic' || flow.getsDeadLetters(node) || flow.to(node).every(({ kind }) => kind !== 'route');
  }

  /** Whether their messages must be expected on the way. */
  sendAlong(way: Way): boolean {
    const start = way.edges[0]?.from as FlowNode;
    // Anyone can use a topic that needs no creating. A receiver that gets nothing from the documents shows that someone does.
    if (start.isImplicit) return !this.isFed(way);
    return getOrAdd(this.open, start.id, () => this.isOpen(start));
  }

  /** The node is ours and goes, and since no document sent to it, its senders cannot have moved along. */
  closesTo({ node, edge }: Sending): boolean {
    const { base, head } = this.versions;
    const isEntrance = node.kind === 'topic' && !node.isImplicit && base.flow.to(node).length === 0;
    return !edge && isEntrance && !head.flow.has(node) && base.provisions(node.owner ?? '');
  }

  private isOpen(node: FlowNode): boolean {
    const { base, head } = this.versions;
    const incoming = base.flow.to(node);
    if (incoming.some(({ kind, from }) => kind === 'dead-letter' && head.flow.has(from))) return true;
    return incoming.length === 0 || (node.owner === undefined && node.kind === 'topic') || this.grantsToOthers(node);
  }

  /** A document has written a permission on it for someone whom the flow does not show. */
  private grantsToOthers({ id }: FlowNode): boolean {
    const { base } = this.versions;
    this.granted ??= new Set(
      [...(base.compiled?.topology.resources.values() ?? [])].flatMap((resource) => {
        const { type, node } = resource.spec;
        const grants =
          node && base.flow.same(node)?.kind === 'topic' ? risksOf(type).grants?.(base.argumentsOf(resource)) : [];
        return node && grants?.some(({ isForOutsider, isDeny }) => isForOutsider && !isDeny) ? node.id : [];
      }),
    );
    return this.granted.has(id);
  }

  private isFed(way: Way): boolean {
    this.fedOperations ??= new Set(Array.from(this.versions.base.table.usedEnds() ?? [], ({ at }) => placeKey(at)));
    return this.fedOperations.has(placeKey(endOf(way).at));
  }
}

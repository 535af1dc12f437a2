import { codes } from '../diagnostics/codes';
import type { Report } from '../diagnostics/diagnostics';
import type { Position } from '../diagnostics/position';
import type { Application } from '../documents/model';
import type { Placed } from '../shapes';
import { getOrAdd, groupBy, sortedBy, sortedUnique } from '../support/collections';
import { quote } from '../support/text';
import { previewOwnership, sealed, type Declaration, type Owned, type Ownership } from './ownership';

/** The owner of a queue also declares its dead-letter target, so the target is created even if no document lists it. */
export function deadLetterDeclaration<S extends Placed>(
  sourceOwner: Application,
  at: Position,
  settings?: S,
): Declaration<S> {
  return { application: sourceOwner, at, declares: true, settings: sealed(settings) };
}

export interface DeadLetterTarget<D> {
  readonly id: string;
  /** What the source adds to the target's own declarations. */
  readonly declarations: readonly D[];
  /** A document of this run asks for the route, although a reference may own the source. */
  readonly isAskedHere?: boolean;
}

export interface DeadLetterTargets<D, T> {
  /** The declarations by id, with those that sources imply. */
  readonly groups: Map<string, D[]>;
  /** By the id of the source. */
  readonly targets: Map<string, T>;
  /** The ids of the targets, without those that this run creates and that only references send dead letters to. */
  readonly deadLetterQueues: Set<string>;
}

/**
 * For queues that send dead letters to others of their kind. Adds to the declarations, which are grouped by id, those
 * that each source implies for its target. `targetOf` sees only the settings that count, so a reference cannot redirect
 * our dead letters. It is called twice for a source, and the second answer holds: a target may get other defaults.
 */
export function withDeadLetterTargets<D extends Declaration, T extends DeadLetterTarget<D>>(
  declared: ReadonlyMap<string, readonly D[]>,
  targetOf: (source: Owned<D>, id: string, holdsDeadLetters: boolean) => T | undefined,
): DeadLetterTargets<D, T> {
  const groups = new Map(Array.from(declared, ([id, group]) => [id, [...group]]));
  const targets = new Map<string, T>();
  // For each target, its sources, and whether this run asks for their route.
  const sources = new Map<string, Map<string, boolean>>();
  const ownershipOf = (id: string): Ownership<D> | undefined => {
    const group = groups.get(id);
    return group?.length ? previewOwnership(group) : undefined;
  };
  const holdsDeadLetters = (id: string): boolean => {
    const asked = [...(sources.get(id)?.values() ?? [])];
    return asked.includes(true) || (asked.length > 0 && !ownershipOf(id)?.owner?.provisioned);
  };
  const follow = (id: string, isTarget: boolean): T | undefined => {
    const earlier = targets.get(id);
    if (earlier) sources.get(earlier.id)?.delete(id);
    targets.delete(id);
    const source = ownershipOf(id);
    const target = source?.owner && targetOf({ ...source, owner: source.owner }, id, isTarget);
    if (!source?.owner || !target) return undefined;
    targets.set(id, target);
    getOrAdd(sources, target.id, () => new Map()).set(id, source.owner.provisioned || target.isAskedHere === true);
    return target;
  };
  const ids = sortedUnique(groups.keys());
  const firstTargets = new Map(ids.map((id) => [id, follow(id, false)?.id]));

  // A target's owner depends on its sources, so they come first. What is left then is in a loop, or behind one.
  const order = new Set(ids.filter((id) => !sources.has(id)));
  const waiting = new Map(Array.from(sources, ([id, { size }]) => [id, size]));
  for (const id of order) {
    const target = firstTargets.get(id);
    if (target === undefined) continue;
    waiting.set(target, (waiting.get(target) ?? 0) - 1);
    if (waiting.get(target) === 0) order.add(target);
  }
  for (const id of ids) order.add(id);

  for (const id of order) {
    const target = follow(id, holdsDeadLetters(id));
    if (target?.declarations.length) getOrAdd(groups, target.id, () => []).push(...target.declarations);
  }
  return { groups, targets, deadLetterQueues: new Set([...sources.keys()].filter(holdsDeadLetters)) };
}

export interface DeadLetterRoute<Node extends { readonly name: string }> {
  readonly from: Node;
  readonly to: Node;
  readonly at: Position;
}

/** Reports each loop once. `isIntended` passes one that the platform has a use for, such as delaying retries. */
export function checkDeadLetterLoops<Node extends { readonly name: string }>(
  report: Report,
  routes: readonly DeadLetterRoute<Node>[],
  hint: string,
  isIntended: (loop: readonly Node[]) => boolean = () => false,
): void {
  const leaving = groupBy(
    sortedBy(routes, ({ from, to }) => `${from.name}\0${to.name}`),
    ({ from }) => from,
  );
  // Depth first and without recursion, since a chain may be very long.
  for (const start of leaving.keys()) {
    const path: DeadLetterRoute<Node>[] = [];
    const depths = new Map([[start, 0]]);
    for (let node = start; depths.size > 0; node = path.at(-1)?.to ?? start) {
      const route = leaving.get(node)?.pop();
      if (!route) {
        depths.delete(node);
        path.pop();
      } else if (!depths.has(route.to)) depths.set(route.to, path.push(route));
      else {
        const rest = path.slice(depths.get(route.to));
        const loop = [route.to, ...rest.map(({ to }) => to)];
        if (isIntended(loop)) continue;
        const names = [...loop, route.to].map(({ name }) => quote(name)).join(' to ');
        const related = rest.slice(0, 5).map(({ at }) => ({ at, message: 'This is part of the loop.' }));
        report(codes['dead-letter-loop'], route.at, `Dead letters go round in a loop: ${names}.`, hint, { related });
      }
    }
  }
}

import type { Cause, Change } from './changes';

const keyOf = (environment: string | undefined, address: string): string => `${environment ?? ''} ${address}`;

/** Makes a replaced resource the cause of itself and of all that it drags along, unless the configuration is. */
export function withDraggingCauses(changes: readonly Change[]): Change[] {
  const replaced = new Map(
    changes.flatMap((change) =>
      change.action === 'replace' && change.address
        ? [[keyOf(change.environment, change.address), change] as const]
        : [],
    ),
  );
  const rootOf = (change: Change): Change => {
    const chain = new Set([change]);
    let root = change;
    for (const { environment, causes = [] } of chain) {
      const next = causes.map((name) => replaced.get(keyOf(environment, name))).find((one) => one && !chain.has(one));
      if (next) chain.add((root = next));
    }
    return root;
  };
  const roots = new Map<Change, Change>();
  for (const change of changes) {
    const root = change.cause ? change : rootOf(change);
    if (root !== change && !root.cause) roots.set(change, root).set(root, root);
  }
  return changes.map((change) => {
    const root = roots.get(change);
    if (!root) return change;
    const { address: id = '', noun, name, at, isInBase } = root;
    const cause: Cause = { kind: 'resource', id, summary: `replace ${noun} ${name}`, at, isInBase };
    return { ...change, cause };
  });
}

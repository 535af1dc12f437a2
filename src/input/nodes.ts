import type { Diagnostic } from '../diagnostics/diagnostics';
import type { Position } from '../diagnostics/position';
import { isJsonObject, type Json } from '../support/json';

interface Placed extends Position {
  /** Where the key that leads to this node starts. */
  readonly keyOffset?: number;
  /** Its key stands twice. That is an error only for whoever reads the value. */
  readonly ambiguity?: Diagnostic;
}

export interface ScalarNode extends Placed {
  readonly kind: 'scalar';
  /** As typed: `012345678901` and `1.10` keep their digits here. */
  readonly text: string;
  readonly value: string | number | boolean | null;
}

export interface ListNode extends Placed {
  readonly kind: 'list';
  readonly items: readonly Node[];
}

export interface MapNode extends Placed {
  readonly kind: 'map';
  readonly entries: ReadonlyMap<string, Node>;
  /** What overlays have laid over it. If it is a `$ref`, they still have to be laid over the target. */
  readonly patches?: readonly MapNode[];
  readonly unpatched?: MapNode;
}

/** YAML or JSON with the position of every value. An alias shares the node of its anchor. */
export type Node = ScalarNode | ListNode | MapNode;

export function refOf(node: Node): ScalarNode | undefined {
  const ref = node.kind === 'map' ? node.entries.get('$ref') : undefined;
  return ref?.kind === 'scalar' && typeof ref.value === 'string' ? ref : undefined;
}

/** Nodes for data that was not written anywhere, placed at what it follows from. */
export function nodeFrom(data: Json, { file, offset }: Position): Node {
  const at = { file, offset };
  if (isJsonObject(data)) {
    const entries = Object.entries(data).flatMap(([key, item]) =>
      item === undefined ? [] : [[key, nodeFrom(item, at)] as const],
    );
    return { kind: 'map', ...at, entries: new Map(entries) };
  }
  if (typeof data === 'object' && data !== null)
    return { kind: 'list', ...at, items: data.map((item) => nodeFrom(item, at)) };
  return { kind: 'scalar', ...at, text: String(data), value: data };
}

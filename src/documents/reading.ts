import { codes } from '../diagnostics/codes';
import { nearest } from '../diagnostics/nearest';
import type { Value } from '../input/value';
import { reportInvalid } from '../shapes';
import { quote } from '../support/text';
import type { Bindings } from './model';

/** What the environment and the platforms contribute to reading a document. */
export interface ReadingOptions {
  readonly variables: ReadonlyMap<string, string>;
  /** The selected servers. All, if absent. */
  readonly servers?: readonly string[];
  readonly provisioned: boolean;
  /** Patterns for addresses and keys. No resource depends on these channels. */
  readonly excludedChannels: readonly string[];
  /** The configuration's `flipDirection` for an application. */
  flipsDirection(application: string): boolean | undefined;
  /** The official binding key for a protocol in any known spelling, else the protocol as it is. */
  officialProtocol(written: string): string;
}

/** Whether a mapping stands here. Anything else but nothing is reported. */
export function isMapping(value: Value): boolean {
  if (value.exists && value.kind !== 'map') reportInvalid(value, 'a mapping');
  return value.kind === 'map';
}

export function entriesOf(value: Value): Value[] {
  return isMapping(value) ? value.entries() : [];
}

/** A list, or a lone value where a list belongs. */
export function itemsOf(value: Value): Value[] {
  return value.kind === 'list' ? value.items() : value.exists ? [value] : [];
}

/** A slip in the structure, such as `adress` or `binding`, would change or drop resources without a word. */
export function checkKeys(value: Value, known: readonly string[]): void {
  const { node } = value;
  if (node?.kind !== 'map') return;
  for (const key of node.entries.keys()) {
    if (known.includes(key) || (key.startsWith('x-') && !/^x-?infra./.test(key))) continue;
    const at = value.silent().get(key).keyAt;
    if (/^bindings?$/i.test(key) && known.includes('bindings')) {
      value.report(codes['misspelt-bindings'], at, `${quote(key)} is not an AsyncAPI key.`, 'Write "bindings".');
      continue;
    }
    const match = nearest(key, [...known, 'x-infra']);
    const hint = match ? `Did you mean ${quote(match)}?` : 'Remove it, or start its name with x-.';
    value.report(codes['unknown-key'], at, `${quote(key)} is not an AsyncAPI key here, and has no effect.`, hint);
  }
}

export function readBindings(owner: Value, options: ReadingOptions): Bindings {
  const bindings = new Map<string, Value>();
  for (const binding of entriesOf(owner.get('bindings'))) {
    if (binding.key === 'x-infra') {
      const hint = "Move it into the protocol's binding, or out of the bindings.";
      binding.report(codes['misplaced-key'], binding.keyAt, '"x-infra" has no effect directly under "bindings".', hint);
    }
    // Generators write `null` for each protocol that is not in use.
    if (binding.key.startsWith('x-') || (binding.written?.kind === 'scalar' && binding.written.text === 'null'))
      continue;
    const key = options.officialProtocol(binding.key);
    if (key !== binding.key) {
      binding.report(
        codes['other-spelling'],
        binding.keyAt,
        `${quote(binding.key)} was read as ${quote(key)}.`,
        `Write ${quote(key)}.`,
      );
    }
    const filled = binding.written?.kind === 'scalar' && !binding.exists ? binding.implying({}) : binding;
    bindings.set(key, bindings.get(key)?.overlaidWith(filled) ?? filled);
  }
  return bindings;
}

/** In 2.x a trait wins over the object that uses it. In 3.x the object wins. */
export function withTraits(value: Value, major: 2 | 3): Value {
  if (!value.has('traits')) return value;
  const traits = itemsOf(value.get('traits')).filter(isMapping);
  const layers = major === 2 ? [value, ...traits] : [...traits, value];
  const merged = layers.reduce((base, winner) => base.overlaidWith(winner)).node;
  return merged ? value.holding({ ...merged, file: value.at.file, offset: value.at.offset }) : value;
}

import type { GeneratorSwitches } from '../config/common';
import { codes } from '../diagnostics/codes';
import { withPatchesOf } from '../input/patch';
import type { Value } from '../input/value';
import { reportInvalid } from '../shapes';
import { quote } from '../support/text';
import type { Bindings } from './model';

export const bindingLevels = ['server', 'channel', 'operation', 'message'] as const;
export type BindingLevel = (typeof bindingLevels)[number];

/** What the configuration says about the direction of an application's 2.x and 3.x documents. */
export interface Flips {
  readonly flipDirection?: boolean;
  readonly flipActions?: boolean;
}

/** What the environment and the platforms contribute to reading a document. */
export interface ReadingOptions {
  readonly variables: ReadonlyMap<string, string>;
  /** The selected servers. All, if absent. */
  readonly servers?: readonly string[];
  readonly provisioned: boolean;
  /** Patterns for addresses and keys. No resource depends on these channels. */
  readonly excludedChannels: readonly string[];
  /** Whether nothing is created for a protocol, because it is excluded or no platform supports it. */
  isIdle(protocol: string): boolean;
  /** The RabbitMQ virtual hosts that the configuration maps, by their names in the documents. */
  readonly mappedVhosts?: ReadonlyMap<string, string>;
  flipsOf(application: string): Flips;
  generatorsOf(application: string): GeneratorSwitches | undefined;
  /** A hint that says where a key belongs that stands at this level, in the binding of this protocol or outside any. */
  homeOf(key: string, level: BindingLevel | 'root', protocol?: string): string | undefined;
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

/** The `x-infra` outside the bindings, where a key of a binding is a likely slip. */
export function infraOf(owner: Value, level: BindingLevel | 'root', options: ReadingOptions): Value {
  return owner.get('x-infra').knowingHomes((key) => options.homeOf(key, level));
}

export function readBindings(owner: Value, level: BindingLevel, options: ReadingOptions): Bindings {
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
    const merged = bindings.get(key)?.overlaidWith(filled) ?? filled;
    bindings.set(
      key,
      merged.knowingHomes((field) => options.homeOf(field, level, key)),
    );
  }
  return bindings;
}

/** In 2.x a trait wins over the object that uses it. In 3.x the object wins. An overlay wins over both. */
export function withTraits(value: Value, major: 2 | 3): Value {
  if (!value.has('traits')) return value;
  const traits = itemsOf(value.get('traits')).filter(isMapping);
  const layers = major === 2 ? [value, ...traits] : [...traits, value];
  const merged = layers.reduce((base, winner) => base.overlaidWith(winner)).node;
  if (!merged || value.node?.kind !== 'map') return value;
  const patched = withPatchesOf(value.node, merged, value.reader.budget);
  return value.holding({ ...patched, file: value.at.file, offset: value.at.offset });
}

import type { Environment } from '../config/environment';
import { codes } from '../diagnostics/codes';
import type { Channel, Operation } from '../documents/model';
import type { BindingLevel } from '../documents/reading';
import type { Value } from '../input/value';
import { refined, text, type ObjectShape, type Shape } from '../shapes';
import { listed, quote } from '../support/text';

export interface Protocol {
  /** The official binding key. */
  readonly key: string;
  /** Other names, in lower case, that servers and bindings give it. */
  readonly spellings?: readonly string[];
  /**
   * The platform reads the levels that it lists, and their `x-infra` fields make the JSON Schema. Settings at any
   * other level are reported as having no effect.
   */
  readonly bindings: Readonly<Partial<Record<BindingLevel, ObjectShape>>>;
  /**
   * Channel bindings of other protocols that one of its channels implies, as JMS on Amazon's library implies `sqs`.
   * What the channel says itself in such a binding wins.
   */
  implies?(channel: Channel, environment: Environment, protocol: string): ReadonlyMap<string, Value> | undefined;
  /**
   * For a protocol that stands in front of the queue that it implies and fills it, as a gateway does: the operations
   * that read that queue. The channel's other operations get no right to it, unless they have its binding themselves.
   */
  queueReaders?(channel: Channel, environment: Environment, protocol: string): readonly Operation[];
}

/** The `bindingVersion` field. Bindings are read by their shape, so the version decides nothing. */
export function bindingVersion(...published: string[]): Shape<string> {
  const checked = refined(text, (version, value) => {
    if (version !== 'latest' && !published.includes(version)) {
      const message = `${quote(version)} is not a published version of this binding.`;
      value.report(codes['unknown-binding-version'], value.at, message, `Use ${listed(published)}.`);
    }
    return version;
  });
  return { ...checked, read: (value) => checked.read(value.lenient()) };
}

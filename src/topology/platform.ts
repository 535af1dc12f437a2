import type { PlatformSettings } from '../config/settings';
import type { Code } from '../diagnostics/catalogue';
import { codes } from '../diagnostics/codes';
import type { Environment } from '../config/environment';
import type { Channel, Operation } from '../documents/model';
import type { Value } from '../input/value';
import { refined, text, type ObjectShape, type Shape } from '../shapes';
import { listed, quote } from '../support/text';
import type { BuildContext } from './context';
import type { ResourceFacts } from './facts';

export const bindingLevels = ['server', 'channel', 'operation', 'message'] as const;
export type BindingLevel = (typeof bindingLevels)[number];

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
}

/** Everything that the core knows about a platform. */
export interface Platform {
  /** Part of the names of its stacks, so never changed. */
  readonly name: string;
  readonly protocols: readonly Protocol[];
  readonly settings?: PlatformSettings;
  readonly codes: Readonly<Record<string, Code>>;
  /**
   * By Terraform resource type. Every type that it creates has an entry in some platform. `output.GROUP` is for a group
   * of the applications' outputs that gives access by itself: its arguments are that group's, and `application`.
   */
  readonly facts: Readonly<Record<string, ResourceFacts>>;
  /**
   * Channel bindings of other protocols that one of its channels implies, as JMS on Amazon's library implies `sqs`.
   * What the channel says itself in such a binding wins.
   */
  implies?(channel: Channel, environment: Environment, protocol: string): ReadonlyMap<string, Value> | undefined;
  /**
   * For a platform that stands in front of the queue that it implies and fills it, as a gateway does: the operations
   * that read that queue. The channel's other operations get no right to it, unless they have its binding themselves.
   */
  queueReaders?(channel: Channel, environment: Environment, protocol: string): readonly Operation[];
  /** Reports its settings that fit nothing in the documents. Called even if it has no channels. */
  checkSettings?(context: BuildContext): void;
  /** Adds resources and flow for its channels, and reports what is wrong with them. Called only if it has channels. */
  build(context: BuildContext): void;
}

/** The `bindingVersion` field. Bindings are read by their shape, so the version decides nothing. */
export function bindingVersion(...published: string[]): Shape<string> {
  return refined(text, (version, value) => {
    if (version !== 'latest' && !published.includes(version)) {
      const message = `${quote(version)} is not a published version of this binding.`;
      value.report(codes['unknown-binding-version'], value.at, message, `Use ${listed(published)}.`);
    }
    return version;
  });
}

import type { CompiledEnvironment } from '../compile';
import type { Channel, Operation } from '../documents/model';
import type { JsonObject } from '../support/json';
import type { StateRow } from './state';

/** Something that exists, and that the documents and the configuration do not say. */
export interface Unexpressed {
  /** Such as `policy "ha-all"`. */
  readonly subject: string;
  /** Why, and what follows from it, in full sentences. */
  readonly reason: string;
}

/** One topic, exchange or queue, with its subscriptions or bindings. In all JSON here, `undefined` is left out. */
export interface Item {
  /** The id of its node in the flow, such as `sqs:orders`. */
  readonly id: string;
  /** Such as `SQS queue`. */
  readonly noun: string;
  /** The real name, by which it is selected and split. */
  readonly name: string;
  /** Tags or labels, by which it may be split. */
  readonly tags?: Readonly<Record<string, string>>;
  /** An AsyncAPI 3 channel. It gets a key that is made from the name. */
  readonly channel: JsonObject;
  /** For an overlay: the channel without the bindings or subscriptions that the documents make elsewhere. */
  channelBeside?(existing: CompiledEnvironment): JsonObject;
  /** Only to carry what a channel cannot. Each gets its `channel`, and a key that starts with the channel's. */
  readonly operations?: Readonly<Record<string, JsonObject>>;
  /** The ids of the items that its channel would create if they were left out, such as its dead-letter queue. */
  readonly needs?: readonly string[];
  /** The ids of further items that get what it cannot deliver. An overlay adds them, unless a document creates them. */
  readonly fallsBackOn?: readonly string[];
  /** Its part of asyncapi-tf.yaml, such as `adopt` and `overrides`. Mappings are merged, and lists joined. */
  readonly settings?: JsonObject;
  /** The addresses that it and its parts have in another Terraform configuration, for `removed` blocks. */
  readonly formerAddresses?: readonly string[];
  /** The parts of it that are left out. They are listed only if it is selected. */
  readonly unexpressed?: readonly Unexpressed[];
}

/** A merge patch for one channel or operation of a document that exists. */
export interface Patch {
  readonly target: Channel | Operation;
  readonly patch: JsonObject;
}

/** A place where the documents that exist say something other than what runs. */
export interface Disagreement {
  readonly subject: string;
  /** Both sides, in full sentences. */
  readonly difference: string;
}

export interface Matches {
  readonly patches: readonly Patch[];
  readonly disagreements: readonly Disagreement[];
}

/** What several items have in common, such as a policy that applies by pattern. */
export type Shared = Pick<Item, 'settings' | 'formerAddresses' | 'unexpressed'>;

/** What one platform has, as parts of documents. */
export interface Draft {
  /** The platform's name, which is also that of the application unless the items are split. */
  readonly platform: string;
  readonly items: readonly Item[];
  /** The part of asyncapi-tf.yaml that holds for all items, such as a region. */
  readonly settings?: JsonObject;
  /** What belongs to no item. One with a `name` is listed only if that name is selected. */
  readonly unexpressed: readonly (Unexpressed & { readonly name?: string })[];
  /** The Terraform state that it was read from. Drafts of one state have the same object. */
  readonly state?: { readonly name: string; readonly rows: readonly StateRow[] };
  /** Given those of its items that are written. */
  shared?(items: readonly Item[]): Shared;
  /**
   * With documents that exist: the real names of the queues and subscriptions that their operations leave unnamed.
   * Settings, and where those disagree, need no help from the platform.
   */
  match?(existing: CompiledEnvironment): Matches;
}

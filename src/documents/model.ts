import type { Position, SourceFile } from '../diagnostics/position';
import type { Value } from '../input/value';

/** By the protocol's official binding key. An empty binding, which marks the protocol, is an empty mapping. */
export type Bindings = ReadonlyMap<string, Value>;

interface Written {
  readonly at: Position;
  /** The object itself with its traits applied, for extensions and for what is rarely needed. */
  readonly source: Value;
}

/** One document. Several may have one name, and are then one application. */
export interface Application extends Written {
  /** `x-infra.application`, else the title in lower case with dashes. */
  readonly name: string;
  readonly file: SourceFile;
  /** The major version of AsyncAPI. Platforms need not know it. */
  readonly major: 2 | 3;
  /** Whether each operation was read the other way. Absent if nothing says so either way. */
  readonly isFlipped?: boolean;
  /** It is flipped because of the tool that wrote it, and no `flipDirection` confirms that. */
  readonly isFlipInferred: boolean;
  /** What wrote the document. It is then overwritten at each build, and its application knows no name that it lacks. */
  readonly generator?: string;
  /** False for `references`, which are read and checked against. */
  readonly provisioned: boolean;
  /** Those that the environment selects. */
  readonly servers: readonly Server[];
  readonly channels: readonly Channel[];
}

export interface Server extends Written {
  readonly name: string;
  /** The official binding key: `kafka` for `kafka-secure`. */
  readonly protocol: string;
  /** The protocol as written, in lower case: `kafka-secure`. */
  readonly writtenProtocol: string;
  /** With variables filled in as far as they are known, and without any login. It may lack a scheme. */
  readonly url: string;
  /** The parts of `url`. The host includes the port; the path is empty or starts with `/`. */
  readonly scheme?: string;
  readonly host: string;
  readonly path: string;
  readonly urlAt: Position;
  readonly bindings: Bindings;
}

export interface Channel extends Written {
  readonly application: Application;
  readonly key: string;
  /** As written, with its `{parameters}`. The key where there is none. */
  readonly address: string;
  readonly addressAt: Position;
  /** The address is known only at run time, so `address` names nothing. */
  readonly isDynamic: boolean;
  /** The selected servers that it is on. */
  readonly servers: readonly Server[];
  /** It lists its servers, and the environment selects none of them. */
  readonly isUnselected: boolean;
  readonly bindings: Bindings;
  readonly operations: readonly Operation[];
  readonly messages: readonly Message[];
  /** `x-infra.owned` of the channel, else of the document. */
  readonly owned?: boolean;
  /** The other whole document that a `$ref` takes it from. */
  readonly borrowedFrom?: SourceFile;
  /** It is borrowed, and `x-infra.owned: true` stands beside the `$ref`. */
  readonly claimsBorrowed: boolean;
}

/** What the application itself does, in every version. */
export type Action = 'send' | 'receive';

export interface Operation extends Written {
  readonly id: string;
  readonly action: Action;
  readonly channel: Channel;
  readonly bindings: Bindings;
  readonly messages: readonly Message[];
  /** Set on a request. Without a `channel`, the reply takes the way that the request came, or one told at run time. */
  readonly reply?: { readonly channel?: Channel; readonly hasRuntimeAddress: boolean; readonly source: Value };
  /** Set on the operation that a reply implies on its channel. That one has no bindings. */
  readonly replyTo?: Operation;
}

/** Reading `source` makes a broken `$ref` an error. Where no resource depends on it, read `source.lenient()`. */
export interface Message extends Written {
  readonly name: string;
  readonly bindings: Bindings;
}

export interface SecurityScheme extends Written {
  readonly name: string;
  /** Such as `scramSha512` or `oauth2`. */
  readonly type: string;
  readonly scopes: readonly string[];
}

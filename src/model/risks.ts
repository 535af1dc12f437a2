import type { Message } from '../documents/model';
import type { Filter, FlowNode } from '../flow/graph';
import type { Json, JsonObject } from '../support/json';

/** Worst first. */
export const riskLevels = ['data-loss', 'delivery', 'schema', 'access', 'safe'] as const;
export type Risk = (typeof riskLevels)[number];

export interface Finding {
  readonly risk: Risk;
  /** A clause in messaging terms, such as "retention shrinks from 14 days to 1 day". */
  readonly reason: string;
  /** Set if the risk is a worst case, because something could not be seen. It says how to find out. */
  readonly uncertain?: string;
}

/** One permission: a policy is as many of these as it has principals, actions and resources. */
export interface Grant {
  readonly who: string;
  readonly action: string;
  readonly on: string;
  /** Text that is equal for equal conditions. */
  readonly condition?: string;
  readonly isDeny?: boolean;
  readonly isPublic?: boolean;
  /** Why this denial stops no message. */
  readonly harmlessBecause?: string;
  /** A document wrote it out, for someone whom the flow does not show. Losing it always counts against delivery. */
  readonly isForOutsider?: boolean;
}

/** Another resource of the same plan or comparison, whether it changes or not. A side is absent where it does not exist. */
export interface Neighbour {
  /** The second half of its address. */
  readonly name: string;
  readonly before?: JsonObject;
  readonly after?: JsonObject;
  /** It was made outside Terraform. A plan tells that only of what it imports. */
  readonly isAdopted: boolean;
  /** The base of a comparison adopts it. */
  readonly wasAdopted?: boolean;
  readonly application?: string;
}

/** What a rule may know beside the arguments of its own resource. */
export interface Surroundings {
  /** The values come from a real plan, so `before` is what exists, and holds the provider's defaults. */
  readonly isPlan: boolean;
  /** Anything at all is imported along with this change. */
  readonly isAdopting: boolean;
  readonly application?: string;
  /** Its `ignore_changes`. A plan has them applied already. */
  readonly ignored?: readonly string[];
  /** Its provider's `location`. */
  readonly location?: string;
  /** The topic or queue that it is, or is a part of. A plan has only `after`, and only with documents. */
  readonly nodes: { readonly before?: FlowNode; readonly after?: FlowNode };
  /** The resource of that type which has the same key. */
  sibling(type: string): Neighbour | undefined;
  all(type: string): readonly Neighbour[];
}

/** It gives nothing for a harmless change, and nothing for equal sides. */
export type Rule = (before: JsonObject, after: JsonObject, around: Surroundings) => readonly Finding[];

/** What a change of some arguments does to messages. */
export interface ArgumentVerdict {
  /** Such as `tags`, `*_role_arn` or `cors_configuration.max_age`. Each covers what is nested in it, and the longest wins. */
  readonly names: readonly string[];
  /** The risks that a change gets where a value cannot be seen. None if it is harmless. */
  readonly worst: readonly Risk[];
  readonly rule?: Rule;
  /** What any change does, with the risks of `worst`. */
  readonly effect?: Omit<Finding, 'risk'>;
}

/**
 * What a platform knows about one Terraform resource type, for `protect`, `diff` and `review`. Arguments come as
 * `preview` or a real plan gives them, so any may be absent, `null`, a provider's default, or hold `${a.reference}`.
 */
export interface ResourceRisks {
  /** For people, such as `SQS queue`. */
  readonly noun: string;
  /** The arguments of which a change makes Terraform replace it, or a function that names those which did. */
  readonly replacedBy: readonly string[] | 'any' | ((before: JsonObject, after: JsonObject) => readonly string[]);
  /** Whether deleting or replacing it loses messages. */
  holdsMessages?(args: JsonObject): boolean;
  /** It takes `formerly`, to which reviews point when it seems to be renamed without that. */
  readonly isRenamable?: boolean;
  /** Messages pass through it, as through a topic, subscription or binding. */
  readonly carriesMessages?: boolean;
  /** Says what else a replacement takes along for good. */
  readonly lostOnReplacement?: string;
  /** The permissions that it gives. */
  grants?(args: JsonObject): readonly Grant[];
  /** The filter that it applies, so that a plan's can be compared without documents. */
  filter?(args: JsonObject): Filter | undefined;
  /** The argument that says where dead letters go, if no rule compares that. */
  readonly deadLettersBy?: string;
  /** It drops a message that has more attributes than this. */
  mostAttributes?(args: JsonObject): number | undefined;
  /** What a change of each argument does. One that `replacedBy` lists needs none; a test holds the others to it. */
  readonly verdicts?: readonly ArgumentVerdict[];
  /** Risks of creating it beyond its grants, as when it sends messages to an external endpoint. */
  assessCreation?(after: JsonObject, around: Surroundings): readonly Finding[];
  /** Risks of an import that the documents show, beyond those of the arguments that it may overwrite. */
  assessAdoption?(after: JsonObject, around: Surroundings): readonly Finding[];
  /** Risks that a plan's real values show of an import, also where Terraform changes nothing. */
  readonly assessImport?: Rule;
  /** Risks of a change to a message that is sent to it, beyond its payload and headers. */
  assessMessage?(before: Message, after: Message, args: JsonObject): readonly Finding[];
  /** The arguments that an import cannot find different. Default: `name`, `project`, `region` and `vhost`. */
  readonly identifiedBy?: readonly string[];
  /** The arguments that the provider leaves as they are when they are not set. */
  readonly keptIfUnset?: readonly string[];
  /** It writes one argument of another resource, over whatever is there. */
  readonly companionOf?: {
    readonly type: string;
    /** It has this name in both. */
    readonly argument: string;
    /** Its own argument that holds the other's ARN or URL. */
    readonly link: string;
    /** Whether the value is what the platform gives a new resource. */
    isDefault?(value: Json | undefined): boolean;
    /** For a value from the documents that keeps a part of the existing one: what it comes to. */
    merged?(value: Json | undefined, existing: Json | undefined): Json | undefined;
  };
  /** Risks of deleting it beyond its messages and grants, as when that lifts a restriction. */
  assessDeletion?(before: JsonObject): readonly Finding[];
  /**
   * It holds settings of the queue that has the same key, and exists only while there are any. If it comes or goes
   * while that queue stays, its rules are called with `{}` for the missing side.
   */
  readonly isOptionalPart?: boolean;
  /** For a type that serves any purpose: which resources of a plan are ours, by the name in their address. */
  readonly ourNames?: RegExp;
}

/** A finding if a limit on what is kept went down. Pass `Infinity` for no limit. */
export function shrinkage(what: string, before: number, after: number, unit: string): Finding[] {
  const amount = (value: number): string => (value === Infinity ? 'unlimited' : `${value} ${unit}`);
  return after < before
    ? [{ risk: 'data-loss', reason: `${what} shrinks from ${amount(before)} to ${amount(after)}` }]
    : [];
}

/** A finding if the condition holds, to be spread into a list. */
export const when = (condition: unknown, risk: Risk, reason: string, uncertain?: string): Finding[] =>
  condition ? [{ risk, reason, ...(uncertain !== undefined && { uncertain }) }] : [];

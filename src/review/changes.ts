import type { Diagnostic } from '../diagnostics/diagnostics';
import type { Position } from '../diagnostics/position';
import type { FlowEdge } from '../flow/graph';
import { riskLevels, type Finding, type ResourceRisks, type Risk } from '../model/risks';
import type { JsonObject } from '../support/json';
import type { Picture } from './graph/picture';

/**
 * `move` is to another stack, state or provider. `forget` leaves the state and goes on existing. `keep` differs in
 * the documents, and Terraform ignores that.
 */
export const actions = ['create', 'import', 'update', 'replace', 'move', 'forget', 'delete', 'keep'] as const;
export type Action = (typeof actions)[number];

/** One that is `safe` is a remark. */
export interface Consequence extends Finding {
  /** The applications that it hits. */
  readonly affects?: readonly string[];
}

/** What several changes have in common: edited lines of the configuration, or a resource that is replaced. */
export interface Cause {
  readonly kind: 'configuration' | 'resource';
  /** The keys of the configuration, or the resource's address. */
  readonly id: string;
  readonly summary: string;
  readonly at?: Position;
  readonly isInBase?: boolean;
}

export interface Change {
  /** Routes and messages can change in the documents while no resource does. */
  readonly kind: 'resource' | 'output' | 'stack' | 'route' | 'message';
  readonly action: Action;
  readonly noun: string;
  readonly name: string;
  readonly type?: string;
  readonly address?: string;
  /** For a route. */
  readonly edge?: FlowEdge;
  readonly environment?: string;
  readonly stack?: string;
  readonly application?: string;
  at?: Position;
  /** `at` is in the base, because the line is gone. */
  isInBase?: boolean;
  /** What `--waive` may call it. */
  readonly aliases: readonly string[];
  /** The aliases of the resources that drag it along. */
  readonly causes?: readonly string[];
  readonly cause?: Cause;
  readonly findings: Consequence[];
  /** What differs, such as `visibility_timeout_seconds: 30 → 120`. */
  readonly details: string[];
}

/** A resource's change with its arguments on both sides, whether predicted or read from a plan. */
export interface Transition {
  readonly change: Change;
  readonly risks: ResourceRisks;
  readonly before?: JsonObject;
  readonly after?: JsonObject;
  /** The queue that it is a part of is there before and after, with its messages. */
  readonly queueStays?: boolean;
  /** The replacement exists before the old one goes. */
  readonly createsFirst?: boolean;
}

/** Something that a plan shows and that no risk is given for. */
export interface Listed {
  readonly address: string;
  readonly action: Action;
  readonly details: readonly string[];
}

/** Something that a reviewer must know about how the base was read. */
export interface BaseNote {
  readonly message: string;
  /** Set if deletions could go unseen. It fails a gate, and is also the name that waives it. */
  readonly gap?: 'empty-base' | 'partial-base';
}

export interface Comparison {
  readonly changes: readonly Change[];
  /** What was changed outside Terraform. */
  readonly drift: readonly Listed[];
  /** Changes to resources of types that this tool never makes. */
  readonly foreign: readonly Listed[];
  readonly baseNotes?: readonly BaseNote[];
  /** The warnings that the base does not have. */
  readonly newWarnings?: readonly Diagnostic[];
  /** The part of the flow that changes. */
  picture(): Picture;
}

export const severityOf = (risk: Risk): number => riskLevels.indexOf(risk);

export function worst(all: readonly Risk[]): Risk {
  return riskLevels.find((risk) => all.includes(risk)) ?? 'safe';
}

export const riskOf = ({ findings }: Change): Risk => worst(findings.map(({ risk }) => risk));

export const remark = (reason: string): Consequence => ({ risk: 'safe', reason });

import type { Position } from '../../../diagnostics/position';
import { endsOf } from '../../../flow/flow-index';
import type { FlowEdge, FlowNode } from '../../../flow/graph';
import { getOrAdd, isDefined, sortedUnique } from '../../../support/collections';
import { remark, type Change, type Transition } from '../../changes';
import type { Versions } from '../version';

/** A `delivery` finding, before those with the same reason are joined. */
export interface Harm {
  readonly reason: string;
  readonly affects: readonly string[];
  /** What would settle it, if it is not sure. */
  readonly uncertain?: string;
  readonly details?: readonly string[];
}

const mostDetails = 10;

/** Puts each finding on the change that causes it, and makes up a change where no resource has one. */
export class Blame {
  private readonly routes = new Map<string, Change>();
  private readonly harms = new Map<Change, Map<string, Harm[]>>();
  private readonly losers = new Map<string, Set<string>>();
  private readonly remarks = new Map<Change, string>();

  constructor(
    private readonly versions: Versions,
    private readonly transitions: ReadonlyMap<string, Transition>,
  ) {}

  /** The change of the subscription, binding or permission that the edge needs. */
  resourceOf({ needs = [] }: FlowEdge): Change | undefined {
    const changed = needs.map(({ address }) => this.transitions.get(address)).filter(isDefined);
    return (changed.find(({ risks }) => risks.carriesMessages) ?? changed[0])?.change;
  }

  /** Whether the base's edge is this run's to make, and not another team's. */
  isOurs({ kind, from, to, needs = [] }: FlowEdge): boolean {
    const { base } = this.versions;
    const [source, target] = [from, to].map((node) => (node.kind === 'application' ? node.name : node.owner));
    if (needs.length > 0) return needs.some(({ address }) => base.placed.has(address));
    return base.provisions((kind === 'send' ? source : (target ?? source)) ?? '');
  }

  /** For an edge of the base that goes or passes less. `at` is its line afterwards, if it still has one. */
  onEdge(edge: FlowEdge, harm: Harm, at?: Position): Change | undefined {
    if (!this.isOurs(edge)) return undefined;
    const change = this.resourceOf(edge) ?? this.routeChange(edge, at);
    if (at && change.action !== 'delete') change.at = at;
    this.add(change, harm);
    return change;
  }

  /** A change that stands for the edge itself. Without `at`, the edge is gone. */
  routeChange(edge: FlowEdge, at?: Position, action: Change['action'] = at ? 'update' : 'delete'): Change {
    const { kind, from, to } = edge;
    const name = `${from.name} → ${to.name}`;
    return getOrAdd(this.routes, endsOf(edge), () => ({
      kind: 'route',
      action,
      noun: 'route',
      edge,
      name,
      environment: this.versions.head.name ?? this.versions.base.name,
      application: kind === 'send' ? from.name : kind === 'receive' ? to.name : to.owner,
      at: at ?? edge.at,
      isInBase: !at,
      aliases: [name, from.id, from.name, to.id, to.name],
      findings: [],
      details: [],
    }));
  }

  add(change: Change, harm: Harm): void {
    const byReason = getOrAdd(this.harms, change, () => new Map<string, Harm[]>());
    getOrAdd(byReason, harm.reason, () => []).push(harm);
  }

  has(change: Change): boolean {
    return this.harms.has(change);
  }

  /** Notes that the applications lose messages of the node, whoever is to blame. */
  noteLosers({ id }: FlowNode, applications: readonly string[]): void {
    for (const name of applications) getOrAdd(this.losers, id, () => new Set()).add(name);
  }

  isLoserAt({ id }: FlowNode, application: string): boolean {
    return this.losers.get(id)?.has(application) ?? false;
  }

  losersAt({ id }: FlowNode): string[] {
    return sortedUnique(this.losers.get(id) ?? []);
  }

  /** It is left out if the change turns out to do harm. */
  excuse(change: Change, reason: string): void {
    this.remarks.set(change, reason);
  }

  /** Adds the findings to their changes, and returns those changes that have no resource. */
  finish(): Change[] {
    for (const [change, byReason] of this.harms) {
      const findings = Array.from(byReason, ([reason, harms]) => {
        const uncertain = harms.every((harm) => harm.uncertain) ? harms[0]?.uncertain : undefined;
        const affects = sortedUnique(harms.flatMap((harm) => harm.affects));
        return { risk: 'delivery' as const, reason, affects, ...(uncertain && { uncertain }) };
      });
      change.findings.unshift(...findings);
      const details = sortedUnique([...byReason.values()].flat().flatMap((harm) => harm.details ?? []));
      change.details.push(...details.slice(0, mostDetails));
      if (details.length > mostDetails) change.details.push(`and ${details.length - mostDetails} more`);
    }
    for (const [change, reason] of this.remarks) if (!this.harms.has(change)) change.findings.push(remark(reason));
    return [...this.routes.values()].filter((change) => this.harms.has(change));
  }
}

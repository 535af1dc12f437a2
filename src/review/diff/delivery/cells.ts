import type { FlowEdge, FlowNode } from '../../../flow/graph';
import type { Sending } from '../../../flow/sendings';
import { endOf, type Reach, type Way } from '../../../flow/ways';
import { getOrAdd } from '../../../support/collections';
import type { Versions } from '../version';
import type { Intent, Intents } from './intent';
import type { Outsiders } from './outsiders';

/** A cell of the base's table whose consumer still wants it. */
export interface WantedCell {
  readonly consumer: FlowNode;
  readonly intent: Intent;
  readonly ways: readonly Way[];
  /** Those of `ways` that the head does not have just so. */
  readonly lost: readonly Way[];
  /** The ways that the head has for the base's messages. */
  readonly current: readonly Way[];
}

export interface Row {
  readonly cells: readonly WantedCell[];
  /** The cells that have lost a way. */
  readonly rerouted: readonly WantedCell[];
}

export const namesOf = ({ kind, name }: FlowNode): string[] => (kind === 'application' ? [name] : []);

/** Sets the ways of the two versions side by side. Many rows have the same ways, and share this work. */
export class Cells {
  private readonly listed = new Map<Reach, Map<Reach, Row>>();
  private readonly unlisted = new Map<Reach, Map<Reach, Row>>();

  constructor(
    private readonly versions: Versions,
    private readonly intents: Intents,
    private readonly outsiders: Outsiders,
  ) {}

  /** Nothing if there are too many ways to follow. */
  rowOf(sending: Sending): Row | undefined {
    const { base, head } = this.versions;
    const [was, is] = [base.table.reachOf(sending), head.table.reachOf(sending)];
    if (!was.isWhole || !is.isWhole) return undefined;
    const known = getOrAdd(sending.edge ? this.listed : this.unlisted, was, () => new Map<Reach, Row>());
    return getOrAdd(known, is, () => {
      const cells = [...was.to].flatMap(([id, ways]) => this.cellOf(sending, ways, is.to.get(id) ?? []) ?? []);
      return { cells, rerouted: cells.filter(({ lost }) => lost.length > 0) };
    });
  }

  private cellOf(sending: Sending, all: readonly Way[], current: readonly Way[]): WantedCell | undefined {
    // What else matches a pattern node has a row of its own.
    const own = sending.edge ? all : all.filter(({ edges }) => edges[0]?.from.id === sending.node.id);
    const intents = own.map((way) => this.intentOf(sending, endOf(way)));
    const ways = own.filter((_, index) => intents[index] !== 'leaves');
    if (!ways[0]) return undefined;
    const kept = new Set(current.map(({ signature }) => signature));
    const lost = ways.filter(({ signature }) => !kept.has(signature));
    return { consumer: endOf(ways[0]).to, intent: intents.includes('stays') ? 'stays' : 'moves', ways, lost, current };
  }

  private intentOf(sending: Sending, end: FlowEdge): Intent {
    const { base, head } = this.versions;
    if (end.kind === 'receive') {
      const intent = this.intents.of(end);
      const isCutOff = intent === 'leaves' && this.outsiders.closesTo(sending) && head.hasApplication(end.to.name);
      return isCutOff ? 'stays' : intent;
    }
    // A queue or endpoint is the consumer itself where no application of the base goes on reading it.
    const [was, is] = [base, head].map(({ flow }) => flow.from(end.to).filter(({ kind }) => kind !== 'dead-letter'));
    if (!was?.length) return end.to.kind === 'endpoint' || head.flow.has(end.to) ? 'stays' : 'leaves';
    return is?.length && was.every((edge) => head.flow.parallelTo(edge).length === 0) ? 'stays' : 'leaves';
  }
}

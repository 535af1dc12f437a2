import { delivers, describeNode } from '../../../flow/flow-index';
import type { FlowEdge, FlowNode } from '../../../flow/graph';
import { aspectsOf, type Aspect } from '../../../flow/samples';
import { fromOutside, type Sending } from '../../../flow/sendings';
import { getOrAdd } from '../../../support/collections';
import type { Transition } from '../../changes';
import type { Version, Versions } from '../version';
import type { Blame } from './blame';
import { Cells, type WantedCell } from './cells';
import { Intents } from './intent';
import { Outsiders } from './outsiders';
import { RoutingComparison } from './routing';
import { isSameKind } from './sender-loss';
import { SenderComparison } from './senders';
import { successionsOf, type Succession } from './successors';
import { tooMuchWork } from './wording';

/** What lies behind a node, in both versions. */
interface Behind {
  /** The head has each of the base's edges just so. */
  readonly isUntouched: boolean;
  readonly aspects: readonly Aspect[];
}

const edgesBehind = ({ flow }: Version, node: FlowNode): FlowEdge[] =>
  flow.downstream(node).flatMap((one) => flow.from(one).filter(delivers));

/**
 * Holds each cell of the base's table against the head's, twice. Terraform is applied before senders are deployed, so
 * the old messages must still arrive by the new ways. And so must whatever the senders send in their place.
 */
export class TableComparison {
  private readonly outsiders: Outsiders;
  private readonly cells: Cells;
  private readonly routing: RoutingComparison;
  private readonly senders: SenderComparison;
  private readonly behind = new Map<string, Behind>();

  constructor(
    private readonly versions: Versions,
    transitions: ReadonlyMap<string, Transition>,
    private readonly blame: Blame,
  ) {
    const intents = new Intents(versions);
    this.outsiders = new Outsiders(versions);
    this.cells = new Cells(versions, intents, this.outsiders);
    this.routing = new RoutingComparison(versions, transitions, blame, intents, this.outsiders);
    this.senders = new SenderComparison(versions, blame);
  }

  compare(): void {
    const { base, head } = this.versions;
    for (const [sending, succession] of successionsOf(base.table.sendings, head.table.sendings))
      this.compareRow(sending, succession);
    for (const node of base.flow.nodes) {
      if (!this.outsiders.canSendTo(node) || this.whatLiesBehind(node).isUntouched) continue;
      const sending = fromOutside(node);
      for (const cell of this.cellsOf(sending, 'rerouted')) this.routing.compare(sending, cell);
    }
  }

  private compareRow(sending: Sending, succession: Succession): void {
    const [successor, another] = succession.successors;
    const { isUntouched, aspects } = this.whatLiesBehind(sending.node);
    const isSame = successor !== undefined && !another && isSameKind(sending, successor, aspects);
    if (isUntouched && isSame) return;
    if (!isSame) this.senders.checkUnlistedConsumers(sending, succession);
    const hasMoved = successor?.node.id !== sending.node.id || successor.keys.text !== sending.keys.text;
    for (const cell of this.cellsOf(sending, isSame ? 'rerouted' : 'cells')) {
      // A consumer that moves along with its sender is deployed with it.
      const mayFollow = hasMoved && cell.intent === 'moves';
      const isLost = !mayFollow && this.routing.compare(sending, cell);
      if (!isLost && !isSame) this.senders.compare(sending, cell, succession);
    }
  }

  private whatLiesBehind(node: FlowNode): Behind {
    const { base, head } = this.versions;
    return getOrAdd(this.behind, node.id, () => {
      const [was, is] = [base, head].map((version) =>
        edgesBehind(version, node).map((edge) => version.table.ways.along([edge])),
      );
      const kept = new Set(is?.map(({ edges, signature }) => `${edges[0]?.from.id} ${signature}`));
      return {
        isUntouched: (was ?? []).every(({ edges, signature }) => kept.has(`${edges[0]?.from.id} ${signature}`)),
        aspects: aspectsOf([...(was ?? []), ...(is ?? [])], []),
      };
    });
  }

  /** What is too much work to compare is reported, as uncertain. */
  private cellsOf(sending: Sending, part: 'cells' | 'rerouted'): readonly WantedCell[] {
    const { base, head } = this.versions;
    const cells = this.cells.rowOf(sending)?.[part];
    if (cells && (cells.length === 0 || head.table.effort.spend(cells.length))) return cells;
    const [edge = sending.edge] = base.flow.from(sending.node);
    const reason = `what ${describeNode(sending.node)} delivers could not be compared`;
    if (edge) this.blame.add(this.blame.routeChange(edge, edge.at), { reason, affects: [], uncertain: tooMuchWork });
    return [];
  }
}

import { delivers } from '../../flow/flow-index';
import type { Filter, FlowEdge, FlowNode } from '../../flow/graph';
import { getOrAdd, groupBy, sortedUnique } from '../../support/collections';
import { narrows } from '../assess';
import type { Versions } from './version';

/** Of a node's routes with other filters, no more are tried. Giving up errs towards reporting a loss. */
const mostRoutesTried = 200;

/** Answers who still wants the messages of a node of the base, and who still gets them. */
export class Consumers {
  /** The addresses on which each application receives afterwards. */
  private readonly listening = new Map<string, Set<string>>();
  private readonly keptChannels = new Map<string, Map<string, boolean>>();
  private readonly byFilter = new Map<string, Map<string | undefined, FlowEdge[]>>();
  private readonly reached = new Map<string, Set<string>>();

  constructor(private readonly versions: Versions) {
    for (const { name, channels } of versions.head.compiled?.applications ?? []) {
      for (const { address, operations } of channels)
        if (operations.some(({ action }) => action === 'receive'))
          getOrAdd(this.listening, name, () => new Set()).add(address);
    }
  }

  /** Whether the application received on channels that enter at the node, and has given up none of them. */
  keepsChannels(application: string, node: FlowNode): boolean {
    const kept = getOrAdd(this.keptChannels, node.id, () => {
      const received = node.entries
        .map(({ channel }) => channel)
        .filter(({ operations }) => operations.some(({ action }) => action === 'receive'));
      return new Map(
        Array.from(
          groupBy(received, (channel) => channel.application.name),
          ([name, channels]) => [name, channels.every(({ address }) => this.listening.get(name)?.has(address))],
        ),
      );
    });
    return kept.get(application) ?? false;
  }

  /** The applications behind the node that still read the same queue, or still receive on the same channels. */
  waitingBehind(node: FlowNode, source: FlowNode = node): string[] {
    const { base, head } = this.versions;
    const waiting = base.flow
      .receiptsOf(node)
      .filter(
        (receipt) =>
          head.flow.parallelTo(receipt).length > 0 ||
          [source, node, receipt.from].some((entry) => this.keepsChannels(receipt.to.name, entry)),
      );
    return sortedUnique(waiting.map(({ to }) => to.name));
  }

  /** The ids of the nodes and applications that afterwards get all that passed this edge, by any way from its source. */
  stillReached({ from, filter }: FlowEdge): ReadonlySet<string> {
    return getOrAdd(this.reached, JSON.stringify([from.id, filter?.text]), () => {
      const found = new Map([[from.id, from]]);
      for (const node of found.values()) for (const { to } of this.routesPassing(node, filter)) found.set(to.id, to);
      return new Set(found.keys());
    });
  }

  private routesPassing(node: FlowNode, filter: Filter | undefined): FlowEdge[] {
    const all = this.versions.head.flow.from(node);
    const routes = getOrAdd(this.byFilter, node.id, () => groupBy(all.filter(delivers), (edge) => edge.filter?.text));
    const wider = all.slice(0, mostRoutesTried).filter((edge) => delivers(edge) && !narrows(filter, edge.filter));
    return [...(routes.get(undefined) ?? []), ...(routes.get(filter?.text) ?? []), ...wider];
  }
}

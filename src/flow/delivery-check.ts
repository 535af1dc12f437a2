import type { Report } from '../diagnostics/diagnostics';
import { placeKey } from '../diagnostics/position';
import { reviewCodes } from '../diagnostics/review-codes';
import { groupBy, sortedBy } from '../support/collections';
import { listed, quote } from '../support/text';
import { describeNode } from './flow-index';
import type { FlowEdge, FlowNode } from './graph';
import { describeSending } from './sendings';
import type { DeliveryTable } from './table';
import { endOf } from './ways';

interface Options {
  readonly allConsumersListed: boolean;
  /** The `placeKey`s at which it has been reported already that something does not deliver. */
  readonly explained: ReadonlySet<string>;
}

/** The platforms on which the documents have an edge of this kind. */
const platformsWith = ({ flow }: DeliveryTable, kind: 'send' | 'receive'): Set<string | undefined> =>
  new Set(flow.edges.flatMap((edge) => (edge.kind === kind ? (edge.to.platform ?? edge.from.platform ?? []) : [])));

function noteUnreceived(table: DeliveryTable, report: Report, { allConsumersListed, explained }: Options): void {
  const { flow } = table;
  const withReceivers = platformsWith(table, 'receive');
  for (const sending of table.sendings) {
    const { node, edge, at } = sending;
    if (!edge || node.kind === 'endpoint' || explained.has(placeKey(at))) continue;
    // The receivers of a repository that only sends are plainly elsewhere.
    if (!allConsumersListed && !withReceivers.has(node.platform)) continue;
    const reach = table.reachOf(sending);
    let keeper: FlowNode | undefined = node.kind === 'queue' ? node : undefined;
    let isReceived = !reach.isWhole;
    for (const ways of reach.to.values()) {
      if (isReceived) break;
      if (!ways[0] || table.shareOf(sending, ways) === 'none') continue;
      const { to } = endOf(ways[0]);
      if (to.kind === 'queue') keeper = to;
      else isReceived = true;
    }
    if (isReceived) continue;
    const hasFilters = !keeper && flow.from(node).some(({ filter }) => filter);
    const fate = keeper
      ? `no application reads ${describeNode(keeper)}`
      : hasFilters
        ? 'no filter there passes it'
        : 'nothing subscribes to it';
    report(
      reviewCodes['unreceived-message'],
      at,
      `${quote(edge.from.name)} sends ${describeSending(sending)} to ${describeNode(node)}, and ${fate}.`,
      `List the receiver's document under "references", or mend the ${hasFilters ? 'filter' : 'address'}.`,
    );
  }
}

function noteIdleReceivers(table: DeliveryTable, report: Report, { explained }: Options): void {
  const { flow } = table;
  const withSenders = platformsWith(table, 'send');
  const receipts = flow.edges.filter(({ kind, from }) => kind === 'receive' && withSenders.has(from.platform));
  const used = receipts.length > 0 ? table.usedEnds() : undefined;
  if (!used) return;
  for (const same of groupBy(receipts, ({ at }) => placeKey(at)).values()) {
    const [{ from, to, at }] = same as [FlowEdge];
    if (same.some((edge) => used.has(edge)) || explained.has(placeKey(at))) continue;
    const sources = flow.upstream(from);
    if (!table.effort.spend(sources.length)) return;
    // The clients of an API have no documents, and dead letters no sender.
    const isFedOtherwise = sources.some(
      (source) => (source.hasFixedName && source.kind === 'topic') || flow.getsDeadLetters(source),
    );
    if (isFedOtherwise || sources.some((source) => source.kind === 'queue' && isExplained(source))) continue;
    const hasSenders = sources.some((source) => table.sendingsTo(source).length > 0);
    report(
      reviewCodes['idle-receiver'],
      at,
      `${quote(to.name)} receives from ${describeNode(from)}, and ${hasSenders ? 'nothing that the documents send passes the filters on the way' : 'no document sends anything there'}.`,
      `List the sender's document under "references", or mend the ${hasSenders ? 'filter' : 'address'}.`,
    );
  }

  function isExplained(queue: FlowNode): boolean {
    return [queue, ...flow.to(queue)].some(({ at }) => explained.has(placeKey(at)));
  }
}

function noteSharedQueues({ flow, ways }: DeliveryTable, report: Report): void {
  // Kafka warns of a shared consumer group itself.
  for (const node of flow.nodes.filter(({ kind, isPosition }) => kind === 'queue' && !isPosition)) {
    const receipt = flow.from(node).find(({ kind }) => kind === 'receive');
    const readers = sortedBy(receipt ? ways.sharing(receipt) : [], ({ to }) => to.name);
    const [first, second] = readers;
    if (!first || !second) continue;
    report(
      reviewCodes['shared-queue'],
      second.at,
      `${listed(
        readers.map(({ to }) => quote(to.name)),
        'and',
      )} read ${describeNode(node)}, and each message goes to only one of them.`,
      'If each needs every message, give each a queue of its own.',
      { related: [{ at: first.at, message: 'The first reader is here.' }] },
    );
  }
}

/** Notes what goes nowhere, who gets nothing, and who gets only a share. */
export function checkDelivery(table: DeliveryTable, report: Report, options: Options): void {
  noteUnreceived(table, report, options);
  noteIdleReceivers(table, report, options);
  noteSharedQueues(table, report);
}

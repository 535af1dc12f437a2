import type { Channel } from '../../documents/model';
import type { FlowNode } from '../../flow/graph';
import type { BuildContext } from '../../model/legacy';
import { getOrAdd } from '../../support/collections';
import type { Destination } from './bindings';

/** The queues that another platform has made of each channel. What became of the others, it has reported itself. */
export function queuesOn(
  context: BuildContext,
  platform: string,
  destinations: readonly Destination[],
): Map<Channel, FlowNode[]> {
  const queues = new Map<Channel, FlowNode[]>();
  for (const node of context.topology.flow.nodes.filter(
    (candidate) => candidate.platform === platform && candidate.kind === 'queue',
  ))
    for (const { channel } of node.entries) getOrAdd(queues, channel, () => []).push(node);
  for (const { channel } of destinations) context.accountedFor.add(channel);
  return queues;
}

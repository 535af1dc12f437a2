import { FlowIndex } from '../../../src/flow/flow-index';
import type { TracedMessage } from '../../../src/flow/graph';
import { findStarts } from '../../../src/review/starts';
import { trace } from '../../../src/review/trace';
import type { check } from '../../support';

/** For each queue, the numbers of the messages that `trace` says it gets. */
export function predictedArrivals(
  { flow }: ReturnType<typeof check>,
  messages: (TracedMessage & { channel: string })[],
) {
  const index = new FlowIndex(flow!);
  const reached = messages.map((message) => trace(index, findStarts(index, message.channel)[0]!.node, message).reached);
  const queues = flow!.nodes.filter(({ kind }) => kind === 'queue');
  return Object.fromEntries(
    queues.map((queue) => [queue.name, [...messages.keys()].filter((at) => reached[at]!.includes(queue))]),
  );
}

/** Agreement means little if nearly all cases come out one way. */
export function expectAMix(arrivals: Record<string, number[]>, cases: number) {
  const share = Object.values(arrivals).flat().length / cases;
  expect(share).toBeGreaterThan(0.15);
  expect(share).toBeLessThan(0.85);
}

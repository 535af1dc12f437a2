import type { Position } from '../../diagnostics/position';
import type { Operation } from '../../documents/model';
import type { FlowNode } from '../../flow/graph';
import type { BuildContext } from '../../model/legacy';
import type { BuiltQueue } from '../aws/sqs/resources';
import { queueBehind } from './queues';
import type { Backend } from './settings';

/** A backend, with the queue if that is what it is. */
export type Destination = { readonly node: FlowNode } & (
  Exclude<Backend, { kind: 'queue' }> | { readonly kind: 'queue'; readonly queue: BuiltQueue }
);

export const urlNode = (context: BuildContext, name: string, at: Position): FlowNode =>
  context.node({ type: 'url', kind: 'endpoint', noun: 'HTTP endpoint', name, at });

/** What the receiving operations get their messages from. Nothing after a diagnostic. */
export function destinationOf(
  context: BuildContext,
  subject: string,
  backend: Backend,
  receivers: readonly Operation[],
  at: Position,
): Destination | undefined {
  if (backend.kind === 'queue') {
    const queue = queueBehind(context, subject, receivers, at);
    return queue && { kind: 'queue', queue, node: queue.node };
  }
  const node =
    backend.kind === 'url'
      ? urlNode(context, backend.url, at)
      : context.node({ type: 'lambda', kind: 'endpoint', noun: 'Lambda function', name: backend.arn.text, at });
  for (const receiver of receivers) context.use(receiver.channel.application, 'receive', node, { at: receiver.at });
  return { ...backend, node };
}

import type { Position } from '../../../diagnostics/position';
import type { ModelContext } from '../../../model/context';
import { awsFunction, type FunctionSettings } from '../lambda';
import type { Queue } from './queues';
import type { Use } from './uses';

/** Lambda reads a queue for an application that is a function. */
export interface Trigger {
  readonly application: string;
  readonly queue: Queue;
  readonly settings: FunctionSettings;
  readonly at: Position;
}

export function triggersOf({ environment }: ModelContext, uses: readonly Use[]): Trigger[] {
  const triggers = new Map<string, Trigger>();
  for (const { operation, queue } of uses) {
    const application = operation.channel.application.name;
    const settings = environment.forApplication(application, awsFunction);
    // A reply is read by the invocation that waits for it.
    if (!settings || !queue || operation.action !== 'receive' || operation.replyTo) continue;
    triggers.set(JSON.stringify([application, queue.id]), { application, queue, settings, at: operation.at });
  }
  return [...triggers.values()];
}

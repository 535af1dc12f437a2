import type { ModelContext } from '../../../model/context';
import { previewOwnership } from '../../../model/ownership';
import { formerNames } from '../../../model/renames';
import { groupBy } from '../../../support/collections';
import { amqpQueue } from '../bindings';
import { idOf, type ScopedName } from '../names';
import type { Declarations, QueueDeclaration } from '../read/declarations';

export interface Rename {
  readonly from: ScopedName;
  readonly to: ScopedName;
}

/**
 * Declares each queue that `formerly` names as its successor is declared, so that it keeps its owner, its dead-letter
 * queue and its users. It gets none of the bindings.
 */
export function withFormerQueues(context: ModelContext, declared: Declarations): [Declarations, Rename[]] {
  const groups = groupBy(declared.queues, idOf) as Map<string, [QueueDeclaration, ...QueueDeclaration[]]>;
  const renames = new Map<string, Rename>();
  const queues = [...declared.queues];
  const owned = [...groups.values()].flatMap((group) => {
    const [{ vhost, name }] = group;
    const { owner, at, settings: documented } = previewOwnership(group);
    const settings = context.environment.tune(amqpQueue, [name], at, documented, { isAdopted: true });
    return owner ? [{ scope: vhost, name, settings, group }] : [];
  });
  for (const [{ scope: vhost, name, group }, { text, at }] of formerNames(context, 'Queue', owned)) {
    const from = { vhost, name: text };
    renames.set(idOf({ vhost, name }), { from, to: { vhost, name } });
    // A document that still describes the old queue has the say in it. One that only sends to it does not.
    if (groups.get(idOf(from))?.some(({ declares }) => declares)) continue;
    queues.push(...group.map((each) => ({ ...each, ...from, at, successor: name, guessedFor: undefined })));
  }
  const uses = declared.uses.flatMap((use) => {
    const rename = use.queue && renames.get(idOf(use.queue));
    return rename ? [use, { ...use, queue: rename.from }] : [use];
  });
  return [{ ...declared, queues, uses }, [...renames.values()]];
}

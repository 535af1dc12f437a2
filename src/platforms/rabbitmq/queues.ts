import type { FlowNode } from '../../flow/graph';
import { resolveOwnership, type BuildContext } from '../../model/legacy';
import { checkedName } from '../../model/names';
import { groupBy } from '../../support/collections';
import type { Resource } from '../../terraform/resource';
import { block, json, type Arguments } from '../../terraform/values';
import type { QueueSettings } from './bindings';
import { checkLifetime } from './lifetime';
import type { QueueMention } from './mentions';
import { idOf, keyIn, nameRule, qualified } from './names';
import { checkQueueType, tuneQueue } from './queue-settings';
import type { Vhost, Vhosts } from './vhosts';

export interface Queue {
  readonly vhost: Vhost;
  readonly physicalName: string;
  readonly settings: QueueSettings;
  readonly node: FlowNode;
  readonly resource: Resource;
}

const rule = nameRule('queue');

/**
 * What a queue is declared with, and cannot change. The type is always there, so that no default of the broker's
 * decides it. An edit of this function's result replaces users' queues: never change it for the same settings.
 */
function declarationOf({ type = 'classic', durable = true, autoDelete = false, ...rest }: QueueSettings): {
  durable: boolean;
  auto_delete: boolean;
  arguments: Record<string, string | number | boolean | undefined>;
} {
  const args = {
    'x-queue-type': type,
    'x-max-priority': rest.maxPriority,
    'x-single-active-consumer': rest.singleActiveConsumer || undefined,
  };
  return { durable, auto_delete: autoDelete, arguments: args };
}

/** The provider sends `arguments` as text, and reads them back into it only if all are. */
function settingsOf(declaration: ReturnType<typeof declarationOf>): Arguments {
  const isAllText = Object.values(declaration.arguments).every(
    (value) => value === undefined || typeof value === 'string',
  );
  return isAllText
    ? declaration
    : { ...declaration, arguments: undefined, arguments_json: json(declaration.arguments) };
}

function buildQueue(
  context: BuildContext,
  vhost: Vhost,
  group: readonly QueueMention[],
  holdsDeadLetters: boolean,
): Queue {
  const [{ name }] = group as [QueueMention];
  const { owner, at, settings: documented } = resolveOwnership(context, 'Queue', name, group);
  const settings = tuneQueue(context, name, at, documented, holdsDeadLetters);
  const { type = 'classic' } = settings;
  const physicalName = checkedName(context, rule, name, at);
  const node = context.node({
    type: qualified('amqp-queue', vhost.name),
    kind: 'queue',
    noun: type === 'stream' ? 'stream' : `${type} queue`,
    name,
    at,
    owner,
    canDeadLetter: type !== 'stream' && !holdsDeadLetters,
  });
  if (owner !== undefined) {
    checkQueueType(context, name, settings);
    if (type === 'classic') checkLifetime(context, node, settings);
  }

  // The provider replaces a queue whose arguments on the broker differ at all, as those of one made by hand do. So it
  // is told to ignore them, and the queue is replaced only when this record of what the documents declare changes.
  const key = keyIn(vhost.name, name);
  const declaration = declarationOf(settings);
  const record = context.resource({
    type: 'terraform_data',
    key: ['queue', ...key],
    args: { input: json(declaration) },
    at,
    owner,
    node,
  });
  const resource = context.resource({
    type: 'rabbitmq_queue',
    args: { name: physicalName, vhost: vhost.reference, settings: block(settingsOf(declaration)) },
    key,
    at,
    owner,
    node,
    importId: () => `${physicalName}@${vhost.physicalName}`,
    ignoreChanges: ['settings'],
    replaceTriggeredBy: context.isAdopted(node) ? [] : [{ resource: record }],
  });
  return { vhost, physicalName, settings, node, resource };
}

/** By `idOf` their place. */
export function buildQueues(
  context: BuildContext,
  vhosts: Vhosts,
  mentions: readonly QueueMention[],
  deadLetterQueues: ReadonlySet<string>,
): Map<string, Queue> {
  return new Map(
    Array.from(groupBy(mentions, idOf), ([id, group]) => {
      const [{ vhost, at }] = group as [QueueMention];
      return [id, buildQueue(context, vhosts.get(vhost, at), group, deadLetterQueues.has(id))];
    }),
  );
}

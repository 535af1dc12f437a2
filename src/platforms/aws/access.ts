import type { Position } from '../../diagnostics/position';
import type { Action, Application, Operation } from '../../documents/model';
import type { FlowNode } from '../../flow/graph';
import type { BuildContext } from '../../model/legacy';
import { groupBy } from '../../support/collections';
import { grantToApplication, type Permission } from '../aws-common/iam/identities';
import { isAwsManagedKey, keyArn } from '../aws-common/keys';
import type { Topic } from './sns/topics';
import type { BuiltQueue } from './sqs/resources';

/** An application sends to or receives from a topic, a queue, or an endpoint that needs no permission of ours. */
export interface Use {
  readonly application: Application;
  readonly operation: Operation;
  readonly action: Action;
  readonly at: Position;
  readonly node: FlowNode;
  readonly topic?: Topic;
  readonly queue?: BuiltQueue;
}

// Batch calls have no actions of their own. Clients that know a queue by name ask for its URL.
export const queueActions: Record<Action, string[]> = {
  send: ['sqs:GetQueueUrl', 'sqs:SendMessage'],
  receive: [
    'sqs:ChangeMessageVisibility',
    'sqs:DeleteMessage',
    'sqs:GetQueueAttributes',
    'sqs:GetQueueUrl',
    'sqs:ReceiveMessage',
  ],
};

const keyActions: Record<Action, string[]> = { send: ['kms:Decrypt', 'kms:GenerateDataKey'], receive: ['kms:Decrypt'] };

export function keyPermissions(
  context: BuildContext,
  action: Action,
  keys: readonly (string | undefined)[],
): Permission[] {
  return keys.flatMap((key) =>
    key === undefined || isAwsManagedKey(key) ? [] : [{ actions: keyActions[action], resource: keyArn(context, key) }],
  );
}

function permissionsFor(
  context: BuildContext,
  { action, topic, queue }: Use,
  sources: readonly BuiltQueue[],
): Permission[] {
  if (topic)
    return [{ actions: ['sns:Publish'], resource: topic.arn }, ...keyPermissions(context, action, [topic.kmsKey])];
  if (!queue) return [];
  // A dead letter stays encrypted with the key of the queue that it came from.
  const keys = [queue, ...(action === 'receive' ? sources : [])].map(({ settings }) => settings.kmsKey);
  return [{ actions: queueActions[action], resource: queue.arn }, ...keyPermissions(context, action, keys)];
}

export function exposeTopic(context: BuildContext, application: string, topic: Topic): void {
  context.expose(application, 'topics', topic.node.name, { name: topic.physicalName, arn: topic.arn });
}

export function exposeQueue(
  context: BuildContext,
  application: string,
  { node, physicalName, arn, url }: BuiltQueue,
): void {
  context.expose(application, 'queues', node.name, { name: physicalName, arn, url });
}

const usesByRun = new WeakMap<object, ReadonlyMap<Operation, readonly Use[]>>();

/** The queues that an operation was given, for platforms that build later. */
export function queuesUsedBy(context: BuildContext, operation: Operation): BuiltQueue[] {
  return [...new Set((usesByRun.get(context.topology)?.get(operation) ?? []).flatMap(({ queue }) => queue ?? []))];
}

/** Lets each application do what its operations say and nothing more, and tells it the names of what it uses. */
export function buildAccess(context: BuildContext, uses: readonly Use[], queues: readonly BuiltQueue[]): void {
  usesByRun.set(
    context.topology,
    groupBy(uses, ({ operation }) => operation),
  );
  const sourcesOf = groupBy(queues, ({ queue }) => queue.redrive?.to);
  for (const [name, own] of groupBy(uses, ({ application }) => application.name)) {
    const permissions = own.flatMap((use) =>
      permissionsFor(context, use, (use.queue && sourcesOf.get(use.queue.queue)) ?? []),
    );
    const grants = grantToApplication(context, name, 'messaging', permissions, (own[0] as Use).application.at);
    // Which of several policies holds a permission shifts as they fill, so none of the later ones is any one edge's.
    const needs = grants.filter(({ spec }) => spec.key.length === 2);
    for (const { application, action, node, at, topic, queue } of own) {
      context.use(application, action, node, { at, needs: topic || queue ? needs : [] });
      if (topic) exposeTopic(context, name, topic);
      if (queue) exposeQueue(context, name, queue);
    }
  }
}

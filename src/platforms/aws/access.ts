import type { Action } from '../../documents/model';
import type { FlowNode } from '../../flow/graph';
import type { ResourceContext } from '../../model/resource-context';
import { groupBy } from '../../support/collections';
import { inOtherAccount, locationFor, type AwsLocation } from '../aws-common/accounts';
import { grantToApplication, type ApplicationPolicies, type Permission } from '../aws-common/iam/identities';
import { keyPermissions } from '../aws-common/keys';
import { moveActions, queueActions } from './actions';
import type { AwsModel } from './model';
import { mayHaveCreatedKey } from './model/keys';
import { keysFor } from './model/queues';
import type { Use } from './model/uses';
import type { AwsResources } from './resources';
import { createdKeyPermissions } from './resources/keys';
import type { BuiltQueue } from './resources/queues';
import type { BuiltTopic } from './resources/topics';
import { buildTrigger } from './resources/triggers';

/** `location` is that of the application, where aliases of keys are looked up. */
export function queuePermissions(
  context: ResourceContext,
  action: Action,
  { queue, arn }: BuiltQueue,
  location?: AwsLocation,
): Permission[] {
  return [
    { actions: queueActions[action], resource: arn },
    ...keyPermissions(context, action, keysFor(action, queue), location),
  ];
}

function topicPermissions(context: ResourceContext, { topic, arn }: BuiltTopic, location: AwsLocation): Permission[] {
  return [
    { actions: ['sns:Publish'], resource: arn },
    ...keyPermissions(context, 'send', [topic.settings.kmsKey ?? topic.adoption?.defaultKey], location),
  ];
}

/** What the reader of a dead-letter queue needs to read the messages of one source, and to move them back to it. */
function deadLetterPermissions(
  context: ResourceContext,
  source: BuiltQueue,
  target: BuiltQueue,
  reader: string,
  location: AwsLocation,
): Permission[] {
  // A dead letter stays encrypted with the key of the queue that it came from.
  const reading = keyPermissions(context, 'receive', keysFor('receive', source.queue), location);
  // Sharing a dead-letter queue does not let its readers send to the queues of a third application.
  const { owner } = source.queue;
  const mayMove = owner !== undefined && (owner === reader || owner === target.queue.owner);
  if (!mayMove || inOtherAccount(location, target.queue.location)) return reading;
  return [
    ...reading,
    { actions: moveActions, resource: target.arn },
    { actions: ['sqs:SendMessage'], resource: source.arn },
    ...keyPermissions(context, 'send', keysFor('send', source.queue), location),
  ];
}

function exposeTopic(context: ResourceContext, application: string, { topic, node, arn }: BuiltTopic): void {
  context.expose(application, 'topics', node.name, { name: topic.physicalName, arn });
}

export function exposeQueue(context: ResourceContext, application: string, built: BuiltQueue): void {
  const { queue, node, arn, url } = built;
  context.expose(application, 'queues', node.name, { name: queue.physicalName, arn, url });
}

/** Lets each application do what its operations say and nothing more, and tells it the names of what it uses and owns. */
export function addAccess(context: ResourceContext, model: AwsModel, resources: AwsResources): ApplicationPolicies[] {
  for (const [{ owner }, built] of resources.topics) if (owner !== undefined) exposeTopic(context, owner, built);
  for (const [{ owner }, built] of resources.queues) if (owner !== undefined) exposeQueue(context, owner, built);
  const redrivesTo = groupBy(model.redrives, ({ to }) => to);
  const triggersOf = groupBy(model.triggers, ({ application }) => application);
  const byApplication = groupBy(model.uses, ({ operation }) => operation.channel.application.name);
  return Array.from(byApplication, ([name, uses]) => {
    const built = uses.map(({ operation, topic, queue, subscription }) => ({
      operation,
      topic: topic && resources.topics.get(topic),
      queue: queue && resources.queues.get(queue),
      endpoint: subscription && resources.subscriptions.get(subscription),
    }));
    const location = locationFor(context, model.location, name);
    const permissions = built.flatMap(({ operation: { action }, topic, queue }) => {
      if (!queue) return topic ? topicPermissions(context, topic, location) : [];
      const sources = action === 'receive' ? (redrivesTo.get(queue.queue) ?? []) : [];
      return [
        ...queuePermissions(context, action, queue, location),
        ...sources.flatMap(({ from }) =>
          deadLetterPermissions(context, resources.queues.get(from) as BuiltQueue, queue, name, location),
        ),
      ];
    });
    const encrypted = uses.flatMap(({ topic }) => (topic && mayHaveCreatedKey(context, topic) ? topic : []));
    const policies = grantToApplication(context, (uses[0] as Use).operation.channel.application, 'messaging', [
      ...permissions,
      ...createdKeyPermissions(context, encrypted),
    ]);
    const triggers = new Map(
      (triggersOf.get(name) ?? []).map((trigger) => {
        const queue = resources.queues.get(trigger.queue) as BuiltQueue;
        const admission = resources.queuePolicies.get(trigger.queue) ?? [];
        return [queue, buildTrigger(context, trigger, queue, policies.resources.concat(admission))];
      }),
    );
    for (const { operation, topic, queue, endpoint } of built) {
      const node = (topic?.node ?? queue?.node ?? endpoint) as FlowNode;
      const trigger = queue && operation.action === 'receive' ? triggers.get(queue) : undefined;
      const edge = { at: operation.at, needs: endpoint ? [] : policies.first.concat(trigger ?? []) };
      context.use(operation.channel.application, operation.action, node, edge);
      if (topic) exposeTopic(context, name, topic);
      if (queue) exposeQueue(context, name, queue);
    }
    return policies;
  });
}

import type { FlowNode } from '../../../flow/graph';
import type { ResourceContext } from '../../../model/resource-context';
import type { Resource } from '../../../terraform/resource';
import { concat, formula, json, type JsonText, type Text } from '../../../terraform/values';
import { queueUrlOf } from '../../aws-common/arn';
import { documentedStatements } from '../../aws-common/iam/resource-policy';
import { localArn, localQueueUrl, providerFor } from '../../aws-common/provider';
import { tagsFor } from '../../aws-common/tags';
import type { AwsModel } from '../model';
import { statementsOf, type AllowPolicy, type Arns, type QueuePolicy } from '../model/policies';
import { isReadable, plainHttpDenial, writtenStatements } from '../model/profile';
import type { Queue } from '../model/queues';
import { keptOfQueue, policyFor, tagsOf } from './adoption';
import { buildAlarm } from './alarms';
import { isLookedUp } from './look-ups';

export interface BuiltQueue {
  readonly queue: Queue;
  readonly node: FlowNode;
  readonly arn: Text;
  readonly url: Text;
  /** Set if the stack with its policies can read what it has today. */
  readonly readable?: Resource<'aws_sqs_queue'>;
}

export function buildQueue(context: ResourceContext, queue: Queue): BuiltQueue {
  const { id, name, physicalName, isFifo, at, owner, existing, location, settings } = queue;
  const provider = providerFor(context, location);
  const lookUp = (attribute: 'arn' | 'url'): Text =>
    context.data('aws_sqs_queue', [id], { name: physicalName }, provider).attribute(attribute);
  const elsewhere = (attribute: 'arn' | 'url'): Text => {
    if (isLookedUp(context, queue)) return lookUp(attribute);
    if (attribute === 'arn') return localArn(context, 'sqs', physicalName, location);
    return localQueueUrl(context, physicalName, location) ?? lookUp('url');
  };
  const identity = { type: 'sqs', kind: 'queue', noun: 'SQS queue', name: existing?.arn?.text ?? name, at } as const;
  if (existing?.arn) return { queue, node: context.node(identity), arn: id, url: queueUrlOf(existing.arn) };
  if (existing) return { queue, node: context.node(identity), arn: elsewhere('arn'), url: elsewhere('url') };
  const tags = owner === undefined ? undefined : tagsFor(context, settings.tags);
  const canDeadLetter = !queue.holdsDeadLetters && !queue.isTransient;
  const node = context.node({ ...identity, owner, tags: tags ?? new Map(), canDeadLetter });
  const maxMessageSize = settings.maxMessageSize === 'keep' ? undefined : settings.maxMessageSize;
  const resource = context.resource({
    type: 'aws_sqs_queue',
    key: [name],
    at,
    owner,
    node,
    provider,
    args: {
      name: physicalName,
      // AWS refuses these on a standard queue, even at their defaults. On a FIFO one the provider keeps what is left out.
      ...(isFifo && {
        fifo_queue: true,
        content_based_deduplication: settings.contentBasedDeduplication,
        deduplication_scope: settings.deduplicationScope ?? 'queue',
        fifo_throughput_limit: settings.fifoThroughputLimit ?? 'perQueue',
      }),
      delay_seconds: settings.deliveryDelay,
      visibility_timeout_seconds: settings.visibilityTimeout,
      receive_wait_time_seconds: settings.receiveMessageWaitTime,
      message_retention_seconds: settings.messageRetentionPeriod,
      max_message_size: maxMessageSize,
      ...(settings.kmsKey === undefined
        ? { sqs_managed_sse_enabled: true }
        : { kms_master_key_id: settings.kmsKey, kms_data_key_reuse_period_seconds: settings.kmsDataKeyReusePeriod }),
      tags: tagsOf(context, queue),
    },
    ignoreChanges: keptOfQueue(context, queue, node),
    minimumProviderVersion: (maxMessageSize ?? 0) > 262_144 ? '6.8.0' : undefined,
    elsewhere: (attribute) => (attribute === 'arn' || attribute === 'url' ? elsewhere(attribute) : undefined),
    importId: () => elsewhere('url'),
  });
  buildAlarm(context, queue, node);
  const readable = isReadable(context.environment, queue) ? resource : undefined;
  return { queue, node, arn: resource.attribute('arn'), url: resource.attribute('url'), readable };
}

type Wiring = Pick<Resource['spec'], 'key' | 'at' | 'owner' | 'isWiring' | 'node' | 'provider'>;

function wiringOf(context: ResourceContext, { queue, node }: BuiltQueue, at = queue.at): Wiring {
  return {
    key: [queue.name],
    at,
    owner: queue.owner,
    isWiring: true,
    node,
    provider: providerFor(context, queue.location),
  };
}

export function buildQueuePolicy(
  context: ResourceContext,
  built: BuiltQueue,
  policy: QueuePolicy,
  arns: Arns,
): Resource {
  const args = {
    queue_url: built.url,
    policy: policyFor(context, built.queue, statementsOf(policy, arns), built.readable?.attribute('policy')),
  };
  return context.resource({ type: 'aws_sqs_queue_policy', ...wiringOf(context, built, policy.at), args });
}

/** The policy of a queue that another platform adds, with that platform's grants. Nothing if it would be empty. */
export function buildAuxiliaryPolicy(
  context: ResourceContext,
  built: BuiltQueue,
  grants: readonly JsonText[] = [],
  at = built.queue.at,
): Resource[] {
  const { queue, arn, url } = built;
  const configured = [...writtenStatements(queue), ...plainHttpDenial(context.environment, queue)];
  const statements = [...documentedStatements('sqs', configured, arn), ...grants];
  if (statements.length === 0 && !queue.settings.policyDocument) return [];
  const args = { queue_url: url, policy: policyFor(context, queue, statements, built.readable?.attribute('policy')) };
  return [context.resource({ type: 'aws_sqs_queue_policy', ...wiringOf(context, built, at), args })];
}

/** Queues that no document knows may send dead letters to an adopted queue, so it goes on admitting whom it does. */
function allowPolicyOf(
  context: ResourceContext,
  { queue, sources, allowsAll, given }: AllowPolicy,
  builtOf: (queue: Queue) => BuiltQueue,
): Text {
  const arnOf = (source: Queue | string): Text => {
    if (typeof source !== 'string') return builtOf(source).arn;
    if (source.startsWith('arn:')) return source;
    return localArn(context, 'sqs', context.environment.physicalName(source), queue.location);
  };
  if (typeof given === 'string') return json({ redrivePermission: given });
  if (given) return json({ redrivePermission: 'byQueue', sourceQueueArns: given.map(arnOf) });
  const anyQueue = json({ redrivePermission: 'allowAll' });
  const arns = sources.map(arnOf);
  const existing = builtOf(queue).readable?.attribute('redrive_allow_policy');
  if (allowsAll || (queue.adoption && !existing)) return anyQueue;
  if (!queue.adoption) return json({ redrivePermission: 'byQueue', sourceQueueArns: arns });
  return formula(
    String(anyQueue),
  )`try(jsondecode(${existing}).redrivePermission, "allowAll") == "allowAll" ? ${anyQueue} : jsonencode({redrivePermission = "byQueue", sourceQueueArns = distinct(concat(try(jsondecode(${existing}).sourceQueueArns, []), ${arns}))})`;
}

function redrivePolicyOf({ queue, readable }: BuiltQueue, target: Text, defaultCount: number): Text {
  const { maxReceiveCount } = queue.settings;
  if (maxReceiveCount !== undefined || !queue.adoption || !readable)
    return json({ deadLetterTargetArn: target, maxReceiveCount: maxReceiveCount ?? defaultCount });
  const kept = formula(
    '"(as it is)"',
  )`try(jsondecode(${readable.attribute('redrive_policy')}).maxReceiveCount, ${defaultCount})`;
  return concat('{"deadLetterTargetArn":', json(target), ',"maxReceiveCount":', kept, '}');
}

/** Separate resources, because the provider leaves an inline policy in force when it is removed. */
export function buildRedrives(context: ResourceContext, model: AwsModel, builtOf: (queue: Queue) => BuiltQueue): void {
  const allowed = new Map<Queue, Resource[]>();
  for (const policy of model.allowPolicies) {
    const target = builtOf(policy.queue);
    const args = { queue_url: target.url, redrive_allow_policy: allowPolicyOf(context, policy, builtOf) };
    allowed.set(policy.queue, [
      context.resource({ type: 'aws_sqs_queue_redrive_allow_policy', ...wiringOf(context, target), args }),
    ]);
  }
  for (const { from, to, at, defaultCount = 10 } of model.redrives.filter(
    (redrive) => redrive.from.owner !== undefined,
  )) {
    const [source, target] = [builtOf(from), builtOf(to)];
    const redrive = context.resource({
      type: 'aws_sqs_queue_redrive_policy',
      ...wiringOf(context, source, at),
      args: { queue_url: source.url, redrive_policy: redrivePolicyOf(source, target.arn, defaultCount) },
      dependsOn: allowed.get(to),
    });
    context.connect({ kind: 'dead-letter', from: source.node, to: target.node, at, needs: [redrive] });
  }
}

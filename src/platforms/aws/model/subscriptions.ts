import type { Position } from '../../../diagnostics/position';
import type { Operation } from '../../../documents/model';
import { keyIdentity } from '../../../model/adoption';
import type { ModelContext } from '../../../model/context';
import { resolveOwnership, sealed } from '../../../model/ownership';
import { layered } from '../../../shapes';
import { getOrAdd, groupBy, sortedBy } from '../../../support/collections';
import { inOtherAccount, locationFor, type AwsLocation } from '../../aws-common/accounts';
import type { Arn } from '../../aws-common/arn';
import { awsSetting } from '../../aws-common/settings';
import type { SubscriptionProtocol } from '../bindings';
import type { TopicDeclaration } from '../read';
import type { ConsumerDeclaration } from '../read/consumers';
import type { Endpoint } from '../read/endpoints';
import type { QueueDeclaration } from '../read/queues';
import { fitsChoice } from '../read/targets';
import type { SubscriptionSettings } from '../settings';
import type { Queue } from './queues';
import type { Topic } from './topics';

/** The declarations, each with the finished topic or queue that it means. */
export interface Resolved {
  readonly topics: readonly (TopicDeclaration & { readonly topic: Topic })[];
  readonly queues: readonly (QueueDeclaration & { readonly queue: Queue })[];
  readonly consumers: readonly ResolvedConsumer[];
  readonly withConsumers: ReadonlySet<Operation>;
}

type ResolvedConsumer = ConsumerDeclaration &
  Pick<Subscription, 'topic' | 'queue' | 'deadLetterQueue'> & {
    /** Set for what the document names by ARN or URL. */
    readonly arns: { readonly topic?: Arn; readonly queue?: Arn };
  };

/** One topic, protocol and endpoint are one subscription, however many documents ask for it. */
export interface Subscription {
  readonly key: readonly string[];
  readonly formerKey?: readonly string[];
  readonly duplicateKeys: readonly (readonly string[])[];
  /** The key of the subscription that fed its queue's former one. */
  readonly succeeds?: readonly string[];
  /** It is that of a former queue, and makes no resource. */
  readonly isRetired?: boolean;
  readonly topic: Topic;
  readonly protocol: SubscriptionProtocol;
  /** Exactly one of the two is set. */
  readonly queue?: Queue;
  readonly endpoint?: Endpoint;
  /** That of its queue or endpoint. */
  readonly name: string;
  readonly deadLetterQueue?: Queue;
  readonly owner?: string;
  readonly at: Position;
  /** Whose credentials make it, in its topic's region. It needs no confirming only if the queue or function is theirs. */
  readonly subscriber: AwsLocation;
  /** The name under which SNS calls a function. */
  readonly principal: string;
  readonly settings: SubscriptionSettings;
  readonly isAdopted: boolean;
  /** Only AWS knows it, so it is set only if the configuration gives it. */
  readonly arn?: string;
  /** Those that ask for it. */
  readonly operations: ReadonlySet<Operation | undefined>;
}

/** A queue that stands on a topic's channel, and that no consumer of the topic names. */
export interface UnlistedQueue {
  readonly topic: Topic;
  readonly queue: Queue;
  /** As it is written there. */
  readonly name: string;
  readonly at: Position;
  readonly isSubscribed: boolean;
}

/**
 * A queue on an SNS channel is there to be fed by it. Where no consumer says so, and the binding beside it lists
 * none, it is subscribed. Beside a list of consumers, leaving it out may be meant.
 */
function implyConsumers({ topics, queues, consumers, withConsumers }: Resolved): [ResolvedConsumer[], UnlistedQueue[]] {
  const feeding = new Map<Queue | undefined, Set<Topic>>();
  for (const { queue, topic } of consumers) getOrAdd(feeding, queue, () => new Set()).add(topic);
  const byChannel = groupBy(queues, ({ on }) => on);
  const implied: ResolvedConsumer[] = [];
  const unlisted: UnlistedQueue[] = [];
  for (const source of topics) {
    const { topic, on } = source;
    for (const declaration of byChannel.get(on) ?? []) {
      const { queue, name, operation, at, application } = declaration;
      if (!fitsChoice(source, declaration) || queue.holdsDeadLetters || feeding.get(queue)?.has(topic)) continue;
      const isSubscribed = !(operation ? [operation] : on.operations).some((beside) => withConsumers.has(beside));
      const arns = { topic: source.existing?.arn, queue: declaration.existing?.arn };
      if (isSubscribed)
        implied.push({ application, at, declares: true, topic, protocol: 'sqs', queue, operation, arns });
      if (isSubscribed || !feeding.has(queue)) unlisted.push({ topic, queue, name, at, isSubscribed });
    }
  }
  return [implied, unlisted];
}

/** A consumer once more, with those of its settings that can be told only now that topics and queues are known. */
function lateSettings(consumer: ResolvedConsumer): ResolvedConsumer {
  const { application, topic, at, inherited, deadLetterName, deadLetterQueue } = consumer;
  const settings = layered<SubscriptionSettings>(
    at,
    application.name === topic.owner ? undefined : inherited,
    deadLetterName && layered(deadLetterName.at, { deadLetterQueue: deadLetterQueue?.id }),
  );
  return { ...consumer, settings: sealed(settings) };
}

/** The regions that need no opting in. */
const defaultRegions =
  /^(us-(east|west)-[12]|ca-central-1|sa-east-1|eu-(west-[123]|central-1|north-1)|ap-(south-1|northeast-[123]|southeast-[12])|us-gov-.*|cn-.*)$/;

/** Between regions, SNS delivers under the name of the one that needs opting in. */
const regionalPrincipals = (...regions: (string | undefined)[]): string[] =>
  regions.flatMap((region) =>
    region === undefined || defaultRegions.test(region) ? [] : `sns.${region}.amazonaws.com`,
  );

function functionPrincipal({ region: from }: AwsLocation, { region: to }: AwsLocation): string {
  return (to !== undefined && from !== to ? regionalPrincipals(from)[0] : undefined) ?? 'sns.amazonaws.com';
}

/** The names under which a topic may deliver to a queue. */
export function queuePrincipals({ region: from }: AwsLocation, { region: to }: AwsLocation): string[] {
  return ['sns.amazonaws.com', ...(from === to ? [] : regionalPrincipals(from, to))];
}

const keyOf = ({ topic, protocol, queue, endpoint }: ResolvedConsumer, arns?: ResolvedConsumer['arns']): string[] => [
  arns?.topic?.text ?? topic.id,
  protocol,
  arns?.queue?.text ?? queue?.id ?? endpoint?.name ?? '',
];

/** Our own topic or queue is in the key by its name. A release kept the ARN there, if a document wrote one. */
function keysOf(group: readonly ResolvedConsumer[]): Pick<Subscription, 'key' | 'formerKey' | 'duplicateKeys'> {
  const first = group[0] as ResolvedConsumer;
  const key = keyOf(first);
  const written = new Map(group.map((each) => keyOf(each, each.arns)).map((each) => [JSON.stringify(each), each]));
  const isWrittenByName = written.delete(JSON.stringify(key));
  const others = sortedBy(written, ([text]) => text).map(([, each]) => each);
  const [former, ...duplicateKeys] = others;
  if (isWrittenByName || !former) return { key, duplicateKeys: others };
  // The names of a function's permission and of a stream's role follow from the key, so there it stays.
  const isInNames = first.protocol === 'lambda' || first.protocol === 'firehose';
  return isInNames ? { key: former, duplicateKeys } : { key, formerKey: former, duplicateKeys };
}

export function modelSubscriptions(
  context: ModelContext,
  location: AwsLocation,
  resolved: Resolved,
): { subscriptions: Subscription[]; unlistedQueues: UnlistedQueue[] } {
  const [implied, unlistedQueues] = implyConsumers(resolved);
  const all = [...resolved.consumers.flatMap((consumer) => [consumer, lateSettings(consumer)]), ...implied];
  const subscriptions = Array.from(groupBy(all, (each) => JSON.stringify(keyOf(each))).values(), (group) => {
    const first = group[0] as ResolvedConsumer;
    const { topic, protocol, queue } = first;
    const name = queue?.name ?? first.endpoint?.name ?? '';
    const { owner, settings, at, counting } = resolveOwnership(
      context,
      'The subscription',
      `${topic.name} to ${name}`,
      group,
    );
    // Two spellings of a URL can differ in whether it has a login, and a reference must not decide that.
    const { endpoint } = counting[0] ?? first;
    const ofOwner = locationFor(context, location, owner?.name);
    const isOthersQueue = queue && context.provisions(queue.owner) && inOtherAccount(queue.location, ofOwner);
    const subscriber = isOthersQueue ? queue.location : ofOwner;
    const keys = keysOf(group);
    const identity = keyIdentity('aws_sns_topic_subscription', keys.key);
    return {
      ...keys,
      isAdopted: context.environment.adopts(identity),
      arn: context.environment.get(awsSetting)?.subscriptionArns?.get(identity.name),
      topic,
      protocol,
      queue,
      endpoint,
      name,
      deadLetterQueue: counting.find(({ deadLetterQueue }) => deadLetterQueue)?.deadLetterQueue,
      owner: owner?.name,
      at,
      subscriber,
      principal: functionPrincipal(topic.location, endpoint?.arn ?? subscriber),
      settings,
      operations: new Set(group.map(({ operation }) => operation)),
    };
  });
  return { subscriptions, unlistedQueues };
}

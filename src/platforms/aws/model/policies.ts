import type { Environment } from '../../../config/environment';
import type { Position } from '../../../diagnostics/position';
import { placeOf } from '../../../shapes';
import { getOrAdd, groupBy, sortedBy, sortedUnique } from '../../../support/collections';
import type { JsonText, Text } from '../../../terraform/values';
import { differenceOf, type AwsLocation } from '../../aws-common/accounts';
import { snsGrantId } from '../../aws-common/iam/grants';
import { documentedStatements, fitsSizeLimit, longestArn, oneOrMany } from '../../aws-common/iam/resource-policy';
import type { Statement } from '../../aws-common/iam/statements';
import type { Redrive } from './dead-letters';
import { statementsFor, type OutsideGrant } from './outsiders';
import { plainHttpDenial, writtenStatements } from './profile';
import type { Queue } from './queues';
import { queuePrincipals, type Subscription } from './subscriptions';
import type { Topic } from './topics';

/** The topics that a queue is to admit, as subscribed or as its dead letters, each with the subscription's place and owner. */
export type Feeds = ReadonlyMap<Topic, { readonly at: Position; readonly owner?: string }>;

export function feedsOf(subscriptions: readonly Subscription[]): Map<Queue, Feeds> {
  const feeds = new Map<Queue, Map<Topic, { at: Position; owner?: string }>>();
  for (const { topic, queue, deadLetterQueue, settings, at, owner } of subscriptions) {
    if (settings.grant === false) continue;
    if (queue) getOrAdd(feeds, queue, () => new Map()).set(topic, { at, owner });
    if (deadLetterQueue)
      getOrAdd(feeds, deadLetterQueue, () => new Map()).set(topic, { at: placeOf(settings, 'deadLetterQueue'), owner });
  }
  return feeds;
}

/** A queue's one policy: a second resource would overwrite the first. */
export interface QueuePolicy {
  readonly queue: Queue;
  readonly at: Position;
  /** The written ones, those for applications in other accounts, and the profile's. */
  readonly statements: readonly Statement[];
  /** The names under which SNS delivers to it. */
  readonly principals: readonly string[];
  /** The topics that it admits by their ARNs. */
  readonly topics: readonly Topic[];
  /** Set if there are too many to list: it admits the topics of its own account whose names match one of these. */
  readonly patterns?: readonly string[];
}

export interface Arns {
  topic(topic: Topic): Text;
  queue(queue: Queue): Text;
  localTopics(pattern: string, location: AwsLocation): Text;
}

const longestArnOf = ({ existing, physicalName }: Topic | Queue): string =>
  existing?.arn?.text ?? longestArn(physicalName);
const longestArns: Arns = { topic: longestArnOf, queue: longestArnOf, localTopics: longestArn };

/** The document's statements, and one for all topics, since a policy holds only 20. Without `arns`, it serves to size the policy. */
export function statementsOf(
  { queue, statements, principals, topics, patterns }: QueuePolicy,
  arns = longestArns,
): JsonText[] {
  const documented = documentedStatements('sqs', statements, arns.queue(queue));
  const sources = [
    ...(patterns ?? []).map((each) => arns.localTopics(each, queue.location)),
    ...topics.map((each) => arns.topic(each)),
  ];
  const grant = {
    Sid: snsGrantId,
    Effect: 'Allow',
    Principal: { Service: oneOrMany(principals) },
    Action: 'sqs:SendMessage',
    Resource: arns.queue(queue),
    Condition: { [patterns ? 'ArnLike' : 'ArnEquals']: { 'aws:SourceArn': oneOrMany(sources) } },
  };
  return sources.length > 0 ? [...documented, grant] : documented;
}

/** Past the size limit, topics are admitted by the longest name prefixes that fit. */
export function policyOf(
  environment: Environment,
  queue: Queue,
  grants: readonly OutsideGrant[],
  feeds: Feeds = new Map(),
): QueuePolicy | undefined {
  const isDocumented = Boolean(queue.settings.policy?.length);
  const statements = [
    ...writtenStatements(queue),
    ...statementsFor(queue, grants),
    ...plainHttpDenial(environment, queue),
  ];
  if (queue.owner === undefined || (statements.length === 0 && feeds.size === 0 && !queue.settings.policyDocument))
    return undefined;
  const topics = sortedBy(feeds.keys(), ({ id }) => id);
  const principals = sortedUnique(topics.flatMap(({ location }) => queuePrincipals(location, queue.location)));
  const exact = {
    queue,
    statements,
    principals,
    topics,
    at: isDocumented ? placeOf(queue.settings, 'policy') : queue.at,
  };
  if (feeds.size === 0 || fitsSizeLimit('sqs', statementsOf(exact))) return exact;
  const foreign = topics.filter(({ existing, location }) => existing?.arn ?? differenceOf(location, queue.location));
  const names = topics.filter((topic) => !foreign.includes(topic)).map(({ physicalName }) => physicalName);
  for (let length = 255; length >= 0; length--) {
    const patterns = [...new Set(names.map((name) => (name.length > length ? `${name.slice(0, length)}*` : name)))];
    const widened = { ...exact, topics: foreign, patterns };
    if (fitsSizeLimit('sqs', statementsOf(widened))) return widened;
  }
  return exact;
}

export const sourcesPerAllowPolicy = 10;

/** The queues that may send dead letters to a dead-letter queue. */
export interface AllowPolicy {
  readonly queue: Queue;
  readonly sources: readonly Queue[];
  /** There are more than AWS can list. */
  readonly allowsAll: boolean;
  /** What its `redriveAllowPolicy` says, which wins over the two above. */
  readonly given?: 'allowAll' | 'denyAll' | readonly (Queue | string)[];
}

export function allowPoliciesOf(queues: readonly Queue[], redrives: readonly Redrive[]): AllowPolicy[] {
  const into = groupBy(
    redrives.filter(({ from, to }) => from.owner !== undefined && to.holdsDeadLetters),
    ({ to }) => to,
  );
  const byId = new Map(queues.map((queue) => [queue.id, queue]));
  return queues.flatMap((queue) => {
    const written: 'none' | 'allowAll' | 'denyAll' | readonly string[] | undefined = queue.settings.redriveAllowPolicy;
    const sources = sortedBy(into.get(queue)?.map(({ from }) => from) ?? [], ({ id }) => id);
    if (queue.owner === undefined || written === 'none' || (!written && sources.length === 0)) return [];
    const given = typeof written === 'object' ? written.map((name) => byId.get(name) ?? name) : written;
    return { queue, sources, allowsAll: !given && sources.length > sourcesPerAllowPolicy, given };
  });
}

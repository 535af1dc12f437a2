import { deadLettersPart } from '../../../config/profile';
import type { ModelContext } from '../../../model/context';
import { quote, shortHash } from '../../../support/text';
import { differenceOf, inOtherAccount, type AwsLocation } from '../../aws-common/accounts';
import { deadLetterEnding, queueNames, queueSubject, withoutFifo } from '../names';
import { isAdopted } from '../profile';
import { hasPart, noteOmission } from './profile';
import { finishQueue, undeclaredQueue, type DeclaredQueue, type Queue, type QueueIndex } from './queues';
import type { Subscription } from './subscriptions';

/** A stem that is too long for SQS is cut, and a hash keeps it unique. */
function deadLetterName({ environment }: ModelContext, stem: string, isFifo: boolean): string {
  const ending = isFifo ? '-dlq.fifo' : '-dlq';
  const room = queueNames.maxLength - environment.physicalName(ending).length;
  const hash = `-${shortHash(stem)}`;
  return (stem.length <= room ? stem : stem.slice(0, Math.max(room - hash.length, 0)) + hash) + ending;
}

const adoptedMeaning = (name: string): string =>
  `"adopt" matches ${quote(name)}, so Terraform would try to import a queue that may not exist`;

/**
 * The dead-letter queue of each queue that is to have one and may lack it, named after it. A document may declare that
 * queue, so as to tune it or read from it.
 */
export function defaultDeadLetterQueues(
  context: ModelContext,
  index: QueueIndex,
  sources: readonly DeclaredQueue[],
  subscribed: ReadonlySet<DeclaredQueue | undefined>,
): Map<DeclaredQueue, DeclaredQueue> {
  const { environment } = context;
  const byName = new Map(index.all.map((queue) => [queue.id, queue]));
  const carriesMessages = (queue: DeclaredQueue): boolean =>
    subscribed.has(queue) ||
    queue.declarations.some(
      ({ on, operation, isDeadLetterQueue }) =>
        !isDeadLetterQueue && (operation ? [operation] : on.operations).some(({ action }) => action === 'send'),
    );
  const targets = new Map<DeclaredQueue, DeclaredQueue>();
  for (const source of sources) {
    const queue = finishQueue(context, source, false);
    const { deadLetter } = queue.settings;
    if (!hasPart(environment, deadLettersPart, queue, deadLetter)) continue;
    if (deadLetter === undefined && deadLetterEnding.test(queue.name) && !subscribed.has(source)) continue;
    const name = deadLetterName(context, withoutFifo(queue.name), queue.isFifo);
    const declared = byName.get(name);
    const obstacle = !declared
      ? isAdopted(environment, 'sqs', name) && adoptedMeaning(name)
      : carriesMessages(declared)
        ? `${quote(name)} carries other messages`
        : differenceOf(declared.location, queue.location) && `${quote(name)} is in another account or region`;
    if (obstacle) {
      const hint = 'Name one in its redrivePolicy, or set deadLetter to false for it.';
      noteOmission(context, queue, `${queueSubject(queue)} gets no dead-letter queue: ${obstacle}.`, hint);
    } else targets.set(source, declared ?? undeclaredQueue(context, { ...queue, name }));
  }
  return targets;
}

/** A dead-letter queue is in the topic's region and the subscriber's account, where a provider must be configured. */
function locationOfDeadLetters({ topic, subscriber }: Subscription): AwsLocation | undefined {
  const { region } = topic.location;
  if (region === undefined || region === subscriber.region) return subscriber;
  return topic.existing?.arn || inOtherAccount(topic.location, subscriber) ? undefined : topic.location;
}

function wantsDeadLetters(
  { environment }: ModelContext,
  { topic, queue, owner, isAdopted: adopted }: Subscription,
): boolean {
  if (owner === undefined) return false;
  const isOurs = !adopted && !(queue ?? topic).adoption;
  return (
    topic.settings.subscriptionDeadLetters ??
    queue?.settings.deadLetter ??
    (isOurs && environment.profile(deadLettersPart) !== undefined)
  );
}

/** An endpoint's name may be a URL or an address, which a queue's name cannot hold and should not show. */
function stemOf({ topic, protocol, queue, endpoint, name }: Subscription): string {
  const isPlain = !(queue?.existing ?? endpoint?.arn) && /^[\w-]+$/.test(withoutFifo(name));
  const subscriber = queue ? withoutFifo(name) : `${protocol}-${name}`;
  const stem = `${withoutFifo(topic.name)}-to-${isPlain ? subscriber : `${protocol}-${shortHash(queue?.id ?? name)}`}`;
  // Topics in two accounts may share a name.
  return topic.existing ? `${stem}-${shortHash(topic.id)}` : stem;
}

/** Gives each subscription a queue for what SNS cannot deliver: its queue's dead-letter queue if SNS can send there, else a new one. */
export function withSubscriptionDeadLetters(
  context: ModelContext,
  all: readonly Subscription[],
  queues: readonly Queue[],
  redrives: readonly Readonly<Record<'from' | 'to', Queue>>[],
): { subscriptions: Subscription[]; queues: Queue[] } {
  const { environment } = context;
  const targets = new Map<Queue | undefined, Queue>(redrives.map(({ from, to }) => [from, to]));
  const names = new Set(queues.map(({ id }) => id));
  const added: Queue[] = [];
  const deadLetterQueueOf = (subscription: Subscription): Queue | undefined => {
    const { topic, queue, owner, at } = subscription;
    const omit = (reason: string): undefined => {
      const message = `The subscription of ${quote(subscription.name)} to ${quote(topic.name)} gets no dead-letter queue: ${reason}.`;
      noteOmission(context, subscription, message, "Name one in the consumer's redrivePolicy.");
      return undefined;
    };
    const location = locationOfDeadLetters(subscription);
    if (!location)
      return omit(
        `the queue would have to be in ${topic.location.region}, and the subscriber is not known to be in that region`,
      );
    const shared = targets.get(queue);
    const isShareable =
      shared?.owner !== undefined &&
      shared.owner === queue?.owner &&
      shared.holdsDeadLetters &&
      shared.settings.kmsKey === undefined &&
      !differenceOf(shared.location, location) &&
      !shared.adoption;
    if (isShareable) return shared;
    const name = deadLetterName(context, stemOf(subscription), (queue ?? topic).isFifo);
    if (names.has(name)) return omit(`another queue is called ${quote(name)}`);
    if (isAdopted(environment, 'sqs', name)) return omit(adoptedMeaning(name));
    const own = finishQueue(context, undeclaredQueue(context, { name, at, owner, location }), true);
    names.add(name);
    added.push(own);
    return own;
  };
  const subscriptions = all.map((each) =>
    each.deadLetterQueue || !wantsDeadLetters(context, each)
      ? each
      : { ...each, deadLetterQueue: deadLetterQueueOf(each) },
  );
  return { subscriptions, queues: [...queues, ...added] };
}

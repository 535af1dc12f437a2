import { codes } from '../../diagnostics/codes';
import { claimsOwnership, type BuildContext } from '../../model/legacy';
import { groupBy, sortedBy } from '../../support/collections';
import { quote } from '../../support/text';
import { block } from '../../terraform/values';
import { Cloud } from './cloud';
import { checkDeadLetterRoutes } from './dead-letter-routes';
import { buildKeeper, readDeadLetters, suitedToDeadLetters, type DeadLetterMention } from './dead-letters';
import { Grants } from './grants';
import { readChannels, type ChannelMention, type TopicMention } from './mentions';
import { pushOf } from './push';
import { readReceivers, resolveSubscriptions, type SubscriptionRequest } from './receivers';
import { readSchemaRequest } from './schema-requests';
import { buildSchemas } from './schemas';
import { buildSubscription, locateSubscription, type Subscription } from './subscriptions';
import { Topics, type Enforcement, type Topic } from './topics';

interface Plan {
  readonly mentions: readonly ChannelMention[];
  readonly requests: readonly SubscriptionRequest[];
  readonly deadLetters: readonly DeadLetterMention[];
  readonly topics: Topics;
}

/** Reads everything first: which projects are ours, and who owns a topic, depends on all documents. */
function read(cloud: Cloud): Plan {
  const { context } = cloud;
  // In this order, a grant that several applications need is the same one's in every team's run.
  const mentions = sortedBy(readChannels(context), ({ application }) => application.name);
  const owning = mentions.filter(claimsOwnership);
  const schemaRequests = owning.flatMap((mention) => readSchemaRequest(context, mention) ?? []);
  const receivers = readReceivers(context, mentions);
  const created = [
    ...owning,
    ...schemaRequests.filter(({ defining }) => defining.length > 0),
    ...receivers.filter(({ owned }) => owned !== false),
  ];
  for (const { path, at } of created) cloud.createsIn(path, at);

  const requests = sortedBy(
    suitedToDeadLetters(cloud, mentions, resolveSubscriptions(cloud, mentions, receivers)),
    ({ owner = '', path }) => `${owner} ${path.id}`,
  );
  const deadLetters = readDeadLetters(cloud, mentions, requests);
  const enforcements = new Map<TopicMention, Enforcement>(
    Array.from(buildSchemas(cloud, schemaRequests), ([request, schema]) => [request.mention, { request, schema }]),
  );
  return { mentions, requests, deadLetters, topics: new Topics(cloud, [...mentions, ...deadLetters], enforcements) };
}

/** Where a subscription's dead letters go, and what keeps them there. */
interface DeadLetterTarget {
  readonly mention: DeadLetterMention;
  readonly topic: Topic;
  readonly keeper?: Subscription;
}

class Builder {
  private readonly context: BuildContext;
  private readonly grants: Grants;

  constructor(
    private readonly cloud: Cloud,
    private readonly plan: Plan,
  ) {
    this.context = cloud.context;
    this.grants = new Grants(cloud);
  }

  build(): void {
    for (const mention of this.plan.mentions) this.buildChannel(mention);
    const targets = this.buildDeadLetterTargets();
    const deadLetterTopics = new Set(Array.from(targets.values(), ({ topic }) => topic));
    for (const request of this.plan.requests) this.buildReceiving(request, targets.get(request), deadLetterTopics);
  }

  private expose(
    application: string | undefined,
    group: 'topics' | 'subscriptions',
    { name, physicalName, id }: Topic | Subscription,
  ): void {
    if (application !== undefined) this.context.expose(application, group, name, { name: physicalName, id });
  }

  private buildChannel(mention: ChannelMention): void {
    const { context, grants } = this;
    const { channel, application } = mention;
    const topic = this.plan.topics.of(mention);
    context.enter(channel, topic.node);
    this.expose(topic.owner, 'topics', topic);
    for (const { at } of channel.operations.filter(({ action }) => action === 'send')) {
      const needs = grants.publish(grants.application(application.name), topic, { owner: application.name, at });
      context.use(application, 'send', topic.node, { at, needs });
      this.expose(application.name, 'topics', topic);
    }
  }

  private buildDeadLetterTargets(): Map<SubscriptionRequest, DeadLetterTarget> {
    const { cloud } = this;
    const { topics, deadLetters, requests } = this.plan;
    const sourceOf = ({ deadLettersOf }: DeadLetterMention): Topic => topics.of(deadLettersOf.mention);
    const named = new Map(requests.map((request) => [cloud.nameOf('subscription', request.path), request]));
    const targets = new Map<SubscriptionRequest, DeadLetterTarget>();
    for (const [name, group] of groupBy(deadLetters, ({ path }) => cloud.nameOf('topic', path))) {
      const [first] = group as [DeadLetterMention];
      const topic = topics.of(first);
      // An application that receives through a subscription of the keeper's name takes its place.
      const namesake = named.get(name);
      if (namesake && topics.of(namesake.mention) !== topic) {
        const message = `Pub/Sub subscription ${quote(name)} has the name of the one that keeps the dead letters of topic ${quote(name)}.`;
        this.context.report(codes['name-collision'], namesake.at, message, 'Rename it, or the dead-letter topic.');
      }
      const keeper = namesake ? undefined : buildKeeper(cloud, topic, first);
      this.expose(topic.owner, 'topics', topic);
      if (keeper) this.expose(keeper.owner, 'subscriptions', keeper);
      for (const mention of group) targets.set(mention.deadLettersOf, { mention, topic, keeper });
    }
    checkDeadLetterRoutes(
      cloud,
      Array.from(targets.values(), ({ mention, topic }) => ({ from: sourceOf(mention), to: topic, at: mention.at })),
    );
    return targets;
  }

  private buildReceiving(
    request: SubscriptionRequest,
    target: DeadLetterTarget | undefined,
    deadLetterTopics: ReadonlySet<Topic>,
  ): void {
    const { cloud, context, grants } = this;
    const { path, at, owner, settings, receivers } = request;
    const topic = this.plan.topics.of(request.mention);
    const push = owner === undefined ? undefined : pushOf(cloud, request);
    const asker = { owner: owner ?? '', at: target?.mention.at ?? at };
    const agent =
      target || push?.signer ? grants.serviceAgent(locateSubscription(cloud, { path, topic, at }).project) : undefined;
    const signing = push?.signer === undefined ? [] : grants.signFor(agent, push.signer, { ...asker, at });
    const forwarding = target ? grants.publish(agent, target.topic, asker) : [];
    const subscription = buildSubscription(cloud, {
      path,
      at,
      owner,
      topic,
      settings,
      holdsDeadLetters: deadLetterTopics.has(topic),
      push: push?.config,
      deadLetterPolicy:
        target &&
        block({ dead_letter_topic: target.topic.id, max_delivery_attempts: target.mention.maxDeliveryAttempts }),
      dependsOn: [...signing, ...forwarding, ...(target?.keeper ? [target.keeper.resource] : [])],
    });
    if (target) {
      // Without both grants the apply succeeds, and messages are retried without end.
      const needs = [...forwarding, ...grants.subscribe(agent, subscription, asker)];
      context.connect({ kind: 'dead-letter', from: subscription.node, to: target.topic.node, at: asker.at, needs });
    }
    for (const { application, operation } of receivers) {
      const needs = settings.push
        ? signing
        : grants.subscribe(grants.application(application.name), subscription, {
            owner: application.name,
            at: operation.at,
          });
      context.use(application, 'receive', subscription.node, { at: operation.at, needs });
      this.expose(application.name, 'subscriptions', subscription);
    }
  }
}

export function buildGoogle(context: BuildContext): void {
  const cloud = new Cloud(context);
  new Builder(cloud, read(cloud)).build();
}

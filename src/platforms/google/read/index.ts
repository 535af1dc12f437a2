import { codes } from '../../../diagnostics/codes';
import { addToBinding, losesInvented } from '../../../documents/hints';
import type { Message, Operation } from '../../../documents/model';
import { writtenAt, type WrittenName } from '../../../documents/written';
import type { ModelContext } from '../../../model/context';
import { deriveName } from '../../../model/names';
import { sealed, type Declaration } from '../../../model/ownership';
import { picked, placeOf } from '../../../shapes';
import { sortedBy } from '../../../support/collections';
import { quote } from '../../../support/text';
import {
  deliveryKeys,
  operationBinding,
  pubsubSubscription,
  subscriptionSettingKeys,
  type SubscriptionInfra,
  type SubscriptionSettings,
} from '../bindings';
import { nameRules, readPath, type Path } from '../names';
import { readChannels, type ChannelDeclaration } from './channels';
import { hasOrderingKey } from './messages';

/** A subscription that a receiving operation names or implies, or that a channel's binding lists. */
export interface SubscriptionDeclaration extends Declaration<SubscriptionSettings> {
  readonly operation?: Operation;
  readonly topic: ChannelDeclaration;
  readonly path: Path;
  /** No document gives its name. */
  readonly isInvented: boolean;
  readonly hasFilter: boolean;
  /** One of its messages that has an ordering key. */
  readonly ordered?: Message;
}

export interface Declarations {
  readonly channels: readonly ChannelDeclaration[];
  readonly subscriptions: readonly SubscriptionDeclaration[];
}

const inventedName = ({ application, path }: ChannelDeclaration): string =>
  deriveName(`${application.name}-${path.id}`, nameRules.subscription);

function declare(
  context: ModelContext,
  topic: ChannelDeclaration,
  written: WrittenName | undefined,
  infra: SubscriptionInfra | undefined,
  operation?: Operation,
): SubscriptionDeclaration[] {
  const { application, channel, chosen } = topic;
  const { at } = written ?? operation ?? channel;
  const names = written
    ? context.parameters.expand(channel, written.text, at, { chosen }).map(({ text }) => text)
    : [inventedName(topic)];
  const settings = sealed<SubscriptionSettings>(infra && picked(infra, ...subscriptionSettingKeys));
  const [hasFilter, ordered] = [infra?.filter !== undefined, operation?.messages.find(hasOrderingKey)];
  return names.flatMap((name) => {
    const path = readPath('subscription', name, at, context.report);
    const [owned, isInvented] = [infra?.owned, !written];
    return path ? { application, at, operation, topic, path, settings, owned, isInvented, hasFilter, ordered } : [];
  });
}

/** Whether the application would have to know the name. It need not if Pub/Sub delivers the messages itself. */
function isPulled({ environment }: ModelContext, name: string, written: object | undefined): boolean {
  const { settings } = environment;
  const { key } = pubsubSubscription;
  const layers = [written, settings.defaults?.[key], ...environment.fitting(settings.overrides?.[key], [name])];
  return !layers.some((layer) =>
    deliveryKeys.some((delivery) => (layer as SubscriptionSettings | undefined)?.[delivery]),
  );
}

/** An application whose document is generated from its code cannot know an invented name. */
function askForSubscription(
  context: ModelContext,
  { path }: ChannelDeclaration,
  operation: Operation,
  invented: string,
): void {
  const message = `The document does not say from which subscription ${quote(operation.id)} pulls, so topic ${quote(path.id)} gets none for it. ${losesInvented(context.environment.physicalName(invented))}`;
  const lines = addToBinding(operation, 'googlepubsub', { 'x-infra': { name: 'SUBSCRIPTION' } });
  const hint = `With the name that the application uses, ${lines}. The name ${quote(invented)} keeps the deployed one.`;
  context.report(codes['generator-gap'], operation.at, message, hint);
}

function readOperation(
  context: ModelContext,
  topic: ChannelDeclaration,
  operation: Operation,
): SubscriptionDeclaration[] {
  const written = operation.bindings.get('googlepubsub');
  const binding = written && operationBinding.read(operation.action === 'send' ? written.lenient() : written);
  const infra = binding?.['x-infra'];
  if (operation.action === 'send') {
    if (!infra || Object.keys(infra).length === 0) return [];
    const message = `Operation ${quote(operation.id)} sends, so it has no subscription for x-infra to describe.`;
    const hint = 'Move it to an operation that receives. In 2.x that is "publish".';
    context.report(codes['ignored-setting'], placeOf(infra), message, hint);
    return [];
  }
  const invented = inventedName(topic);
  // A reply has no binding in which to give a name.
  const canBeNamed = topic.application.generator !== undefined && !operation.replyTo;
  if (canBeNamed && infra?.name === undefined && isPulled(context, invented, infra)) {
    askForSubscription(context, topic, operation, invented);
    return [];
  }
  return declare(context, topic, writtenAt(infra, 'name'), infra, operation);
}

function readListed(context: ModelContext, topic: ChannelDeclaration): SubscriptionDeclaration[] {
  const { subscriptions } = topic;
  if (!subscriptions) return [];
  return [...subscriptions].flatMap(([text, infra]) =>
    declare(context, topic, { text, at: placeOf(subscriptions, text) }, infra),
  );
}

export function readDeclarations(context: ModelContext): Declarations {
  // In this order, the first of several declarations is the same one in every team's run.
  const channels = sortedBy(readChannels(context), ({ application }) => application.name);
  const subscriptions = channels.flatMap((topic) => [
    ...topic.channel.operations.flatMap((operation) => readOperation(context, topic, operation)),
    ...readListed(context, topic),
  ]);
  return { channels, subscriptions };
}

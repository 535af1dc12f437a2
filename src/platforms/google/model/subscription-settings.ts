import { isDefault, withSuitableDefaults } from '../../../config/defaults';
import { deadLettersPart } from '../../../config/profile';
import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { Application } from '../../../documents/model';
import type { ModelContext } from '../../../model/context';
import { hasSettings, previewOwnership, resolveOwnership } from '../../../model/ownership';
import { withVariables } from '../../../model/parameters';
import { formerNames } from '../../../model/renames';
import { layered, picked, placeOf, type Placed } from '../../../shapes';
import { groupBy } from '../../../support/collections';
import { quote } from '../../../support/text';
import { deliveryKeys, pubsubSubscription, type SubscriptionSettings } from '../bindings';
import { googleCodes } from '../codes';
import { parseFilter } from '../filter/syntax';
import { readPath, type ChannelPath, type Path } from '../names';
import type { Declarations, SubscriptionDeclaration } from '../read';
import { pubsubRetry } from '../settings';
import { hasSay, type Cloud } from './cloud';

/** A subscription as the documents and the environment together describe it, before its topic is modelled. */
export interface ResolvedSubscription {
  readonly name: string;
  readonly path: Path;
  readonly at: Position;
  readonly owner?: Application;
  readonly settings: SubscriptionSettings;
  readonly receivers: readonly SubscriptionDeclaration[];
  /** The owner's channel, whose topic it is on and whose parameters its settings may hold. */
  readonly topic: ChannelPath;
  readonly isAdopted: boolean;
  /** The subscription that has this one as `formerly`. */
  readonly successor?: string;
  /** Its `deadLetter` is the production profile's. */
  readonly hasProfileDeadLetter?: boolean;
  /**
   * The `deadLetter` of `defaults`, if it is adopted and so not given that. It may have it from an earlier apply, so the
   * topic and the subscription that keeps its dead letters stay.
   */
  readonly reserve?: Pick<SubscriptionSettings, 'deadLetter'> & Placed;
  /** What a reference would set otherwise. A deployed subscription may have that, and keeps it. */
  readonly unsettled: readonly (keyof SubscriptionSettings)[];
  /** It as this run's documents alone describe it, if a reference takes it over. */
  readonly withoutReferences?: ResolvedSubscription;
}

/** Left as text, a `{parameter}` would make Pub/Sub drop every message. */
function withFilledFilter(
  { environment, report }: ModelContext,
  { chosen }: ChannelPath,
  settings: SubscriptionSettings,
): SubscriptionSettings {
  if (!settings.filter?.includes('{')) return settings;
  const at = placeOf(settings, 'filter');
  const values = new Map([...chosen, ...environment.variables]);
  for (const [, name = ''] of settings.filter.matchAll(/(?<![$%])\{([\w.-]+)\}/g)) {
    if (values.has(name)) continue;
    const message = `{${name}} has no value, so the filter looks for the literal text ${quote(`{${name}}`)}.`;
    const hint = `Pass --var ${name}=VALUE. If the text is meant, write its first brace as \\u007b.`;
    report(codes['unresolved-parameter'], at, message, hint, { severity: 'warning' });
  }
  // Braces stand only inside the filter's strings, which a value must not end.
  const escaped = new Map(Array.from(values, ([name, value]) => [name, JSON.stringify(value).slice(1, -1)]));
  const parsed = parseFilter(withVariables(settings.filter, escaped));
  if ('source' in parsed)
    return layered(placeOf(settings), settings, layered<SubscriptionSettings>(at, { filter: parsed.source }));
  report(googleCodes['pubsub-invalid-filter'], at, `With its variables, the filter ${parsed.problem}.`, parsed.hint);
  return settings;
}

/** These exclude each other, so a default of one gives way to another that is asked for. */
const exclusiveKeys = ['exactlyOnce', ...deliveryKeys] as const;

/** The settings after the environment's. */
function tuneSubscription(
  cloud: Cloud,
  { name, topic, owner }: Pick<ResolvedSubscription, 'name' | 'topic' | 'owner'>,
  documented: SubscriptionSettings,
): Pick<ResolvedSubscription, 'settings' | 'isAdopted' | 'hasProfileDeadLetter' | 'reserve'> {
  const { environment } = cloud.context;
  const [at, isAdopted] = [placeOf(documented), cloud.adopts('subscription', name, owner)];
  const retry = environment.profile(pubsubRetry);
  const profile = { retry: retry && layered<NonNullable<SubscriptionSettings['retry']>>(at, retry) };
  const tuned = environment.tune(pubsubSubscription, [name], at, documented, { profile, isAdopted });
  const asked: string[] = exclusiveKeys.filter(
    (key) => tuned[key] && !isDefault(environment, pubsubSubscription, tuned, key),
  );
  const suits = (key: string): boolean => asked.length === 0 || !exclusiveKeys.some((other) => other === key);
  const settings = withFilledFilter(
    cloud.context,
    topic,
    withSuitableDefaults(environment, pubsubSubscription, tuned, suits),
  );
  if (settings.deadLetter !== undefined) return { settings, isAdopted };
  if (isAdopted)
    return {
      settings,
      isAdopted,
      reserve: picked(environment.tune(pubsubSubscription, [name], at, documented), 'deadLetter'),
    };
  if (!environment.profile(deadLettersPart)) return { settings, isAdopted };
  return { settings: layered(at, settings, { deadLetter: true }), isAdopted, hasProfileDeadLetter: true };
}

/** Reports receivers that cannot be served by one subscription. */
function reportConflicts(cloud: Cloud, name: string, receivers: readonly SubscriptionDeclaration[]): void {
  const { report } = cloud.context;
  const topicOf = ({ topic }: SubscriptionDeclaration): string => cloud.nameOf('topic', topic.path);
  const [first] = receivers as [SubscriptionDeclaration];
  const filtering = receivers.find(({ hasFilter, operation }) => hasFilter && operation);
  const hint = 'Give each its own subscription with x-infra.name.';
  for (const other of receivers) {
    if (topicOf(other) !== topicOf(first)) {
      const message = `Pub/Sub subscription ${quote(name)} would be on two topics, ${quote(topicOf(other))} and ${quote(topicOf(first))}.`;
      const related = [{ at: first.at, message: 'The other is here.' }];
      report(codes['name-collision'], other.at, message, hint, { related });
    } else if (other.operation && filtering?.application === other.application && !other.hasFilter) {
      const message = `Operation ${quote(other.operation.id)} has no filter, and shares Pub/Sub subscription ${quote(name)} with one that has.`;
      const related = [{ at: filtering.at, message: 'The other is here.' }];
      report(
        codes['conflicting-settings'],
        other.at,
        message,
        'Repeat the filter in this operation, or give it its own subscription with x-infra.name.',
        { related },
      );
    }
  }
}

/** Of several applications that share it, one that gives it settings owns it before one that only names it. */
function declaring(receivers: readonly SubscriptionDeclaration[]): SubscriptionDeclaration[] {
  const declares = !receivers.some((receiver) => receiver.owned !== false && hasSettings(receiver));
  return receivers.map((receiver) => ({ ...receiver, declares }));
}

function withoutReferences(
  cloud: Cloud,
  name: string,
  all: readonly SubscriptionDeclaration[],
): ResolvedSubscription | undefined {
  const receivers = all.filter(({ application }) => application.provisioned);
  if (receivers.length === 0) return undefined;
  const { owner, at, settings, counting } = previewOwnership(declaring(receivers));
  const { topic, path } = counting[0] as SubscriptionDeclaration;
  return {
    name,
    path,
    at,
    owner,
    receivers,
    topic,
    unsettled: [],
    ...tuneSubscription(cloud, { name, topic, owner }, settings),
  };
}

/** Adds each subscription that `formerly` names, with the readers of its successor. */
function withPredecessors(
  cloud: Cloud,
  all: readonly (ResolvedSubscription & { readonly documented: SubscriptionSettings })[],
): ResolvedSubscription[] {
  const { context } = cloud;
  const byName = new Map<string, ResolvedSubscription>(all.map((subscription) => [subscription.name, subscription]));
  const renamable = all.map((successor) => {
    const { name, at, documented } = successor;
    return {
      name,
      successor,
      settings: context.environment.tune(pubsubSubscription, [name], at, documented, { isAdopted: true }),
    };
  });
  for (const [{ successor }, { text, at }] of formerNames(context, 'Pub/Sub subscription', renamable)) {
    const { owner, topic, documented } = successor;
    const written = readPath('subscription', text, at, context.report);
    if (!written) continue;
    const path = { id: written.id, project: written.project ?? successor.path.project };
    const name = cloud.nameOf('subscription', path);
    const readers = successor.receivers.map((receiver) => ({ ...receiver, isInvented: false }));
    // One that a document still describes stays that document's.
    const former = byName.get(name) ?? {
      name,
      path,
      at,
      owner,
      topic,
      receivers: [],
      unsettled: [],
      successor: successor.name,
      ...tuneSubscription(cloud, { name, topic, owner }, documented),
    };
    byName.set(name, { ...former, receivers: [...former.receivers, ...readers] });
  }
  return [...byName.values()];
}

export function resolveSubscriptions(cloud: Cloud, { channels, subscriptions }: Declarations): ResolvedSubscription[] {
  const { context } = cloud;
  const channelsOf = groupBy(
    channels.filter(({ ordered }) => ordered),
    ({ path }) => cloud.nameOf('topic', path),
  );
  const groups = groupBy(subscriptions, ({ path }) => cloud.nameOf('subscription', path));
  const all = Array.from(groups, ([name, receivers]) => {
    reportConflicts(cloud, name, receivers);
    const {
      owner,
      at,
      settings: said,
      counting,
    } = resolveOwnership(context, 'Pub/Sub subscription', name, declaring(receivers));
    const best = counting[0] as SubscriptionDeclaration;
    const { topic } = best;
    const tuned = (isOrdered: boolean): ReturnType<typeof tuneSubscription> =>
      tuneSubscription(
        cloud,
        { name, topic, owner },
        layered<SubscriptionSettings>(at, isOrdered ? { ordered: true } : {}, said),
      );
    const keyed = [
      ...(channelsOf.get(cloud.nameOf('topic', topic.path)) ?? []),
      ...receivers.filter(({ ordered }) => ordered),
    ];
    const own = tuned(keyed.some(({ application }) => hasSay(application, owner)));
    const message = keyed[0]?.ordered;
    const isUnsettled = message && !own.settings.ordered && tuned(true).settings.ordered;
    if (isUnsettled) {
      const hint = `Add "ordered: true" or "ordered: false" to x-infra in the operation's binding. Until then a deployed subscription keeps the ordering that it has. Use the value that it has, because another one replaces the subscription and loses its waiting messages.`;
      cloud.warnOfReference('subscription', name, at, { what: 'the ordering key', at: message.at, hint });
    }
    return {
      name,
      path: cloud.agreedPath('subscription', best, owner, receivers),
      at,
      owner,
      receivers,
      topic,
      ...own,
      documented: layered<SubscriptionSettings>(at, own.settings.ordered ? { ordered: true } : {}, said),
      unsettled: isUnsettled ? (['ordered'] as const) : [],
      withoutReferences: owner?.provisioned ? undefined : withoutReferences(cloud, name, receivers),
    };
  });
  return withPredecessors(cloud, all);
}

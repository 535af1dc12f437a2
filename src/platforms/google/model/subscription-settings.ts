import { isDefault, withSuitableDefaults } from '../../../config/defaults';
import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { Application } from '../../../documents/model';
import type { ModelContext } from '../../../model/context';
import { hasSettings, resolveOwnership } from '../../../model/ownership';
import { withVariables } from '../../../model/parameters';
import { layered, placeOf } from '../../../shapes';
import { groupBy } from '../../../support/collections';
import { quote } from '../../../support/text';
import { pubsubSubscription, type SubscriptionSettings } from '../bindings';
import { googleCodes } from '../codes';
import { parseFilter } from '../filter/syntax';
import type { ChannelPath, Path } from '../names';
import type { Declarations, SubscriptionDeclaration } from '../read';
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
    const message = `{${name}} has no value, so the filter looks for the very text ${quote(`{${name}}`)}.`;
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

/** The settings after the environment's. `push` and `exactlyOnce` exclude each other, so a default of either gives way. */
function tuneSubscription(
  context: ModelContext,
  topic: ChannelPath,
  name: string,
  documented: SubscriptionSettings,
): SubscriptionSettings {
  const { environment } = context;
  const tuned = environment.tune(pubsubSubscription, [name], placeOf(documented), documented);
  const isAskedFor = (key: 'push' | 'exactlyOnce'): boolean =>
    Boolean(tuned[key]) && !isDefault(environment, pubsubSubscription, tuned, key);
  const suitable = withSuitableDefaults(environment, pubsubSubscription, tuned, (key) =>
    key === 'exactlyOnce' ? !isAskedFor('push') : key !== 'push' || !isAskedFor('exactlyOnce'),
  );
  return withFilledFilter(context, topic, suitable);
}

/** Reports receivers that cannot be served by one subscription. */
function reportConflicts(cloud: Cloud, name: string, receivers: readonly SubscriptionDeclaration[]): void {
  const { report } = cloud.context;
  const topicOf = ({ topic }: SubscriptionDeclaration): string => cloud.nameOf('topic', topic.path);
  const [first] = receivers as [SubscriptionDeclaration];
  const filtering = receivers.find(({ hasFilter }) => hasFilter);
  const hint = 'Give each its own subscription with x-infra.name.';
  for (const other of receivers) {
    if (topicOf(other) !== topicOf(first)) {
      const message = `Pub/Sub subscription ${quote(name)} would be on two topics, ${quote(topicOf(other))} and ${quote(topicOf(first))}.`;
      const related = [{ at: first.at, message: 'The other is here.' }];
      report(codes['name-collision'], other.at, message, hint, { related });
    } else if (filtering?.application === other.application && !other.hasFilter) {
      const message = `Operation ${quote(other.operation.id)} has no filter, and shares Pub/Sub subscription ${quote(name)} with one that has.`;
      const related = [{ at: filtering.at, message: 'The other is here.' }];
      report(codes['conflicting-settings'], other.at, message, `Repeat the filter. Or: ${hint}`, { related });
    }
  }
}

export function resolveSubscriptions(cloud: Cloud, { channels, subscriptions }: Declarations): ResolvedSubscription[] {
  const { context } = cloud;
  const channelsOf = groupBy(
    channels.filter(({ ordered }) => ordered),
    ({ path }) => cloud.nameOf('topic', path),
  );
  const groups = groupBy(subscriptions, ({ path }) => cloud.nameOf('subscription', path));
  return Array.from(groups, ([name, receivers]) => {
    reportConflicts(cloud, name, receivers);
    // Of several applications that share it, one that gives it settings owns it before one that only names it.
    const declares = !receivers.some((receiver) => receiver.owned !== false && hasSettings(receiver));
    const declarations = receivers.map((receiver) => ({ ...receiver, declares }));
    const {
      owner,
      at,
      settings: said,
      counting,
    } = resolveOwnership(context, 'Pub/Sub subscription', name, declarations);
    const best = counting[0] as SubscriptionDeclaration;
    const { topic } = best;
    const tuned = (isOrdered: boolean): SubscriptionSettings =>
      tuneSubscription(
        context,
        topic,
        name,
        layered<SubscriptionSettings>(at, isOrdered ? { ordered: true } : {}, said),
      );
    const keyed = [
      ...(channelsOf.get(cloud.nameOf('topic', topic.path)) ?? []),
      ...receivers.filter(({ ordered }) => ordered),
    ];
    const settings = tuned(keyed.some(({ application }) => hasSay(application, owner)));
    const message = keyed[0]?.ordered;
    if (message && !settings.ordered && tuned(true).ordered) {
      const hint = `Add "ordered: true" or "ordered: false" to x-infra in the operation's binding. If it is deployed, give the value that it has: a change replaces it and loses waiting messages.`;
      cloud.warnOfReference('subscription', name, at, { what: 'the ordering key', at: message.at, hint });
    }
    return {
      name,
      path: cloud.agreedPath('subscription', best, owner, receivers),
      at,
      owner,
      receivers,
      topic,
      settings,
    };
  });
}

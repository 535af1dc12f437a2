import { isDefault, withSuitableDefaults } from '../../config/defaults';
import { codes } from '../../diagnostics/codes';
import type { BuildContext } from '../../model/legacy';
import { withVariables } from '../../model/parameters';
import { layered, placeOf } from '../../shapes';
import { quote } from '../../support/text';
import { pubsubSubscription, type SubscriptionSettings } from './bindings';
import { googleCodes } from './codes';
import { longestRetention } from './duration';
import { parseFilter } from './filter/syntax';
import type { ChannelMention } from './mentions';

/** Left as text, a `{parameter}` would make Pub/Sub drop every message. */
function withFilledFilter(
  { environment, report }: BuildContext,
  { chosen }: ChannelMention,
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
  if ('source' in parsed) return layered(placeOf(settings), settings, layered(at, { filter: parsed.source }));
  report(googleCodes['pubsub-invalid-filter'], at, `With its variables, the filter ${parsed.problem}.`, parsed.hint);
  return settings;
}

/** The settings after the environment's. `push` and `exactlyOnce` exclude each other, so a default of either gives way. */
export function tuneSubscription(
  context: BuildContext,
  mention: ChannelMention,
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
  return withFilledFilter(context, mention, suitable);
}

/**
 * For a subscription on a dead-letter topic. By default it passes nothing on, and if it takes the place of the one that
 * keeps the dead letters, it keeps them as long.
 */
export function forDeadLetters(
  { environment }: BuildContext,
  settings: SubscriptionSettings,
  isKeeper: boolean,
): SubscriptionSettings {
  const unsuitable = isKeeper ? ['deadLetter', 'filter', 'messageRetentionDuration'] : ['deadLetter'];
  const own = withSuitableDefaults(environment, pubsubSubscription, settings, (key) => !unsuitable.includes(key));
  return isKeeper ? layered(placeOf(own), { messageRetentionDuration: longestRetention }, own) : own;
}

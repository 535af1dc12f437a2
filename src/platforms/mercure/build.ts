import { codes } from '../../diagnostics/codes';
import type { Channel } from '../../documents/model';
import type { BuildContext } from '../../model/legacy';
import { addTopicFlow, type TopicUse } from '../../model/topic-flow';
import { placeOf } from '../../shapes';
import { groupBy, isDefined, sortedUnique } from '../../support/collections';
import { anonymousAccessOf } from './bindings';
import { installHub, type Hub } from './hub';
import { readSelector, templateExpression } from './selector';
import { mercureSetting, type HubSettings } from './settings';

function isAnonymous(
  { report }: BuildContext,
  channels: readonly Channel[],
  settings: HubSettings,
  owner: Channel,
): boolean {
  const documented = [...new Set(channels.flatMap(({ servers }) => servers))].map(anonymousAccessOf).filter(isDefined);
  if (settings.anonymous === false) {
    const message = 'The document lets anyone subscribe, and the configuration does not.';
    for (const at of documented) report(codes['ignored-setting'], at, message, 'Change this, or mercure.anonymous.');
    return false;
  }
  const places = settings.anonymous ? [placeOf(settings, 'anonymous')] : documented;
  for (const at of places) {
    report(
      codes['public-access'],
      at,
      'Anyone who reaches the Mercure hub may subscribe to every update that is not private, on any topic.',
      'Remove this and give subscribers tokens, or publish what is confidential with private=on.',
      // Without a place in a provisioned document, this would not be shown for a reference.
      { related: [{ at: owner.at, message: 'The hub is installed for this channel.' }] },
    );
  }
  return places.length > 0;
}

function claimsHub({ application, owned, operations, borrowedFrom, claimsBorrowed }: Channel): boolean {
  if (!application.provisioned || (borrowedFrom && !claimsBorrowed)) return false;
  return owned ?? (operations.length === 0 || operations.some(({ action }) => action === 'send'));
}

function hubFor(context: BuildContext, channels: readonly Channel[], settings: HubSettings): Hub | undefined {
  const provisioned = channels.find(({ application }) => application.provisioned);
  const owner = settings.install ? provisioned : settings.install === false ? undefined : channels.find(claimsHub);
  if (owner) return installHub(context, settings, isAnonymous(context, channels, settings, owner), owner.at);
  if (provisioned && settings.install === undefined) {
    context.report(
      codes['not-owned'],
      provisioned.at,
      'No provisioned document owns a Mercure topic, so the hub must exist already.',
      'To install it here, set x-infra.owned to true, or mercure.install in asyncapi-tf.yaml.',
    );
  }
  return undefined;
}

function usesOf(context: BuildContext, channel: Channel, hub: Hub | undefined): TopicUse[] {
  const { application, address, addressAt, operations } = channel;
  if (channel.isDynamic || operations.length === 0) {
    const [reason, hint] = channel.isDynamic
      ? ['has its address only at run time', 'Give it an address with a {parameter} for what varies.']
      : ['has no operation', 'Add one.'];
    context.explain(channel, `${reason}, so it is in no claim`, hint);
    return [];
  }
  context.accountedFor.add(channel);
  const needs = hub ? [hub.release] : [];
  const topics = context.parameters.expand(channel, address, addressAt, { wildcard: templateExpression });
  return topics.flatMap(({ text }) =>
    operations.flatMap(({ action, at }) => {
      const filter = readSelector(text, action, addressAt, context.report);
      return filter ? [{ application, action, filter, levels: filter.pattern, address: text, channel, at, needs }] : [];
    }),
  );
}

function claimOf(uses: readonly TopicUse[]): Record<string, string[] | undefined> {
  const byAction = groupBy(uses, ({ action }) => action);
  const selectors = (own?: readonly TopicUse[]): string[] | undefined =>
    own && sortedUnique(own.map(({ address }) => address));
  return { publish: selectors(byAction.get('send')), subscribe: selectors(byAction.get('receive')) };
}

export function buildMercure(context: BuildContext): void {
  const channels = context.channels('mercure');
  const settings = context.environment.get(mercureSetting) ?? {};
  const hub = hubFor(context, channels, settings);
  const uses = channels.flatMap((channel) => usesOf(context, channel, hub));
  addTopicFlow(context, { type: 'mercure', noun: 'Mercure topic' }, uses);
  const byApplication = groupBy(uses, ({ application }) => application.name);
  for (const name of new Set(channels.map(({ application }) => application.name))) {
    context.expose(name, 'mercure', 'claim', { mercure: claimOf(byApplication.get(name) ?? []) });
    context.expose(name, 'mercure', 'url', settings.url ?? hub?.url);
    // The hub is shared, and so is created only because this refers to it.
    context.expose(name, 'mercure', 'release', hub?.release.attribute('name'));
  }
}

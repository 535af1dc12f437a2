import { codes } from '../../../diagnostics/codes';
import type { Report } from '../../../diagnostics/diagnostics';
import type { Position } from '../../../diagnostics/position';
import type { ModelContext } from '../../../model/context';
import { checkDeadLetterLoops } from '../../../model/dead-letters';
import { placeOf } from '../../../shapes';
import { quote } from '../../../support/text';
import { logicalName } from '../../../terraform/resource';
import { deliveryKeys } from '../bindings';
import { googleCodes } from '../codes';
import { defaultRetention } from '../duration';
import { checkAsFound, checkLabels } from '../labels';
import type { Model } from '../model';
import { roles } from '../model/grants';
import type { Schema } from '../model/schemas';
import type { Subscription } from '../model/subscriptions';
import type { Topic } from '../model/topics';
import { checkDelivery } from './delivery';

function noteForeignGrants(report: Report, { foreignGrants }: Model): void {
  for (const { member, on, target, at } of foreignGrants) {
    const message = `${member.identity ?? "Pub/Sub's service agent"} needs ${roles[on]} on ${quote(target.name)}, ${target.isForeign ? 'which is in another project' : 'and google.grantServiceAgent is false'}.`;
    const hint = target.isForeign
      ? 'Ask the owner of that project to grant the role.'
      : 'Check that it has that role, or remove the setting to have it granted here.';
    report(googleCodes['pubsub-grant-needed'], at, message, hint);
  }
}

/** Following it would move what is deployed, so it is only told. */
function noteServerProjects({ report, provisions }: ModelContext, { channels, isEmulator }: Model): void {
  for (const { channel, topic } of isEmulator ? [] : channels) {
    if (!provisions(channel.application.name) || topic.isForeign) continue;
    for (const { protocol, url, urlAt } of channel.servers) {
      const named = protocol === 'googlepubsub' ? /(?:^|\/)projects\/([^/]+)/.exec(url)?.[1] : undefined;
      if (named === undefined || named === topic.project) continue;
      const used = topic.project === undefined ? "the provider's own project" : quote(topic.project);
      const message = `The project ${quote(named)} in a server's path has no effect, so its topics are in ${used}.`;
      const hint = `To use it, write "google: { project: ${named} }" in asyncapi-tf.yaml. A change of project replaces what is deployed.`;
      report(codes['ignored-setting'], urlAt, message, hint, { severity: 'note' });
    }
  }
}

function checkAlerts({ report, environment, provisions }: ModelContext, { alerts }: Model): void {
  const ours = alerts.filter(({ subscription }) => provisions(subscription.owner?.name));
  const at = placeOf(environment.settings, 'profile');
  if (ours.some(({ channels }) => channels.length === 0)) {
    const hint = 'Write "alerts: { notificationChannels: [projects/PROJECT/notificationChannels/ID] }".';
    report(codes['no-alerts'], at, "Pub/Sub's alert policies notify nobody.", hint);
  }
  for (const { project, subscription } of ours) {
    if (project === undefined || project === subscription.project) continue;
    const watched = subscription.project === undefined ? "the provider's project" : quote(subscription.project);
    const message = `Alert policies are in ${quote(project)} with their channels, and fire only if its metrics scope has ${watched}.`;
    const hint = "Add it to that scope, or list a channel of the subscriptions' own project.";
    report(googleCodes['pubsub-grant-needed'], placeOf(environment.settings, 'alerts'), message, hint);
  }
}

function checkRevisions({ report, environment }: ModelContext, { name, definition, isLeftOut, bounds }: Schema): void {
  if (!definition || isLeftOut || environment.adopts({ id: `google_pubsub_schema.${logicalName([name])}`, name }))
    return;
  const message = `Google chooses revision ids, so the first apply fails wherever the schema ${quote(name)} does not exist yet.`;
  const hint =
    'Set firstRevisionId and lastRevisionId after the first apply. With several environments, take them from {variables}.';
  for (const at of bounds) report(googleCodes['pubsub-revision-unknown'], at, message, hint);
}

function checkTopic({ report, environment }: ModelContext, topic: Topic): void {
  const { name, owner, settings, kmsKey, enforces, unenforced } = topic;
  if (owner === undefined) return;
  checkLabels(report, settings.labels, environment.settings.tags);
  checkAsFound(report, topic, settings.asFound?.labels);
  if (kmsKey !== undefined) {
    const message = "Pub/Sub's service agent must be allowed to use this key.";
    const hint = 'Grant it roles/cloudkms.cryptoKeyEncrypterDecrypter on the key before the first apply.';
    report(googleCodes['pubsub-grant-needed'], placeOf(settings, 'kmsKey'), message, hint);
  }
  if (enforces?.encoding === 'BINARY' && !enforces.statesEncoding && !topic.isAdopted) {
    const message = `No document gives Pub/Sub topic ${quote(name)} an encoding, so it refuses messages in JSON.`;
    const hint = `Write "encoding: binary" or "encoding: json" under schemaSettings in the channel's binding.`;
    report(googleCodes['pubsub-assumed-encoding'], enforces.at, message, hint);
  }
  if (unenforced) {
    const message = `Pub/Sub topic ${quote(name)} does not enforce the schema of ${quote(unenforced.name)}.`;
    const hint = "To have it enforced, add schemaSettings with a name or an encoding to the channel's binding.";
    report(codes['no-resource'], unenforced.at, message, hint);
  }
}

function checkSubscription({ report, environment }: ModelContext, subscription: Subscription): void {
  const { name, physicalName, at, settings, retry, filter, deadLetter, isAdopted, inventedFor } = subscription;
  const subject = `Pub/Sub subscription ${quote(name)}`;
  checkLabels(report, settings.labels, environment.settings.tags);
  checkAsFound(report, subscription, settings.asFound?.labels);
  const retention = subscription.retention ?? (isAdopted ? 0 : defaultRetention);
  if (typeof settings.expiresAfter === 'number' && settings.expiresAfter < retention) {
    const message = `${subject} would expire after ${settings.expiresAfter}s, which is less than the ${retention}s for which it keeps messages.`;
    const hint = 'Raise expiresAfter, or lower messageRetentionDuration.';
    report(googleCodes['pubsub-invalid-subscription'], placeOf(settings, 'expiresAfter'), message, hint, {
      severity: 'warning',
    });
  }
  if (settings.retry && retry && retry.minimum > retry.maximum) {
    const message = `The minimumBackoff of ${retry.minimum}s is above the maximumBackoff of ${retry.maximum}s.`;
    report(
      googleCodes['pubsub-invalid-subscription'],
      placeOf(settings.retry, 'minimumBackoff'),
      message,
      'Lower minimumBackoff, or raise maximumBackoff.',
    );
  }
  if (inventedFor?.channel.application.provisioned) {
    const message = `No document names the subscription of ${quote(inventedFor.channel.application.name)} to ${quote(subscription.topic.name)}, so it must pull from ${quote(physicalName)}.`;
    const hint = `Write "bindings: { googlepubsub: { x-infra: { name: ${name} } } }" in the operation, or the name that the application uses. Another name replaces a deployed subscription.`;
    report(googleCodes['pubsub-invented-subscription'], at, message, hint);
  }
  if (filter?.passesNothing) {
    const message = `No message can pass the filter of ${subject}.`;
    const hint = 'An attribute has one value. To allow several, join them with OR.';
    report(googleCodes['pubsub-empty-filter'], placeOf(settings, 'filter'), message, hint);
  }
  if (subscription.successor !== undefined) {
    const outcome = deliveryKeys.some((key) => settings[key])
      ? 'Pub/Sub delivers each message twice'
      : 'both get every message';
    const message = `${subject} cannot be cut off from its topic without losing its messages, so ${outcome} while ${quote(subscription.successor)} succeeds it.`;
    const hint =
      'Remove "formerly" once it holds nothing that was published before its successor was created, and its readers have moved.';
    report(googleCodes['pubsub-renamed-subscription'], at, message, hint);
  }
  if (isAdopted) {
    const message = `${subject} is adopted, so it keeps its topic, filter and ordering, and each setting that no document or override gives.`;
    const hint =
      'Before you take it out of "adopt", write down the settings that it should keep: the next plan resets the others.';
    report(googleCodes['pubsub-adopted-subscription'], at, message, hint);
  }
  if (deadLetter?.isInReserve) {
    const message = `"defaults" do not apply to ${subject}, which is adopted. Its dead-letter topic ${quote(deadLetter.topic.name)} is still provisioned, because it may hold messages from an earlier apply.`;
    const hint = `Write "deadLetter: true" to use that topic, or "deadLetter: false" for no dead letters, under overrides.pubsubSubscription.${name}.`;
    report(googleCodes['pubsub-adopted-subscription'], deadLetter.at, message, hint);
  }
}

function checkDeadLetters(report: Report, { subscriptions }: Model): void {
  const routes = subscriptions.flatMap(({ topic: from, deadLetter }) =>
    deadLetter ? { from, to: deadLetter.topic, at: deadLetter.at } : [],
  );
  const named = new Map(subscriptions.map((subscription) => [subscription.name, subscription]));
  for (const { owner, deadLetter } of subscriptions) {
    const retaining = deadLetter && named.get(deadLetter.topic.name);
    if (!deadLetter || !owner?.provisioned || !retaining?.owner || retaining.owner.provisioned) continue;
    const message = `Pub/Sub subscription ${quote(retaining.name)}, which keeps these dead letters, belongs to ${quote(retaining.owner.name)}, so it must exist already.`;
    report(codes['not-owned'], deadLetter.at, message, 'To keep them here, send them to a topic of another name.');
  }
  checkDeadLetterLoops(report, routes, 'Send them to a topic of their own.');
  for (const { from, to, at } of routes) {
    if (!to.enforces || to.enforces.schema === from.enforces?.schema) continue;
    const message = `Dead letters from Pub/Sub topic ${quote(from.name)} may not fit the schema that ${quote(to.name)} enforces.`;
    const hint = 'Send them to a topic with no schema.';
    report(googleCodes['pubsub-schema-mismatch'], at, message, hint, { severity: 'warning' });
  }
}

function noteEmulatorLimits(report: Report, { schemas, subscriptions }: Model): void {
  const note = (at: Position, message: string): void =>
    report(
      googleCodes['pubsub-emulator-limit'],
      at,
      message,
      'To test this feature, use an environment on Google Cloud.',
    );
  for (const { name, at, isLeftOut } of schemas)
    if (isLeftOut) note(at, `The emulator has no Protobuf schemas, so ${quote(name)} is left out.`);
  for (const { settings, filter, deadLetter, retention, holdsDeadLetters } of subscriptions) {
    if (filter) note(placeOf(settings, 'filter'), 'The emulator does not apply filters.');
    for (const key of ['bigquery', 'cloudStorage'] as const)
      if (settings[key]) note(placeOf(settings, key), 'The emulator exports nothing, so messages wait to be pulled.');
    if (settings.ordered && deadLetter)
      note(placeOf(settings, 'deadLetter'), 'The emulator does not dead-letter from an ordered subscription.');
    if (retention !== settings.messageRetentionDuration && !holdsDeadLetters)
      note(placeOf(settings, 'messageRetentionDuration'), 'The emulator keeps messages for 7 days at most.');
  }
}

export function checkModel(context: ModelContext, model: Model): void {
  noteForeignGrants(context.report, model);
  noteServerProjects(context, model);
  checkAlerts(context, model);
  for (const schema of model.schemas) checkRevisions(context, schema);
  for (const topic of model.topics) checkTopic(context, topic);
  checkDeadLetters(context.report, model);
  if (model.isEmulator) noteEmulatorLimits(context.report, model);
  for (const subscription of model.subscriptions) {
    checkDelivery(context.report, subscription, model.isEmulator);
    checkSubscription(context, subscription);
  }
}

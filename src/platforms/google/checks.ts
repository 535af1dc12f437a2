import { codes } from '../../diagnostics/codes';
import type { Report } from '../../diagnostics/diagnostics';
import type { Position } from '../../diagnostics/position';
import { writtenAt } from '../../documents/written';
import type { ModelContext } from '../../model/context';
import { checkDeadLetterLoops } from '../../model/dead-letters';
import { placeOf } from '../../shapes';
import { quote } from '../../support/text';
import { logicalName } from '../../terraform/resource';
import { googleCodes } from './codes';
import { checkLabels } from './labels';
import type { Model } from './model';
import { roles } from './model/grants';
import type { Schema } from './model/schemas';
import type { Subscription } from './model/subscriptions';
import type { Topic } from './model/topics';

/** The accounts on which the provider grants a role: one that a user made, or the default one of a service. */
const signerPattern =
  /^([a-z][a-z0-9-]{4,28}[a-z0-9]@[a-z0-9.-]+\.iam|[a-z0-9][a-z0-9.:-]*@[a-z]+)\.gserviceaccount\.com$/;

function checkProjects(report: Report, { project, ownProjects, isEmulator, foreignGrants }: Model): void {
  for (const [written, at] of ownProjects) {
    if (project === undefined || project === written || isEmulator) continue;
    const message = `What the documents place in the project ${quote(written)} is in ${quote(project)} in this environment.`;
    const hint =
      "Write the name without its path, or with a {variable} for the project. If it is someone else's, set x-infra.owned to false.";
    report(googleCodes['pubsub-project-replaced'], at, message, hint);
  }
  for (const { member, on, target, at } of foreignGrants) {
    const message = `${member.email ?? "Pub/Sub's service agent"} needs ${roles[on]} on ${quote(target.name)}, which is in another project.`;
    report(googleCodes['pubsub-grant-needed'], at, message, 'Have its owner grant that.');
  }
}

function checkRevisions({ report, environment }: ModelContext, { name, definition, isLeftOut, bounds }: Schema): void {
  if (!definition || isLeftOut || environment.adopts({ id: `google_pubsub_schema.${logicalName([name])}`, name }))
    return;
  const message = `Google chooses revision ids, so the first apply fails wherever the schema ${quote(name)} does not exist yet.`;
  const hint = 'Set the bounds after the first apply, from {variables} if there are several environments.';
  for (const at of bounds) report(googleCodes['pubsub-revision-unknown'], at, message, hint);
}

function checkTopic({ report, environment }: ModelContext, { name, owner, settings, kmsKey, unenforced }: Topic): void {
  if (owner === undefined) return;
  checkLabels(report, settings.labels, environment.settings.tags);
  if (kmsKey !== undefined) {
    const message = "Pub/Sub's service agent must be allowed to use this key.";
    const hint = 'Grant it roles/cloudkms.cryptoKeyEncrypterDecrypter on the key before the first apply.';
    report(googleCodes['pubsub-grant-needed'], placeOf(settings, 'kmsKey'), message, hint);
  }
  if (unenforced) {
    const message = `Pub/Sub topic ${quote(name)} does not enforce the schema of ${quote(unenforced.name)}.`;
    const hint = "To have it enforced, add schemaSettings with a name or an encoding to the channel's binding.";
    report(codes['no-resource'], unenforced.at, message, hint);
  }
}

function checkSubscription({ report, environment }: ModelContext, subscription: Subscription): void {
  const { name, at, settings, retry, filter, isAdopted } = subscription;
  const subject = `Pub/Sub subscription ${quote(name)}`;
  checkLabels(report, settings.labels, environment.settings.tags);
  if (settings.retry && retry && retry.minimum > retry.maximum) {
    const message = `The minimumBackoff of ${retry.minimum}s is above the maximumBackoff of ${retry.maximum}s.`;
    report(
      googleCodes['pubsub-invalid-subscription'],
      placeOf(settings.retry, 'minimumBackoff'),
      message,
      'Swap them.',
    );
  }
  if (settings.exactlyOnce && settings.push) {
    const message = `${subject} pushes, and exactly-once delivery is for subscriptions that are pulled from.`;
    const hint = 'Remove "exactlyOnce" or "push".';
    report(googleCodes['pubsub-invalid-subscription'], placeOf(settings, 'exactlyOnce'), message, hint);
  }
  if (filter?.passesNothing) {
    const message = `No message can pass the filter of ${subject}.`;
    const hint = 'An attribute has one value. To allow several, join them with OR.';
    report(googleCodes['pubsub-empty-filter'], placeOf(settings, 'filter'), message, hint);
  }
  if (isAdopted) {
    const message = `${subject} is adopted, so it keeps the topic, filter and ordering that it has.`;
    const hint = 'After the first apply, take it out of "adopt". The next plan shows any difference.';
    report(googleCodes['pubsub-adopted-subscription'], at, message, hint);
  }
}

function checkPush(report: Report, { name, owner, push, settings }: Subscription, isEmulator: boolean): void {
  if (!push || !settings.push) return;
  if (push.isInsecure) {
    const message = 'Pub/Sub pushes only to public HTTPS endpoints.';
    report(googleCodes['pubsub-insecure-push'], placeOf(settings.push, 'endpoint'), message, 'Use an https URL.');
  }
  const { oidc } = settings.push;
  if (!oidc) return;
  const at = writtenAt(oidc === true ? undefined : oidc, 'serviceAccount')?.at ?? placeOf(settings.push, 'oidc');
  if (push.signer !== undefined && !signerPattern.test(push.signer)) {
    const hint = 'Write NAME@PROJECT.iam.gserviceaccount.com, with a name of 6 to 30 characters.';
    report(codes['invalid-value'], at, `${quote(push.signer)} is not the email address of a service account.`, hint);
  } else if (push.signer === undefined && !isEmulator && owner?.provisioned) {
    const message = `Pub/Sub subscription ${quote(name)} pushes with a token, and nothing says for which service account.`;
    const hint = `Set oidc.serviceAccount, or applications.${owner.name}.googleServiceAccount in asyncapi-tf.yaml.`;
    report(codes['missing-field'], placeOf(settings.push, 'oidc'), message, hint);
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
    const message = `Dead letters from Pub/Sub topic ${quote(from.name)} need not fit the schema that ${quote(to.name)} enforces.`;
    const hint = 'Send them to a topic with no schema.';
    report(googleCodes['pubsub-schema-mismatch'], at, message, hint, { severity: 'warning' });
  }
}

function noteEmulatorLimits(report: Report, { schemas, subscriptions }: Model): void {
  const note = (at: Position, message: string): void =>
    report(googleCodes['pubsub-emulator-limit'], at, message, 'Try that in an environment on Google Cloud.');
  for (const { name, at, isLeftOut } of schemas)
    if (isLeftOut) note(at, `The emulator has no Protobuf schemas, so ${quote(name)} is left out.`);
  for (const { settings, filter, deadLetter, retention, holdsDeadLetters } of subscriptions) {
    if (filter) note(placeOf(settings, 'filter'), 'The emulator does not apply filters.');
    if (settings.ordered && deadLetter)
      note(placeOf(settings, 'deadLetter'), 'The emulator does not dead-letter from an ordered subscription.');
    if (retention !== settings.messageRetentionDuration && !holdsDeadLetters)
      note(placeOf(settings, 'messageRetentionDuration'), 'The emulator keeps messages for 7 days at most.');
  }
}

export function checkModel(context: ModelContext, model: Model): void {
  checkProjects(context.report, model);
  for (const schema of model.schemas) checkRevisions(context, schema);
  for (const topic of model.topics) checkTopic(context, topic);
  checkDeadLetters(context.report, model);
  if (model.isEmulator) noteEmulatorLimits(context.report, model);
  for (const subscription of model.subscriptions) {
    checkPush(context.report, subscription, model.isEmulator);
    checkSubscription(context, subscription);
  }
}

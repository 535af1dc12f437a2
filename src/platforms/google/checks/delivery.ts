import { codes } from '../../../diagnostics/codes';
import type { Report } from '../../../diagnostics/diagnostics';
import { writtenAt } from '../../../documents/written';
import { placeOf } from '../../../shapes';
import { quote } from '../../../support/text';
import { deliveryKeys } from '../bindings';
import { googleCodes } from '../codes';
import { roles } from '../model/grants';
import { fileDurationOf, type Subscription } from '../model/subscriptions';

/** The accounts on which the provider grants a role: one that a user made, or the default one of a service. */
const signerPattern =
  /^([a-z][a-z0-9-]{4,28}[a-z0-9]@[a-z0-9.-]+\.iam|[a-z0-9][a-z0-9.:-]*@[a-z]+)\.gserviceaccount\.com$/;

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
    const message = `Pub/Sub subscription ${quote(name)} pushes with a token, but no service account is given for that token.`;
    const hint = `Set oidc.serviceAccount, or applications.${owner.name}.googleServiceAccount in asyncapi-tf.yaml, to the email address of one.`;
    report(codes['missing-field'], placeOf(settings.push, 'oidc'), message, hint);
  }
}

/** A private service answers each push with 403 unless the token's account may invoke it. */
function checkInvoker(report: Report, { owner, push, settings }: Subscription, isEmulator: boolean): void {
  if (!push || !settings.push) return;
  if (settings.push.cloudRunService !== undefined) {
    if (settings.push.oidc) return;
    const message =
      'The pushes carry no token, so there is no service account that could be allowed to invoke the Cloud Run service.';
    report(
      googleCodes['pubsub-invalid-subscription'],
      placeOf(settings.push, 'cloudRunService'),
      message,
      'Add "oidc: true".',
    );
  } else if (owner?.provisioned && !isEmulator && /\.(run\.app|cloudfunctions\.net)$/.test(push.host ?? '')) {
    const [, name = 'NAME', region = 'REGION'] =
      /^(?:.+---)?([a-z0-9-]+)-\d+\.([a-z0-9-]+)\.run\.app$/.exec(push.host ?? '') ?? [];
    const message = `Unless the endpoint is public, it refuses pushes without a token of an account that has ${roles.service} on it.`;
    const lines = `${settings.push.oidc ? '' : '"oidc: true" and '}"cloudRunService: ${region}/${name}"`;
    const hint = `Grant that, or add ${lines} under "push". A first-generation function needs roles/cloudfunctions.invoker instead.`;
    report(googleCodes['pubsub-grant-needed'], placeOf(settings.push, 'endpoint'), message, hint);
  }
}

function checkExports(report: Report, { settings, topic, ackDeadline }: Subscription): void {
  const { bigquery, cloudStorage } = settings;
  const code = googleCodes['pubsub-invalid-subscription'];
  if (bigquery?.dropUnknownFields && !bigquery.schema) {
    const message = 'Without a schema the whole message goes into one column, so no field is unknown.';
    report(code, placeOf(bigquery, 'dropUnknownFields'), message, 'Add "schema: topic" or "schema: table".');
  }
  if (bigquery?.schema === 'topic' && topic.owner !== undefined && !topic.enforces && !topic.isAdopted) {
    const message = `Pub/Sub topic ${quote(topic.name)} has no schema for the table's columns to follow.`;
    report(code, placeOf(bigquery, 'schema'), message, 'Give it schemaSettings, or write "schema: table".');
  }
  if (cloudStorage?.writeMetadata && cloudStorage.format !== 'avro')
    report(
      code,
      placeOf(cloudStorage, 'writeMetadata'),
      'Text files hold only the data of messages, so the metadata cannot be written.',
      'Add "format: avro".',
    );
  if (ackDeadline < fileDurationOf(settings)) {
    const message = `Messages are acknowledged when their file is complete, after up to ${fileDurationOf(settings)}s, and ackDeadline is ${ackDeadline}s.`;
    report(code, placeOf(settings, 'ackDeadline'), message, 'Remove ackDeadline, or lower cloudStorage.maxDuration.');
  }
}

export function checkDelivery(report: Report, subscription: Subscription, isEmulator: boolean): void {
  const { name, settings } = subscription;
  const [first, second] = (['exactlyOnce', ...deliveryKeys] as const).filter((key) => settings[key]);
  if (first && second) {
    const reason =
      first === 'exactlyOnce'
        ? `${second === 'push' ? 'pushes' : 'exports'}, and exactly-once delivery is for subscriptions that are pulled from`
        : 'can deliver in only one way';
    const message = `Pub/Sub subscription ${quote(name)} ${reason}.`;
    report(
      googleCodes['pubsub-invalid-subscription'],
      placeOf(settings, first),
      message,
      `Remove "${first}" or "${second}".`,
    );
  }
  checkPush(report, subscription, isEmulator);
  checkInvoker(report, subscription, isEmulator);
  checkExports(report, subscription);
}

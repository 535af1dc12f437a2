import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { Application } from '../../../documents/model';
import { writtenAt, type WrittenName } from '../../../documents/written';
import { withSecretVariables } from '../../../model/url-secrets';
import { placeOf } from '../../../shapes';
import { isDefined } from '../../../support/collections';
import { quote } from '../../../support/text';
import type { Text } from '../../../terraform/values';
import { filledIn } from '../names';
import { googleServiceAccount, googleSetting } from '../settings';
import type { Cloud, Location } from './cloud';
import type { Grant, Grants } from './grants';
import type { ResolvedSubscription } from './subscription-settings';

export interface Push {
  /** Absent if it is invalid. */
  readonly endpoint?: Text;
  readonly host?: string;
  readonly isInsecure: boolean;
  /** The service account that its tokens are for. */
  readonly signer?: string;
  readonly audience?: Text;
}

/** How Pub/Sub itself delivers a subscription's messages, and the grants that must be there first. */
export interface Delivery {
  readonly push?: Push;
  readonly table?: Grant['target'];
  readonly files?: { readonly bucket: string; readonly prefix?: string };
  readonly deliveryGrants: readonly Grant[];
}

const isUrl = (text: string): boolean => /^https?:\/\/\S+$/i.test(text) && URL.canParse(text);

function modelPush(
  { context, isEmulator }: Cloud,
  { settings: { push }, topic, owner }: ResolvedSubscription,
): Push | undefined {
  if (push?.endpoint === undefined || !owner) return undefined;
  const { report } = context;
  const concealed = (text: string, at: Position): Text =>
    withSecretVariables(report, { text, at }, { prefix: 'pubsub', noun: 'a Pub/Sub push subscription' });
  const [url, at] = [filledIn(context, topic, writtenAt(push, 'endpoint')), placeOf(push, 'endpoint')];
  if (url === undefined) return undefined;
  let endpoint: Text | undefined;
  if (!isUrl(url)) {
    report(
      codes['invalid-value'],
      at,
      'The push endpoint is not a URL.',
      'Write one such as https://example.com/push.',
    );
  } else if (/^[^/]*\/\/[^/?#]*@/.test(url)) {
    const message = 'The push endpoint holds a login, which would reach the Terraform and its state.';
    report(codes['invalid-value'], at, message, 'Remove it, and authenticate with "oidc".');
  } else endpoint = concealed(url, at);
  const isInsecure = endpoint !== undefined && !isEmulator && !/^https/i.test(url);
  const host = endpoint === undefined ? undefined : new URL(url).hostname;
  if (!push.oidc) return { endpoint, host, isInsecure };
  const oidc = typeof push.oidc === 'object' ? push.oidc : undefined;
  const identity = context.environment.forApplication(owner.name, googleServiceAccount);
  // Only a service account has tokens.
  const signer =
    filledIn(context, topic, writtenAt(oidc, 'serviceAccount')) ??
    (identity?.endsWith('.gserviceaccount.com') ? identity : undefined);
  const text = filledIn(context, topic, writtenAt(oidc, 'audience'));
  const audience = oidc && text !== undefined && isUrl(text) ? concealed(text, placeOf(oidc, 'audience')) : text;
  return { endpoint, host, isInsecure, signer, audience };
}

/** Each has the groups `name` and, optionally, `project`. */
const targetForms = {
  table: {
    pattern: /^((?<project>([a-z0-9.-]+:)?[a-z][a-z0-9-]*)[.:])?(?<name>\w+\.[\p{L}\p{N}_-]+)$/u,
    expected: 'DATASET.TABLE or PROJECT.DATASET.TABLE',
  },
  bucket: {
    pattern: /^(gs:\/\/)?(?<name>[a-z0-9][a-z0-9._-]{1,220}[a-z0-9])$/,
    expected: "a bucket's name, with no path",
  },
  service: {
    pattern:
      /^(projects\/(?<project>[a-z0-9.:-]+)\/locations\/(?=.*\/services\/))?(?<name>[a-z]+(-[a-z]+)+\d+\/(services\/)?[a-z][a-z0-9-]*)$/,
    expected: 'REGION/NAME or projects/PROJECT/locations/REGION/services/NAME',
  },
};

export function modelDelivery(
  cloud: Cloud,
  grants: Grants,
  resolved: ResolvedSubscription,
  application: Application,
  location: Location,
): Delivery {
  const { context } = cloud;
  const { settings, topic, at } = resolved;
  const targetOf = (kind: keyof typeof targetForms, written?: WrittenName): Grant['target'] | undefined => {
    const text = filledIn(context, topic, written);
    if (!written || text === undefined) return undefined;
    const { pattern, expected } = targetForms[kind];
    const { name, project } = pattern.exec(text)?.groups ?? {};
    if (name === undefined) {
      context.report(
        codes['invalid-value'],
        written.at,
        `${quote(text)} is not the name of a ${kind}.`,
        `Write ${expected}.`,
      );
      return undefined;
    }
    // The name of a bucket is unique in all projects.
    if (kind === 'bucket') return { name, isForeign: false };
    return {
      name: name.replace('/services/', '/'),
      project: project === undefined ? location.project : cloud.projectOf({ project }, application, true),
      isForeign: cloud.isForeign({ project }),
    };
  };
  const toAgent = (on: Grant['on'], target: Grant['target'] | undefined): Grant | undefined =>
    target && grants.toServiceAgent(location.project, { on, target, application, at });

  const push = modelPush(cloud, resolved);
  const service = targetOf('service', writtenAt(settings.push, 'cloudRunService'));
  const table = targetOf('table', writtenAt(settings.bigquery, 'table'));
  const bucket = targetOf('bucket', writtenAt(settings.cloudStorage, 'bucket'));
  const prefix = filledIn(context, topic, writtenAt(settings.cloudStorage, 'filenamePrefix'));
  const { grantTokenCreator = true } = context.environment.get(googleSetting) ?? {};
  const signer = push?.signer;
  const deliveryGrants = [
    signer !== undefined && grantTokenCreator
      ? toAgent('serviceAccount', { name: signer, isForeign: false })
      : undefined,
    signer !== undefined && service
      ? grants.to(signer, { on: 'service', target: service, application, at })
      : undefined,
    toAgent('table', table),
    toAgent('bucket', bucket),
    toAgent('objects', bucket),
  ].filter(isDefined);
  // The emulator exports nothing.
  if (cloud.isEmulator) return { push, deliveryGrants };
  return { push, table, files: bucket && { bucket: bucket.name, prefix }, deliveryGrants };
}

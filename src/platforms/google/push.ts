import { codes } from '../../diagnostics/codes';
import { placeOf } from '../../shapes';
import { quote } from '../../support/text';
import { block, type Block } from '../../terraform/values';
import type { OidcSettings } from './bindings';
import type { Cloud } from './cloud';
import { googleCodes } from './codes';
import { filledIn } from './mentions';
import type { SubscriptionRequest } from './receivers';
import { googleServiceAccount } from './settings';

export interface Push {
  readonly config: Block;
  /** The service account that its tokens are for. */
  readonly signer?: string;
}

/** The accounts on which the provider grants a role: one that a user made, or the default one of a service. */
const signerPattern =
  /^([a-z][a-z0-9-]{4,28}[a-z0-9]@[a-z0-9.-]+\.iam|[a-z0-9][a-z0-9.:-]*@[a-z]+)\.gserviceaccount\.com$/;

function checkEndpoint(
  { context: { report }, isEmulator }: Cloud,
  endpoint: string,
  at: SubscriptionRequest['at'],
): void {
  if (!/^https?:\/\/\S+$/i.test(endpoint) || !URL.canParse(endpoint)) {
    report(codes['invalid-value'], at, 'The push endpoint is no URL.', 'Write one such as https://example.com/push.');
  } else if (/^[^/]*\/\/[^/?#]*@/.test(endpoint)) {
    report(
      codes['invalid-value'],
      at,
      'The push endpoint holds a login, which would reach the Terraform and its state.',
      'Remove it, and authenticate with "oidc".',
    );
  } else if (!isEmulator && !/^https/i.test(endpoint)) {
    report(
      googleCodes['pubsub-insecure-push'],
      at,
      'Pub/Sub pushes only to public HTTPS endpoints.',
      'Use an https URL.',
    );
  }
}

/** Nothing for a subscription that is pulled from. */
export function pushOf(
  cloud: Cloud,
  { settings: { push }, mention, owner = '', path }: SubscriptionRequest,
): Push | undefined {
  if (push?.endpoint === undefined) return undefined;
  const { context } = cloud;
  const filled = <T extends object>(settings: T, key: keyof T & string): string | undefined =>
    typeof settings[key] === 'string' ? filledIn(context, mention, settings[key], placeOf(settings, key)) : undefined;
  const endpoint = filled(push, 'endpoint');
  if (endpoint !== undefined) checkEndpoint(cloud, endpoint, placeOf(push, 'endpoint'));
  const oidc: OidcSettings = typeof push.oidc === 'object' ? push.oidc : {};
  const signer = push.oidc
    ? (filled(oidc, 'serviceAccount') ?? context.environment.forApplication(owner, googleServiceAccount))
    : undefined;
  if (signer !== undefined && !signerPattern.test(signer)) {
    const message = `${quote(signer)} is not the email address of a service account.`;
    context.report(
      codes['invalid-value'],
      oidc.serviceAccount === undefined ? placeOf(push, 'oidc') : placeOf(oidc, 'serviceAccount'),
      message,
      'Write NAME@PROJECT.iam.gserviceaccount.com, with a name of 6 to 30 characters.',
    );
  } else if (push.oidc && signer === undefined && !cloud.isEmulator && mention.application.provisioned) {
    const message = `Pub/Sub subscription ${quote(path.id)} pushes with a token, and nothing says for which service account.`;
    context.report(
      codes['missing-field'],
      placeOf(push, 'oidc'),
      message,
      `Set oidc.serviceAccount, or applications.${owner}.googleServiceAccount in asyncapi-tf.yaml.`,
    );
  }
  const config = block({
    push_endpoint: endpoint,
    oidc_token:
      signer === undefined ? undefined : block({ service_account_email: signer, audience: filled(oidc, 'audience') }),
    no_wrapper: push.unwrapped ? block({ write_metadata: true }) : undefined,
  });
  return { config, signer };
}

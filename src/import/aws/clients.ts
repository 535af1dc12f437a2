import type { SNS } from '@aws-sdk/client-sns';
import type { SQS } from '@aws-sdk/client-sqs';
import { withoutUrlSecrets } from '../../support/text';
import { UnusableSource, type Source } from '../source';

export interface Clients {
  readonly sns: SNS;
  readonly sqs: SQS;
  readonly region: string;
  readonly emulator?: string;
  /** Makes one request about a subject, or else for a list. Nothing if the subject has been deleted meanwhile. */
  readonly call: <T>(action: string, subject: string | undefined, request: () => Promise<T>) => Promise<T | undefined>;
}

const gone = /^(NotFound|ResourceNotFound|QueueDoesNotExist|AWS\.SimpleQueueService\.NonExistentQueue)/;
const denied = /^(AccessDenied|AuthorizationError|Unauthorized)/;
const refused = /Token|Signature|Credentials|InvalidSecurity|UnrecognizedClient|InvalidAccessKey/;
const signIn = 'Set AWS_PROFILE, or AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or sign in again.';

function explained(error: Error, action: string, subject?: string): [message: string, hint: string] {
  const { name, message, code } = error as NodeJS.ErrnoException;
  const request = subject === undefined ? action : `${action} on ${subject}`;
  if (denied.test(name)) {
    const alternative = subject === undefined ? '' : ', or leave that out with --exclude';
    return [`AWS denied ${request}.`, `Allow ${action} to these credentials${alternative}.`];
  }
  // The message of a wrong signature quotes the request, with its session token.
  if (refused.test(name)) return [`AWS does not accept the credentials (${name}).`, signIn];
  const hint = /Throttl/.test(name)
    ? 'Try again later, or read less with --only.'
    : 'Check the region, the network and AWS_ENDPOINT_URL.';
  return [`${request} failed: ${withoutUrlSecrets(message.split('\n')[0] || (code ?? name))}`, hint];
}

/** The one endpoint that the SDK's variables give both services, if that is on this machine. */
function emulatorIn({ env } = process): string | undefined {
  const [sns = '', sqs] = ['SNS', 'SQS'].map((service) => env[`AWS_ENDPOINT_URL_${service}`] || env.AWS_ENDPOINT_URL);
  if (sns !== sqs || !URL.canParse(sns) || env.AWS_IGNORE_CONFIGURED_ENDPOINT_URLS === 'true') return undefined;
  const { hostname, origin } = new URL(sns);
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname) ? origin : undefined;
}

/** Loads the SDK, which finds the credentials and endpoints as it does for any program. */
export async function withClients<T>(
  source: Source,
  givenRegion: string | undefined,
  use: (clients: Clients) => Promise<T>,
): Promise<T> {
  const { SNS } = require('@aws-sdk/client-sns') as typeof import('@aws-sdk/client-sns');
  const { SQS } = require('@aws-sdk/client-sqs') as typeof import('@aws-sdk/client-sqs');
  const options = {
    // The AWS CLI and the provider read this variable, and the SDK does not.
    region: givenRegion || process.env.AWS_REGION || process.env.AWS_DEFAULT_REGION || undefined,
    maxAttempts: 6,
    requestHandler: { connectionTimeout: 10_000, socketTimeout: 30_000 },
  };
  const sns = new SNS(options);
  // Credentials go only to the configured endpoint, whatever host a queue's URL has.
  const sqs = new SQS({ ...options, credentials: sns.config.credentials, useQueueUrlAsEndpoint: false });
  const fail = (message: string, hint: string): never => {
    throw new UnusableSource(source, message, hint);
  };
  const call: Clients['call'] = (action, subject, request) =>
    request().catch((error: Error) =>
      subject !== undefined && gone.test(error.name) ? undefined : fail(...explained(error, action, subject)),
    );
  try {
    const region = await sns.config
      .region()
      .catch(() => fail('No AWS region is set.', 'Write aws:REGION, such as aws:eu-west-1, or set AWS_REGION.'));
    await sns.config
      .credentials()
      .catch(({ message }: Error) => fail(`No AWS credentials were found: ${message.split('\n')[0]}`, signIn));
    return await use({ sns, sqs, region, call, emulator: emulatorIn() });
  } finally {
    sns.destroy();
    sqs.destroy();
  }
}

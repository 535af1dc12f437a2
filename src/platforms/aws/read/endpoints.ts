import { codes } from '../../../diagnostics/codes';
import type { WrittenName } from '../../../documents/written';
import type { ModelContext } from '../../../model/context';
import { withoutSecrets, withSecretVariables } from '../../../model/url-secrets';
import { placeOf } from '../../../shapes';
import { quote } from '../../../support/text';
import type { Text } from '../../../terraform/values';
import { looksLikeArnOrUrl, readArn, type Arn, type ArnKind } from '../../aws-common/arn';
import { awsSetting } from '../../aws-common/settings';
import type { Identifier, SubscriptionProtocol } from '../bindings';
import { awsCodes } from '../codes';

/** Where a subscription delivers, other than to a queue. */
export interface Endpoint {
  /** As the document names it, without any secret. */
  readonly name: string;
  readonly noun: string;
  /** With `localService`, only the last part of an ARN in the account and region where Terraform applies. */
  readonly address: Text;
  readonly localService?: string;
  readonly arn?: Arn;
}

const identifierKeys: Record<SubscriptionProtocol, readonly (keyof Identifier & string)[]> = {
  sqs: ['arn', 'url', 'name'],
  lambda: ['arn', 'name'],
  firehose: ['arn', 'name'],
  application: ['arn', 'name'],
  http: ['url', 'name'],
  https: ['url', 'name'],
  email: ['email', 'name'],
  'email-json': ['email', 'name'],
  sms: ['phone', 'name'],
};

/** The part of an identifier that the protocol uses, or nothing after saying which that is. */
export function endpointText(
  { report }: ModelContext,
  protocol: SubscriptionProtocol,
  identifier: Identifier,
): WrittenName | undefined {
  const keys = identifierKeys[protocol];
  const key = keys.find((candidate) => identifier[candidate] !== undefined);
  if (key) return { text: identifier[key]?.trim() ?? '', at: placeOf(identifier, key) };
  const hint = `Give it ${protocol === 'sqs' ? 'the name or arn of a queue' : `its "${keys[0]}"`}.`;
  const [code, message] =
    Object.keys(identifier).length > 0
      ? [awsCodes['invalid-endpoint'], `This endpoint does not fit the protocol ${protocol}.`]
      : [awsCodes['empty-endpoint'], `This ${protocol} consumer has an empty endpoint, so it gets no subscription.`];
  report(code, placeOf(identifier), message, hint);
  return undefined;
}

function refuse({ report }: ModelContext, { text, at }: WrittenName, problem: string, hint: string): undefined {
  report(awsCodes['invalid-endpoint'], at, `The endpoint ${quote(text)} ${problem}.`, hint);
  return undefined;
}

const privateHost =
  /^(localhost|.*\.(localhost|local|internal)|(10|127)(\.\d+){3}|(192\.168|169\.254|172\.(1[6-9]|2\d|3[01]))(\.\d+){2}|\[::1\])$/;

function webEndpoint(context: ModelContext, protocol: string, written: WrittenName): Endpoint | undefined {
  const [, scheme, rest] = /^(https?):\/\/((?:[^/?#]*@)?\S+)$/i.exec(written.text) ?? [];
  const url = { text: `${protocol}://${rest}`, at: written.at };
  const name = withoutSecrets(url.text);
  if (scheme === undefined || !URL.canParse(name))
    return refuse(context, written, 'is not a URL', `Write url: ${protocol}://HOST/PATH.`);
  if (scheme.toLowerCase() !== protocol)
    return refuse(context, written, `does not start with ${protocol}://`, 'Make the protocol and the URL agree.');
  if (privateHost.test(new URL(name).hostname) && !context.environment.get(awsSetting)?.emulator) {
    const problem = 'is not on the internet, and SNS reaches nothing else';
    return refuse(context, written, problem, 'Use a public host, or subscribe a queue.');
  }
  if (/^[^/?#]*@/.test(rest ?? '')) {
    const message = `SNS hides the password of ${quote(name)} in its answers, so Terraform may replace the subscription at each apply.`;
    const hint = 'If a second plan shows that, pass the secret as a parameter such as ?token=, and not as a login.';
    context.report(awsCodes['endpoint-login'], written.at, message, hint);
  }
  const address = withSecretVariables(context.report, url, { prefix: 'sns', noun: 'an SNS subscription' });
  return { name, noun: 'HTTP endpoint', address };
}

/** A function or stream by ARN, or by its name in this account. It is not ours, so it has no prefix. */
function resourceEndpoint(
  { report }: ModelContext,
  { text, at }: WrittenName,
  kind: ArnKind,
  noun: string,
  local?: [service: string, prefix: string],
): Endpoint | undefined {
  if (local && !looksLikeArnOrUrl(text)) {
    if ((kind === 'function' ? /^[\w-]{1,64}(:[\w$-]{1,128})?$/ : /^[\w.-]{1,64}$/).test(text))
      return { name: text, noun, address: local[1] + text, localService: local[0] };
    report(codes['illegal-name'], at, `${quote(text)} is not the name of a ${kind}.`, 'Write its name or its arn.');
    return undefined;
  }
  const arn = readArn(kind, text, at, report);
  return arn && { name: text, noun, address: text, arn };
}

export function readEndpoint(
  context: ModelContext,
  protocol: Exclude<SubscriptionProtocol, 'sqs'>,
  written: WrittenName,
): Endpoint | undefined {
  const { text } = written;
  switch (protocol) {
    case 'http':
    case 'https':
      return webEndpoint(context, protocol, written);
    case 'lambda':
      if (text.endsWith(':$LATEST')) {
        const problem = 'names the version $LATEST, to which Lambda adds no permission';
        return refuse(context, written, problem, 'Leave out ":$LATEST". The function itself runs that version.');
      }
      return resourceEndpoint(context, written, 'function', 'Lambda function', ['lambda', 'function:']);
    case 'firehose':
      return resourceEndpoint(context, written, 'delivery stream', 'Firehose stream', ['firehose', 'deliverystream/']);
    case 'application':
      return resourceEndpoint(context, written, 'platform endpoint', 'mobile endpoint');
    case 'sms': {
      const number = text.replace(/[ ().-]/g, '').replace(/^(?=\d{11})/, /^\d+$/.test(text) ? '+' : '');
      if (/^\+[1-9]\d{6,14}$/.test(number)) return { name: number, noun: 'phone', address: number };
      const hint = 'Write, for instance, phone: "+15555550100".';
      return refuse(context, written, 'is not a phone number with its country code', hint);
    }
    default:
      if (text.length <= 254 && /^[^\s@]+@[^\s@]+\.[^\s@]+$/.test(text))
        return { name: text, noun: 'email address', address: text };
      return refuse(context, written, 'is not an email address', 'Write email: NAME@HOST.');
  }
}

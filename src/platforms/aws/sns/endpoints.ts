import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { WrittenName } from '../../../documents/written';
import type { BuildContext } from '../../../model/legacy';
import { placeOf } from '../../../shapes';
import { quote, shortHash } from '../../../support/text';
import { concat, variable, type Text } from '../../../terraform/values';
import { looksLikeArnOrUrl, readArn, type Arn, type ArnKind } from '../../aws-common/arn';
import { awsCodes } from '../../aws-common/codes';
import { localArn } from '../../aws-common/provider';
import { awsSetting } from '../../aws-common/settings';
import type { Identifier, protocols } from './bindings';

export type SubscriptionProtocol = (typeof protocols)[number];

/** Where a subscription delivers, other than to a queue. */
export interface Endpoint {
  /** As the document names it, without any login. */
  readonly name: string;
  readonly noun: string;
  readonly address: Text;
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
  { report }: BuildContext,
  protocol: SubscriptionProtocol,
  identifier: Identifier,
): WrittenName | undefined {
  const keys = identifierKeys[protocol];
  const key = keys.find((candidate) => identifier[candidate] !== undefined);
  if (key) return { text: identifier[key]?.trim() ?? '', at: placeOf(identifier, key) };
  const hint = `Give it ${protocol === 'sqs' ? 'the name or arn of a queue' : `its "${keys[0]}"`}.`;
  if (Object.keys(identifier).length > 0)
    report(
      awsCodes['invalid-endpoint'],
      placeOf(identifier),
      `This endpoint does not fit the protocol ${protocol}.`,
      hint,
    );
  else
    report(
      awsCodes['empty-endpoint'],
      placeOf(identifier),
      `This ${protocol} consumer has an empty endpoint, so it gets no subscription.`,
      hint,
    );
  return undefined;
}

function refuse({ report }: BuildContext, { text, at }: WrittenName, problem: string, hint: string): undefined {
  report(awsCodes['invalid-endpoint'], at, `The endpoint ${quote(text)} ${problem}.`, hint);
  return undefined;
}

const privateHost =
  /^(localhost|.*\.(localhost|local|internal)|(10|127)(\.\d+){3}|(192\.168|169\.254|172\.(1[6-9]|2\d|3[01]))(\.\d+){2}|\[::1\])$/;

/** SNS takes a login or a token in the URL. That is a secret, so Terraform is given it and the document's is dropped. */
function secretVariable(context: BuildContext, url: string, part: string, at: Position): Text {
  const name = `sns_${part}_${new URL(url).hostname}_${shortHash(url)}`.replace(/\W+/g, '_');
  const what = part === 'login' ? 'user:password' : `the value of ${quote(part)}`;
  const hint = `Give ${what} to Terraform as TF_VAR_${name}, and change it if it is real.`;
  context.report(codes['endpoint-secret'], at, `The URL ${quote(url)} held a secret, which is dropped.`, hint);
  return variable({ name, description: `A secret in the URL of an SNS subscription`, sensitive: true });
}

const secretParameter = /(?<=[?&])([\w-]*(?:token|secret|password|key|signature)|sig|code)=[^&#]*/gi;

function webEndpoint(context: BuildContext, protocol: string, written: WrittenName): Endpoint | undefined {
  const [, scheme, login, rest = ''] = /^(https?):\/\/([^/?#]*@)?(\S+)$/i.exec(written.text) ?? [];
  const name = `${protocol}://${rest.replace(secretParameter, '$1=')}`;
  if (scheme === undefined || !URL.canParse(name))
    return refuse(context, written, 'is not a URL', `Write url: ${protocol}://HOST/PATH.`);
  if (scheme.toLowerCase() !== protocol)
    return refuse(context, written, `does not start with ${protocol}://`, 'Make the protocol and the URL agree.');
  if (privateHost.test(new URL(name).hostname) && !context.environment.get(awsSetting)?.emulator) {
    return refuse(
      context,
      written,
      'is not on the internet, and SNS reaches nothing else',
      'Use a public host, or subscribe a queue.',
    );
  }
  // Splitting leaves the name of each secret parameter at the odd places.
  const pieces = rest
    .split(secretParameter)
    .map((piece, index) =>
      index % 2 === 0 ? piece : concat(`${piece}=`, secretVariable(context, name, piece, written.at)),
    );
  const user = login === undefined ? '' : concat(secretVariable(context, name, 'login', written.at), '@');
  return { name, noun: 'HTTP endpoint', address: concat(`${protocol}://`, user, ...pieces) };
}

/** A function or stream by ARN, or by its name in this account. It is not ours, so it has no prefix. */
function resourceEndpoint(
  context: BuildContext,
  written: WrittenName,
  kind: ArnKind,
  noun: string,
  local?: [service: string, prefix: string],
): Endpoint | undefined {
  const { text, at } = written;
  if (local && !looksLikeArnOrUrl(text)) {
    if ((kind === 'function' ? /^[\w-]{1,64}(:[\w$-]{1,128})?$/ : /^[\w.-]{1,64}$/).test(text))
      return { name: text, noun, address: localArn(context, local[0], local[1] + text) };
    context.report(
      codes['illegal-name'],
      at,
      `${quote(text)} is not the name of a ${kind}.`,
      'Write its name or its arn.',
    );
    return undefined;
  }
  const arn = readArn(kind, text, at, context.report);
  return arn && { name: text, noun, address: text, arn };
}

export function readEndpoint(
  context: BuildContext,
  protocol: Exclude<SubscriptionProtocol, 'sqs'>,
  written: WrittenName,
): Endpoint | undefined {
  const { text } = written;
  switch (protocol) {
    case 'http':
    case 'https':
      return webEndpoint(context, protocol, written);
    case 'lambda':
      return resourceEndpoint(context, written, 'function', 'Lambda function', ['lambda', 'function:']);
    case 'firehose':
      return resourceEndpoint(context, written, 'delivery stream', 'Firehose stream', ['firehose', 'deliverystream/']);
    case 'application':
      return resourceEndpoint(context, written, 'platform endpoint', 'mobile endpoint');
    case 'sms': {
      const number = text.replace(/[ ().-]/g, '').replace(/^(?=\d{11})/, /^\d+$/.test(text) ? '+' : '');
      if (/^\+[1-9]\d{6,14}$/.test(number)) return { name: number, noun: 'phone', address: number };
      return refuse(
        context,
        written,
        'is not a phone number with its country code',
        'Write, for instance, phone: "+15555550100".',
      );
    }
    default:
      if (text.length <= 254 && /^[^\s@]+@[^\s@]+\.[^\s@]+$/.test(text))
        return { name: text, noun: 'email address', address: text };
      return refuse(context, written, 'is not an email address', 'Write email: NAME@HOST.');
  }
}

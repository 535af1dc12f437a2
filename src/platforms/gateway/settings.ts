import { profilePart } from '../../config/profile';
import { setting, tunable } from '../../config/settings';
import type { Value } from '../../input/value';
import { withoutSecrets } from '../../model/url-secrets';
import {
  byKind,
  described,
  flag,
  integer,
  listOf,
  mapOf,
  matching,
  object,
  refined,
  reportInvalid,
  shape,
  text,
  type PlacedMap,
  type Read,
  type Shape,
} from '../../shapes';
import { readArn, type Arn } from '../aws-common/arn';
import { tagsShape } from '../aws-common/tags';

export interface Lambda {
  readonly kind: 'lambda';
  readonly arn: Arn;
}

export type Backend = { readonly kind: 'queue' } | Lambda | { readonly kind: 'url'; readonly url: string };

export type Authorizer =
  | { readonly kind: 'none' }
  | { readonly kind: 'iam' }
  | Lambda
  | { readonly kind: 'jwt'; readonly issuer: string; readonly audience: readonly string[] };

/** Without a login or a query, and without the braces and stars that AWS would fill in. */
const plainUrl = /^https?:\/\/[a-z0-9.-]+(:\d+)?(\/([\w.~!'()+,;=:@&/-]|%[0-9a-f]{2})*)?$/i;

/** The message shows the URL, so it must not show a secret in it. */
const refuseUrl = (value: Value, url: string, expected: string): undefined =>
  reportInvalid(value.implying(withoutSecrets(url)), expected);

const httpsUrl = refined(text, (url, value) =>
  plainUrl.test(url) && url.startsWith('https:')
    ? url
    : refuseUrl(value, url, 'an https URL without a login or a query'),
);

const lambda: Shape<Lambda> = refined(text, (written, { at, report }) => {
  const arn = readArn('function', written, at, report);
  return arn && { kind: 'lambda', arn };
});

const backend = refined(text, (written, value): Backend | undefined => {
  if (written === 'queue') return { kind: 'queue' };
  if (written.startsWith('arn:')) return lambda.read(value);
  if (plainUrl.test(written)) return { kind: 'url', url: written };
  return refuseUrl(value, written, 'queue, the ARN of a Lambda function, or a URL without a login or a query');
});

const jwt = refined(
  object(
    {
      issuer: described('The URL in the `iss` claim, under which the keys are published.', httpsUrl),
      audience: described("The accepted values of the token's aud claim.", listOf(text)),
    },
    { required: ['issuer', 'audience'] },
  ),
  ({ issuer, audience }, value): Authorizer | undefined => {
    if (issuer === undefined || !audience) return undefined;
    if (audience.length > 0 && audience.length <= 50) return { kind: 'jwt', issuer, audience };
    return reportInvalid(value.get('audience'), 'a list of 1 to 50 names');
  },
);

function namedAuthorizer(...words: ('iam' | 'none')[]): Shape<Authorizer> {
  return refined(text, (written, value) => {
    const kind = words.find((word) => word === written);
    if (kind) return { kind };
    if (written.startsWith('arn:')) return lambda.read(value);
    return reportInvalid(value, `${words.join(', ')} or the ARN of a Lambda function`);
  });
}

const noJwt = shape<Authorizer>({}, (value) =>
  reportInvalid(
    value,
    'iam or the ARN of a Lambda function',
    'A WebSocket API has no JWT authorizer. Check the token in a Lambda function.',
  ),
);

export interface ApiSettings {
  readonly backend?: Backend;
  readonly backends?: PlacedMap<Backend>;
  readonly authorizer?: Authorizer;
  readonly authorizers?: PlacedMap<Authorizer>;
}

function apiShape(takesJwt: boolean, patterns: string): Shape<ApiSettings | false> {
  const authorizer = (...words: ('iam' | 'none')[]): Shape<Authorizer> => {
    const scalar = namedAuthorizer(...words);
    const either = byKind({ scalar, map: takesJwt ? jwt : noJwt });
    return takesJwt ? either : { ...either, schema: scalar.schema };
  };
  return byKind({
    scalar: refined(flag, (isWanted) => isWanted && {}),
    map: object({
      backend: described('Where messages go: queue, the ARN of a Lambda function, or a URL. Default: queue.', backend),
      backends: described(`A different backend for some channels, by ${patterns}. * matches any text.`, mapOf(backend)),
      authorizer: described(
        'The authorizer for every security scheme that "authorizers" does not list, and for routes without a scheme.',
        authorizer('iam'),
      ),
      authorizers: described(
        'The authorizer for each security scheme, by the scheme\'s name. With "none", the application must check that scheme itself.',
        mapOf(authorizer('iam', 'none')),
      ),
    }),
  });
}

export const websocketApi = setting(
  'websocketApi',
  described(
    "Puts each of the application's WebSocket channels on the internet, as an API Gateway WebSocket API.",
    apiShape(false, "a channel's address or key"),
  ),
);

export const httpApi = setting(
  'httpApi',
  described(
    'Puts what the application receives over HTTP on the internet, as an API Gateway HTTP API.',
    apiShape(true, "a channel's address or key, before which a method may stand, as in GET /orders"),
  ),
);

export const apiSettings = { ws: websocketApi, http: httpApi };
export type GatewayProtocol = keyof typeof apiSettings;

const receiverObject = object({
  url: described(
    "The receiver's URL. Leave it out if the URL is a secret, and Terraform asks for it as a sensitive variable.",
    httpsUrl,
  ),
  channels: described(
    'The addresses or keys of the channels that this receiver gets. * matches any text. Default: the channels whose documented URL starts with "url".',
    listOf(text),
  ),
  tokenUrl: described('For OAuth 2: where the client secret is exchanged for a token.', httpsUrl),
});

export type ReceiverSettings = Read<typeof receiverObject>;

const receiver = byKind({
  map: refined(receiverObject, (read, value) =>
    value.has('url') || value.has('channels') ? read : reportInvalid(value, 'given a "url", or "channels"'),
  ),
  scalar: refined(httpsUrl, (url, value) => receiverObject.read(value.implying({ url }))),
});

const receiverName = matching(
  /^(?=.{1,32}$)[a-z0-9]+(-[a-z0-9]+)*$/,
  'at most 32 lower-case letters, digits and single dashes',
);

export const webhooks = setting(
  'webhooks',
  described(
    "The receivers of the application's webhooks, each under a name of your choice.",
    refined(mapOf(receiver), (receivers, value) => {
      for (const { key } of value.entries()) receiverName.read(value.get(key).implying(key));
      return receivers;
    }),
  ),
);

export const gatewayApi = tunable(
  'gatewayApi',
  object({
    throttle: described(
      "The rate limit for each route. Requests above it are refused. Default: the account's limit.",
      object(
        { rate: described('Requests a second.', integer({ min: 1 })), burst: integer({ min: 1 }) },
        { required: ['rate', 'burst'] },
      ),
    ),
    tags: tagsShape,
  }),
);

/** The periods that CloudWatch Logs offers. */
const retentionDays = [
  1, 3, 5, 7, 14, 30, 60, 90, 120, 150, 180, 365, 400, 545, 731, 1096, 1827, 2192, 2557, 2922, 3288, 3653,
];

export const accessLogs = profilePart('accessLogs', 'A log of the requests to each gateway, in CloudWatch Logs.', {
  retentionDays: described(
    'How long the log is kept. Default: 365.',
    refined(integer({ min: 1 }), (days, value) =>
      retentionDays.includes(days) ? days : reportInvalid(value, `one of ${retentionDays.join(', ')}`),
    ),
  ),
  websockets: described(
    "Whether WebSocket APIs get one too. They need a logging role in the account's API Gateway settings. Default: true.",
    flag,
  ),
});

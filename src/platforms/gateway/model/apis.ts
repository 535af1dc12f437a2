import type { Position } from '../../../diagnostics/position';
import type { Operation, SecurityScheme } from '../../../documents/model';
import type { ModelContext } from '../../../model/context';
import { layered, type Read } from '../../../shapes';
import { groupBy, sortedUnique } from '../../../support/collections';
import { stableJson } from '../../../support/json';
import { listed, quote, shortHash } from '../../../support/text';
import type { AwsModel } from '../../aws/model';
import type { Queue } from '../../aws/model/queues';
import { gatewayCodes } from '../codes';
import { nameFrom } from '../names';
import { carrierOf, isPlainName } from '../parameters';
import { schemesOf } from '../read/requests';
import {
  accessLogs,
  apiSettings,
  gatewayApi,
  type ApiSettings,
  type Authorizer,
  type Backend,
  type GatewayProtocol,
} from '../settings';

export interface Api {
  readonly protocol: GatewayProtocol;
  readonly name: string;
  readonly subject: string;
  readonly owner: string;
  readonly stage: string;
  readonly at: Position;
  readonly settings: Read<typeof gatewayApi.shape>;
  /** The days for which its access log is kept, if it has one. */
  readonly logRetention?: number;
}

/** A backend, with the queue if that is what it is. */
export type Destination = Exclude<Backend, { kind: 'queue' }> | { readonly kind: 'queue'; readonly queue: Queue };

export interface Route {
  readonly key: string;
  readonly at: Position;
  /** Routes with the same key here share an integration. */
  readonly integrationKey: readonly string[];
  /** A WebSocket has one only where it opens. */
  readonly guard?: Guard;
  readonly receivers: readonly Operation[];
}

/** The authorizer and security schemes that protect a route. */
export interface Guard {
  /** What is guarded, for messages. */
  readonly subject: string;
  readonly authorizer: Authorizer;
  /** Of the authorizer's resource, if it needs one. Routes that are guarded alike share it, since an API has only ten. */
  readonly name?: string;
  readonly identitySource?: string;
  readonly scopes: readonly string[];
  /** The schemes that the gateway checks, and those that are left to the application. */
  readonly checked: readonly SecurityScheme[];
  readonly unchecked: readonly SecurityScheme[];
}

export function apiOf({ environment }: ModelContext, api: Omit<Api, 'subject' | 'settings'>): Api {
  const { protocol, name, at } = api;
  const subject = `${protocol === 'ws' ? 'WebSocket' : 'HTTP'} API ${quote(name)}`;
  const logs = environment.profile(accessLogs);
  const logRetention =
    logs && (protocol === 'http' || logs.websockets !== false) ? (logs.retentionDays ?? 365) : undefined;
  return { ...api, subject, logRetention, settings: environment.tune(gatewayApi, [name], at, layered(at)) };
}

/** The route or connection that is being modelled. */
interface Subject {
  readonly subject: string;
  readonly operations: readonly Operation[];
  readonly at: Position;
}

/** What the operations get their messages from, or nothing after saying why they have no single queue. */
export function destinationOf(
  { report }: ModelContext,
  aws: AwsModel | undefined,
  backend: Backend,
  { subject, operations, at }: Subject,
): Destination | undefined {
  if (backend.kind !== 'queue') return backend;
  const queues = [...new Set(operations.flatMap((operation) => aws?.queuesOf.get(operation) ?? []))];
  if (queues[0] && queues.length === 1) return { kind: 'queue', queue: queues[0] };
  const names = queues.map(({ name }) => quote(name)).sort();
  const [problem, hint] =
    queues.length === 0
      ? [
          'has no SQS queue to deliver to',
          'Fix its sqs binding, stop excluding sqs, or configure a Lambda function or a URL as its backend.',
        ]
      : [
          `can deliver to only one queue, but its bindings name ${listed(names, 'and')}`,
          'Leave one queue in its sqs bindings.',
        ];
  report(gatewayCodes['gateway-backend'], at, `${subject} ${problem}.`, hint);
  return undefined;
}

export const settingPath = ({ owner, protocol }: Api): string => `applications.${owner}.${apiSettings[protocol].key}`;

function reportUnconfigured(
  { report }: ModelContext,
  api: Api,
  subject: string,
  { name, type, at }: SecurityScheme,
): void {
  const choices = [
    ...(api.protocol === 'http' && ['oauth2', 'openIdConnect', 'http'].includes(type)
      ? ['{ issuer, audience } for JWTs']
      : []),
    'the ARN of a Lambda authorizer',
    'iam',
    'none if the application checks it',
  ];
  report(
    gatewayCodes['gateway-authorizer'],
    at,
    `${subject} has the security scheme ${quote(name)}, and no authorizer is configured for it.`,
    `In asyncapi-tf.yaml, give ${quote(name)} under ${settingPath(api)}.authorizers ${listed(choices)}.`,
  );
}

/**
 * The one place without which a request is refused unseen. AWS demands every source that is listed, so there is none
 * where the schemes carry their credentials in different places.
 */
function identitySourceOf({ protocol }: Api, schemes: readonly SecurityScheme[]): string | undefined {
  const sources = schemes.map(carrierOf).map((carrier) => {
    if (!carrier || !isPlainName(carrier.name) || !['header', 'query'].includes(carrier.location)) return undefined;
    const place = `request.${carrier.location === 'query' ? 'querystring' : 'header'}.${carrier.name}`;
    return protocol === 'ws' ? `route.${place}` : `$${place}`;
  });
  return new Set(sources).size === 1 ? sources[0] : undefined;
}

const identityOf = (authorizer: Authorizer): string =>
  authorizer.kind === 'jwt'
    ? stableJson([authorizer.issuer, sortedUnique(authorizer.audience)])
    : authorizer.kind === 'lambda'
      ? authorizer.arn.text
      : authorizer.kind;

function authorizerName(authorizer: Authorizer, source: string | undefined): string | undefined {
  if (authorizer.kind === 'none' || authorizer.kind === 'iam') return undefined;
  const trusted =
    authorizer.kind === 'jwt'
      ? authorizer.issuer.replace('https://', '')
      : authorizer.arn.resource.replace('function:', '');
  return `${nameFrom(authorizer.kind, trusted)}-${shortHash(stableJson([identityOf(authorizer), source]))}`;
}

/** Turns the documented security into the route's one authorizer. Nothing after saying what to configure. */
export function guardOf(
  context: ModelContext,
  api: Api,
  settings: ApiSettings,
  { subject, operations, at }: Subject,
): Guard | undefined {
  const refuse = (message: string, hint: string): undefined =>
    void context.report(gatewayCodes['gateway-authorizer'], at, message, hint);
  const configured = ({ name }: SecurityScheme): Authorizer | undefined =>
    settings.authorizers?.get(name) ?? settings.authorizer;
  const schemes = schemesOf(operations, api.protocol);
  const unconfigured = schemes.filter((scheme) => !configured(scheme));
  for (const scheme of unconfigured) reportUnconfigured(context, api, subject, scheme);
  if (unconfigured.length > 0) return undefined;
  const checked = schemes.filter((scheme) => configured(scheme)?.kind !== 'none');
  const authorizers = checked.flatMap((scheme) => configured(scheme) ?? []);
  if (groupBy(authorizers, identityOf).size > 1) {
    const names = listed(sortedUnique(checked.map(({ name }) => quote(name))), 'and');
    const hint = `Under ${settingPath(api)}.authorizers, give them all the same Lambda authorizer, or set all but one of them to "none".`;
    return refuse(`${subject} can have only one authorizer, but ${names} have different ones.`, hint);
  }
  const authorizer = (schemes.length === 0 ? settings.authorizer : authorizers[0]) ?? { kind: 'none' };
  const isJwt = authorizer.kind === 'jwt';
  const identitySource =
    isJwt && checked.length === 0 ? '$request.header.Authorization' : identitySourceOf(api, checked);
  if (isJwt && identitySource === undefined) {
    const message = `A JWT authorizer reads one header or query parameter, and the security schemes of ${subject} do not name one.`;
    return refuse(message, 'Use a Lambda authorizer.');
  }
  return {
    subject,
    authorizer,
    name: authorizerName(authorizer, identitySource),
    identitySource,
    scopes: isJwt ? sortedUnique(checked.flatMap(({ scopes }) => scopes)) : [],
    checked,
    unchecked: schemes.filter((scheme) => !checked.includes(scheme)),
  };
}

import { codes } from '../../diagnostics/codes';
import type { Position } from '../../diagnostics/position';
import type { Operation, SecurityScheme } from '../../documents/model';
import { securityOf } from '../../documents/servers';
import { groupBy, sortedBy, sortedUnique } from '../../support/collections';
import { stableJson } from '../../support/json';
import { listed, quote, shortHash } from '../../support/text';
import type { Resource } from '../../terraform/resource';
import { block, type Arguments } from '../../terraform/values';
import type { Api } from './api';
import { gatewayCodes } from './codes';
import { nameFrom } from './names';
import { isPlainName } from './parameters';
import { apiSettings, type GatewayProtocol } from './serving';
import type { ApiSettings, Authorizer } from './settings';

/** The schemes of these operations and of their servers on the protocol, by name. */
export function schemesOf(operations: readonly Operation[], protocol: GatewayProtocol): SecurityScheme[] {
  const schemes = operations.flatMap((operation) => {
    const { servers, application } = operation.channel;
    // A reply's source is not an operation's, and has no security.
    const owners = [
      ...servers.filter((server) => server.protocol === protocol),
      ...(operation.replyTo ? [] : [operation]),
    ];
    return owners.flatMap((owner) => securityOf(owner, application));
  });
  return sortedBy(schemes, ({ name }) => name);
}

/** Where a request carries the credential of a scheme. */
export function carrierOf({ type, source }: SecurityScheme): { location: string; name: string } | undefined {
  if (type === 'httpApiKey')
    return { location: source.get('in').text?.toLowerCase() ?? '', name: source.get('name').text ?? '' };
  const isInAuthorization = ['http', 'oauth2', 'openIdConnect', 'userPassword'].includes(type);
  return isInAuthorization ? { location: 'header', name: 'Authorization' } : undefined;
}

/** What stands before a route. */
export interface Guard {
  readonly kind: Authorizer['kind'];
  /** The route's arguments. */
  readonly args: Arguments;
  /** Those that the gateway checks, and those that are left to the application. */
  readonly schemes: readonly SecurityScheme[];
  readonly unchecked: readonly SecurityScheme[];
}

/** The route or connection to guard. */
export interface Door {
  readonly subject: string;
  readonly operations: readonly Operation[];
  readonly at: Position;
}

const settingPath = ({ spec }: Api): string => `applications.${spec.owner}.${apiSettings[spec.protocol].key}`;

function reportUnconfigured(api: Api, { subject }: Door, { name, type, at }: SecurityScheme): void {
  const choices = [
    ...(api.spec.protocol === 'http' && ['oauth2', 'openIdConnect', 'http'].includes(type)
      ? ['{ issuer, audience } for JWTs']
      : []),
    'the ARN of a Lambda authorizer',
    'iam',
    'none if the application checks it',
  ];
  api.context.report(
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
function identitySource({ spec }: Api, schemes: readonly SecurityScheme[]): string | undefined {
  const sources = schemes.map(carrierOf).map((carrier) => {
    if (!carrier || !isPlainName(carrier.name) || !['header', 'query'].includes(carrier.location)) return undefined;
    const place = `request.${carrier.location === 'query' ? 'querystring' : 'header'}.${carrier.name}`;
    return spec.protocol === 'ws' ? `route.${place}` : `$${place}`;
  });
  return new Set(sources).size === 1 ? sources[0] : undefined;
}

function authorizerPart(
  api: Api,
  authorizer: Extract<Authorizer, { kind: 'jwt' | 'lambda' }>,
  source: string | undefined,
  args: Arguments,
  dependsOn: Resource[] = [],
): Resource {
  // Routes that are guarded alike share one, of which an API has only ten.
  const trusted =
    authorizer.kind === 'jwt'
      ? authorizer.issuer.replace('https://', '')
      : authorizer.arn.resource.replace('function:', '');
  const name = `${nameFrom(authorizer.kind, trusted)}-${shortHash(stableJson([identityOf(authorizer), source]))}`;
  return api.part(
    'authorizer',
    [name],
    { name, identity_sources: source === undefined ? undefined : [source], ...args },
    { dependsOn },
  );
}

const identityOf = (authorizer: Authorizer): string =>
  authorizer.kind === 'jwt'
    ? stableJson([authorizer.issuer, sortedUnique(authorizer.audience)])
    : authorizer.kind === 'lambda'
      ? authorizer.arn.text
      : authorizer.kind;

function scopesFor({ context }: Api, { subject, at }: Door, schemes: readonly SecurityScheme[]): string[] | undefined {
  const scopes = sortedUnique(schemes.flatMap((scheme) => scheme.scopes));
  if (scopes.length > 10 || scopes.some((scope) => !/^\S{1,64}$/.test(scope))) {
    const message = `${subject} has scopes that a route cannot take: at most 10, of 1 to 64 characters without spaces.`;
    context.report(gatewayCodes['gateway-limit'], at, message, 'Check them in a Lambda authorizer.');
  } else if (scopes.length > 1) {
    const message = `${subject} lists the scopes ${listed(scopes.map(quote), 'and')}, and API Gateway admits a token with any one of them.`;
    context.report(
      gatewayCodes['gateway-scopes'],
      at,
      message,
      'List one scope, or check them in a Lambda authorizer.',
    );
  }
  return scopes.length > 0 ? scopes : undefined;
}

function routeArguments(
  api: Api,
  door: Door,
  authorizer: Authorizer,
  schemes: readonly SecurityScheme[],
): Arguments | undefined {
  if (authorizer.kind === 'none') return { authorization_type: 'NONE' };
  if (authorizer.kind === 'iam') return { authorization_type: 'AWS_IAM' };
  const source = identitySource(api, schemes);
  if (authorizer.kind === 'lambda') {
    const { uri, permission } = api.invoke(authorizer);
    // A cached yes would hold for every route of the API.
    const onHttp = {
      authorizer_payload_format_version: '2.0',
      enable_simple_responses: true,
      authorizer_result_ttl_in_seconds: 0,
    };
    const args = { authorizer_type: 'REQUEST', authorizer_uri: uri, ...(api.spec.protocol === 'http' && onHttp) };
    return {
      authorization_type: 'CUSTOM',
      authorizer_id: authorizerPart(api, authorizer, source, args, [permission]).attribute('id'),
    };
  }
  if (source === undefined && schemes.length > 0) {
    const message = `A JWT authorizer reads one header or query parameter, and the security schemes of ${door.subject} do not name one.`;
    api.context.report(gatewayCodes['gateway-authorizer'], door.at, message, 'Use a Lambda authorizer.');
    return undefined;
  }
  const part = authorizerPart(api, authorizer, source ?? '$request.header.Authorization', {
    authorizer_type: 'JWT',
    jwt_configuration: block({ issuer: authorizer.issuer, audience: sortedUnique(authorizer.audience) }),
  });
  return {
    authorization_type: 'JWT',
    authorizer_id: part.attribute('id'),
    authorization_scopes: scopesFor(api, door, schemes),
  };
}

function warnOfOpenDoor(api: Api, { subject, at }: Door, schemes: readonly SecurityScheme[]): void {
  const names = listed(sortedUnique(schemes.map(({ name }) => quote(name))), 'and');
  const message = `${subject} is open to anyone on the internet${names && `, since the gateway does not check ${names}`}.`;
  const hint = names
    ? `Have the application check every message, or set an authorizer under ${settingPath(api)}.authorizers.`
    : `Document a security scheme, or set ${settingPath(api)}.authorizer in asyncapi-tf.yaml.`;
  api.context.report(codes['public-access'], at, message, hint);
}

/** Turns the documented security into the route's one authorizer. Nothing after saying what to configure. */
export function guard(api: Api, settings: ApiSettings, door: Door): Guard | undefined {
  const schemes = schemesOf(door.operations, api.spec.protocol);
  const checked: { scheme: SecurityScheme; authorizer: Authorizer }[] = [];
  let isComplete = true;
  for (const scheme of schemes) {
    const authorizer = settings.authorizers?.get(scheme.name) ?? settings.authorizer;
    if (!authorizer) reportUnconfigured(api, door, scheme);
    else if (authorizer.kind !== 'none') checked.push({ scheme, authorizer });
    isComplete &&= authorizer !== undefined;
  }
  if (!isComplete) return undefined;
  if (groupBy(checked, ({ authorizer }) => identityOf(authorizer)).size > 1) {
    const names = listed(sortedUnique(checked.map(({ scheme }) => quote(scheme.name))), 'and');
    const hint = `Under ${settingPath(api)}.authorizers, give them one Lambda authorizer, or give none to all but one.`;
    api.context.report(
      gatewayCodes['gateway-authorizer'],
      door.at,
      `${door.subject} takes one authorizer, but ${names} have different ones.`,
      hint,
    );
    return undefined;
  }
  const authorizer = checked[0]?.authorizer ??
    (schemes.length === 0 ? settings.authorizer : undefined) ?? { kind: 'none' };
  if (authorizer.kind === 'none') warnOfOpenDoor(api, door, schemes);
  const guarded = checked.map(({ scheme }) => scheme);
  const args = routeArguments(api, door, authorizer, guarded);
  const unchecked = schemes.filter((scheme) => !guarded.includes(scheme));
  return args && { kind: authorizer.kind, args, schemes: guarded, unchecked };
}

/** Whether the parameter is a credential that the gateway checks, and so has no place in a queue. */
export function isCredential(
  { schemes }: Pick<Guard, 'schemes'>,
  { location, name }: { location: string; name: string },
): boolean {
  return schemes
    .map(carrierOf)
    .some((carrier) => carrier?.location === location && carrier.name.toLowerCase() === name.toLowerCase());
}

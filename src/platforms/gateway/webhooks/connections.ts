import { codes } from '../../../diagnostics/codes';
import type { SecurityScheme } from '../../../documents/model';
import type { BuildContext } from '../../../model/legacy';
import { groupBy, sortedUnique } from '../../../support/collections';
import { stableJson } from '../../../support/json';
import { listed, quote, shortHash } from '../../../support/text';
import type { Resource } from '../../../terraform/resource';
import { block, concat, variable, type Arguments, type Expression, type Text } from '../../../terraform/values';
import { carrierOf, schemesOf } from '../authorizers';
import { gatewayCodes } from '../codes';
import { nameFrom } from '../names';
import { variableName, type Delivery } from './receivers';

type Kind = 'oauth' | 'bearer' | 'key' | 'basic';

/** Of the schemes that a receiver offers, the first in this order is used. */
const kinds: readonly Kind[] = ['oauth', 'bearer', 'key', 'basic'];

const tokenName = /^[\w!#$%&'*+.^`|~-]{1,128}$/;

function kindOf(scheme: SecurityScheme): Kind | undefined {
  const { type, source } = scheme;
  const httpScheme = type === 'http' ? source.get('scheme').text?.toLowerCase() : undefined;
  if (type === 'userPassword' || httpScheme === 'basic') return 'basic';
  if (httpScheme === 'bearer') return 'bearer';
  if (type === 'oauth2') return source.get('flows').has('clientCredentials') ? 'oauth' : undefined;
  const carrier = type === 'httpApiKey' ? carrierOf(scheme) : undefined;
  return carrier && ['header', 'query'].includes(carrier.location) && tokenName.test(carrier.name) ? 'key' : undefined;
}

/** How a delivery logs in. Without a scheme it does not. */
export interface Login {
  readonly delivery: Delivery;
  readonly scheme?: SecurityScheme;
}

/** Nothing after saying that EventBridge can use none of the documented schemes. */
export function loginOf({ report }: BuildContext, delivery: Delivery): Login | undefined {
  const { operation, name, receiver } = delivery;
  const schemes = schemesOf([operation], 'http');
  if (schemes.length === 0) return { delivery };
  const usable = kinds.flatMap((kind) => schemes.filter((scheme) => kindOf(scheme) === kind));
  const scheme = usable.find((candidate) => kindOf(candidate) !== 'oauth' || receiver.tokenUrl !== undefined);
  if (scheme) {
    const scopes = schemes.filter((other) => other.name === scheme.name).flatMap((other) => other.scopes);
    return { delivery, scheme: { ...scheme, scopes } };
  }
  const names = listed(sortedUnique(schemes.map((one) => quote(one.name))));
  const hint =
    usable.length > 0
      ? `Set applications.${operation.channel.application.name}.webhooks.${name}.tokenUrl in asyncapi-tf.yaml: the client secret goes there, so a document cannot choose it.`
      : 'Offer basic or bearer authentication, an httpApiKey in a header or the query, or OAuth 2 with client credentials.';
  report(
    gatewayCodes['gateway-credentials'],
    (usable[0] ?? operation).at,
    `EventBridge cannot log in to ${quote(name)} with ${names}.`,
    hint,
  );
  return undefined;
}

const apiKey = (key: string, value: Text, more: Arguments = {}): Arguments => ({
  authorization_type: 'API_KEY',
  auth_parameters: block({ api_key: block({ key, value }), ...more }),
});

function authorization(owner: string, { delivery, scheme }: Login, scopes: readonly string[]): Arguments {
  // A connection must authenticate in some way, so one that need not sends a header that is no secret.
  const anonymous = (more?: Arguments): Arguments => apiKey('X-Webhook-Sender', owner, more);
  if (!scheme) return anonymous();
  const secret = (what: string): Expression =>
    variable({
      name: variableName(owner, delivery.name, `${scheme.name}_${what}`),
      description: `The ${what.replace('_', ' ')} with which ${owner} logs in to ${delivery.name}.`,
      sensitive: true,
    });
  switch (kindOf(scheme)) {
    case 'basic':
      return {
        authorization_type: 'BASIC',
        auth_parameters: block({ basic: block({ username: secret('username'), password: secret('password') }) }),
      };
    case 'bearer':
      return apiKey('Authorization', concat('Bearer ', secret('token')));
    case 'oauth': {
      const fields = [
        ['grant_type', 'client_credentials'],
        ...(scopes.length > 0 ? [['scope', scopes.join(' ')]] : []),
      ];
      const oauth = block({
        authorization_endpoint: delivery.receiver.tokenUrl,
        http_method: 'POST',
        client_parameters: block({ client_id: secret('client_id'), client_secret: secret('client_secret') }),
        oauth_http_parameters: block({ body: fields.map(([key, value]) => block({ key, value })) }),
      });
      return { authorization_type: 'OAUTH_CLIENT_CREDENTIALS', auth_parameters: block({ oauth }) };
    }
    default: {
      const { location, name = '' } = carrierOf(scheme) ?? {};
      if (location === 'header') return apiKey(name, secret('key'));
      const query = block({ key: name, value: secret('key'), is_value_secret: true });
      return anonymous({ invocation_http_parameters: block({ query_string: [query] }) });
    }
  }
}

/** A name in EventBridge, where it must be unique in the region. It is no part of an address, so the prefix may be cut with it. */
export const eventName = ({ environment }: BuildContext, key: readonly string[]): string =>
  nameFrom(`${environment.physicalName(key.join(' '))} ${shortHash(JSON.stringify(key))}`);

function checkAlike({ report }: BuildContext, logins: readonly Login[]): void {
  const [first, ...others] = logins.flatMap(({ scheme }) => scheme ?? []);
  const meaning = (scheme: SecurityScheme): string => stableJson([kindOf(scheme), carrierOf(scheme)]);
  for (const other of others.filter((scheme) => first && meaning(scheme) !== meaning(first))) {
    const related = first ? [{ at: first.at, message: 'The other is here.' }] : [];
    const message = `Two security schemes of one receiver are both called ${quote(other.name)}.`;
    report(
      codes['conflicting-settings'],
      other.at,
      message,
      'Define them under two names in components.securitySchemes.',
      { related },
    );
  }
}

/** One connection for each scheme with which an application logs in to one receiver. */
export function buildConnections(context: BuildContext, owner: string, logins: readonly Login[]): Map<Login, Resource> {
  const connections = new Map<Login, Resource>();
  // Names that make one variable make one connection.
  for (const [id, alike] of groupBy(logins, ({ scheme }) => scheme?.name.replace(/\W/g, '_'))) {
    const first = alike[0] as Login;
    checkAlike(context, alike);
    const key = [owner, first.delivery.name, ...(id === undefined ? [] : [id])];
    const name = eventName(context, key);
    const scopes = sortedUnique(alike.flatMap(({ scheme }) => scheme?.scopes ?? []));
    const connection = context.resource({
      type: 'aws_cloudwatch_event_connection',
      key,
      args: { name, ...authorization(owner, first, scopes) },
      at: (first.scheme ?? first.delivery.operation).at,
      owner,
      isWiring: true,
      importId: () => name,
      // AWS deletes none that a destination still uses.
      createBeforeDestroy: true,
    });
    for (const login of alike) connections.set(login, connection);
  }
  return connections;
}

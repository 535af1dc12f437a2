import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { SecurityScheme } from '../../../documents/model';
import type { ModelContext } from '../../../model/context';
import { groupBy, sortedUnique } from '../../../support/collections';
import { stableJson } from '../../../support/json';
import { listed, quote, shortHash } from '../../../support/text';
import { gatewayCodes } from '../codes';
import { nameFrom } from '../names';
import { carrierOf } from '../parameters';
import type { WebhookDeclaration } from '../read/webhooks';

/** Of the schemes that a receiver offers, the first in this order is used. */
const kinds = ['oauth', 'bearer', 'key', 'basic'] as const;
type Kind = (typeof kinds)[number];

/** A webhook with the scheme by which it logs in. Without one it does not. */
export type Delivery = WebhookDeclaration & { readonly scheme?: SecurityScheme };

/** One way in which an application logs in to one receiver. */
export interface Connection {
  readonly key: readonly string[];
  readonly name: string;
  readonly at: Position;
  readonly kind?: Kind;
  readonly scheme?: string;
  readonly carrier?: ReturnType<typeof carrierOf>;
  readonly scopes: readonly string[];
}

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

/** Nothing after saying that EventBridge can use none of the documented schemes. */
export function withScheme({ report }: ModelContext, declaration: WebhookDeclaration): Delivery | undefined {
  const { application, at, receiver, schemes } = declaration;
  if (schemes.length === 0) return declaration;
  const usable = kinds.flatMap((kind) => schemes.filter((scheme) => kindOf(scheme) === kind));
  const scheme = usable.find((candidate) => kindOf(candidate) !== 'oauth' || receiver.tokenUrl !== undefined);
  if (scheme) {
    const scopes = schemes.filter((other) => other.name === scheme.name).flatMap((other) => other.scopes);
    return { ...declaration, scheme: { ...scheme, scopes } };
  }
  const names = listed(sortedUnique(schemes.map((one) => quote(one.name))));
  const message = `EventBridge cannot authenticate to ${quote(receiver.name)} with ${names}.`;
  const hint =
    usable.length > 0
      ? `Set applications.${application.name}.webhooks.${receiver.name}.tokenUrl in asyncapi-tf.yaml. The client secret is sent to that URL, so a document cannot choose it.`
      : 'Offer basic or bearer authentication, an httpApiKey in a header or the query, or OAuth 2 with client credentials.';
  report(gatewayCodes['gateway-credentials'], usable[0]?.at ?? at, message, hint);
  return undefined;
}

/** A name in EventBridge, where it must be unique in the region. It is no part of an address, so the prefix may be cut with it. */
export const eventName = ({ environment }: ModelContext, key: readonly string[]): string =>
  nameFrom(`${environment.physicalName(key.join(' '))} ${shortHash(JSON.stringify(key))}`);

/** The connection of each of an application's deliveries to one receiver. */
export function connectionsOf(context: ModelContext, deliveries: readonly Delivery[]): Map<Delivery, Connection> {
  const connections = new Map<Delivery, Connection>();
  const meaning = (scheme: SecurityScheme): string => stableJson([kindOf(scheme), carrierOf(scheme)]);
  // Names that make one variable make one connection.
  for (const [id, alike] of groupBy(deliveries, ({ scheme }) => scheme?.name.replace(/\W/g, '_'))) {
    const { application, receiver, at, scheme } = alike[0] as Delivery;
    const schemes = alike.flatMap((delivery) => delivery.scheme ?? []);
    for (const other of schemes) {
      if (!scheme || meaning(other) === meaning(scheme)) continue;
      const message = `Two security schemes of one receiver are both called ${quote(other.name)}.`;
      const hint = 'Define them under two names in components.securitySchemes.';
      const related = [{ at: scheme.at, message: 'The other is here.' }];
      context.report(codes['conflicting-settings'], other.at, message, hint, { related });
    }
    const key = [application.name, receiver.name, ...(id === undefined ? [] : [id])];
    const connection = {
      key,
      name: eventName(context, key),
      at,
      scopes: sortedUnique(schemes.flatMap(({ scopes }) => scopes)),
      ...(scheme && { at: scheme.at, kind: kindOf(scheme), scheme: scheme.name, carrier: carrierOf(scheme) }),
    };
    for (const delivery of alike) connections.set(delivery, connection);
  }
  return connections;
}

import type { Position } from '../../diagnostics/position';
import type { SecurityScheme } from '../../documents/model';
import type { Value } from '../../input/value';
import { getOrAdd, sortedBy } from '../../support/collections';
import { constantsOf, propertiesOf, variantsOf, type Variant } from './schemas';

/** A header or a query parameter. */
export interface Parameter {
  readonly location: 'header' | 'query';
  readonly name: string;
  readonly at: Position;
  /** Every request has it. */
  readonly isRequired: boolean;
  /** The one value that it has in every request. */
  readonly constant?: string;
}

/** What the variants say about one parameter. */
interface Occurrences {
  readonly written: [spelling: string, at: Position][];
  readonly requiredIn: Set<Variant>;
  readonly constants: Map<Variant, string>;
}

/** The parameters of requests, each kind of which fits all the schemas of one alternative. */
export function parametersOf(
  location: Parameter['location'],
  alternatives: readonly (readonly (Value | undefined)[])[],
): Parameter[] {
  const variants = alternatives.flatMap((schemas) => variantsOf(schemas.flatMap((schema) => schema ?? [])));
  const found = new Map<string, Occurrences>();
  const entry = (name: string, at: Position): Occurrences => {
    const id = location === 'header' ? name.toLowerCase() : name;
    const known = getOrAdd(found, id, (): Occurrences => ({
      written: [],
      requiredIn: new Set(),
      constants: new Map(),
    }));
    known.written.push([name, at]);
    return known;
  };
  for (const variant of variants) {
    for (const [name, schemas] of propertiesOf(variant)) {
      const { constants } = entry(name, (schemas[0] as Value).keyAt);
      const [only, another] = constantsOf(schemas) ?? [];
      if (only !== undefined && another === undefined) constants.set(variant, only);
    }
    for (const { text, at } of variant.flatMap((schema) => schema.get('required').items()))
      if (text !== undefined) entry(text, at).requiredIn.add(variant);
  }
  return sortedBy(found, ([id]) => id).map(([, { written, requiredIn, constants }]) => {
    const [name, at] = sortedBy(written, ([spelling]) => spelling)[0] as [string, Position];
    const [constant, ...others] = new Set(constants.values());
    const isConstant = constants.size === variants.length && others.length === 0;
    return {
      location,
      name,
      at,
      isRequired: requiredIn.size === variants.length,
      constant: isConstant ? constant : undefined,
    };
  });
}

/** A name that means only itself in a mapping expression, a JSON path and an SQS attribute. */
export const isPlainName = (name: string): boolean => /^[\w-]{1,128}$/.test(name);

export const describeParameter = ({ location, name }: Parameter): string =>
  `${location === 'header' ? 'header' : 'query parameter'} ${JSON.stringify(name.slice(0, 120))}`;

/** Headers that belong to one hop or to the login, and that AWS lets no mapping set. */
const reservedHeaders =
  /^(authorization|connection|content-(encoding|length|location)|cookie|forwarded|host|keep-alive|origin|proxy-.*|sec-websocket-.*|te|trailers?|transfer-encoding|upgrade|user-agent|via|x-amzn?-.*|x-forwarded-.*)$/i;

export const isReserved = ({ location, name }: Parameter): boolean =>
  location === 'header' && reservedHeaders.test(name);

/** Further headers, which EventBridge takes out of a request or sets itself. */
const removedHeaders =
  /^(a-im|accept-(charset|datetime|encoding)|cache-control|content-md5|date|expect|from|http2-settings|if-(match|modified-since|none-match|range|unmodified-since)|max-forwards|pragma|range|referer|warning)$/i;

export const isRemovedFromWebhooks = (parameter: Parameter): boolean =>
  isReserved(parameter) || (parameter.location === 'header' && removedHeaders.test(parameter.name));

/** Where a request carries the credential of a scheme. */
export function carrierOf({ type, source }: SecurityScheme): { location: string; name: string } | undefined {
  if (type === 'httpApiKey')
    return { location: source.get('in').text?.toLowerCase() ?? '', name: source.get('name').text ?? '' };
  const isInAuthorization = ['http', 'oauth2', 'openIdConnect', 'userPassword'].includes(type);
  return isInAuthorization ? { location: 'header', name: 'Authorization' } : undefined;
}

/** Whether the parameter is the credential of one of these schemes. */
export function isCredential(schemes: readonly SecurityScheme[], { location, name }: Parameter): boolean {
  return schemes
    .map(carrierOf)
    .some((carrier) => carrier?.location === location && carrier.name.toLowerCase() === name.toLowerCase());
}

/** What an operation documents of its request. Each of its messages has a list of schemas for the headers. */
export interface RequestSchemas {
  readonly headers: readonly (readonly (Value | undefined)[])[];
  readonly query?: Value;
}

/** The headers and query parameters of these requests. */
export function requestParameters(requests: readonly RequestSchemas[]): Parameter[] {
  const headers = requests.flatMap((request) => request.headers);
  const queries = requests.map(({ query }) => [query]);
  return [...parametersOf('header', headers), ...parametersOf('query', queries)];
}

/** What a message in a queue calls a header or a query parameter. */
export const attributeName = ({ location, name }: { location: string; name: string }): string =>
  `${location}.${location === 'header' ? name.toLowerCase() : name}`;

/** What API Gateway's mappings call it. */
export const requestKey = ({ location, name }: Parameter): string =>
  `request.${location === 'query' ? 'querystring' : 'header'}.${name}`;

/** The mapping that gives a message in a queue the method, the path and these parameters of its request. */
export function messageAttributes(parameters: readonly Parameter[]): Record<string, Record<string, string>> {
  const sources = [
    ['method', 'context.httpMethod'],
    ['path', 'context.path'],
    ...parameters.map((parameter) => [attributeName(parameter), requestKey(parameter)] as const),
  ] as const;
  return Object.fromEntries(
    sources.map(([name, source]) => [name, { DataType: 'String', StringValue: `\${${source}}` }]),
  );
}

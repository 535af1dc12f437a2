import { codes } from '../../../diagnostics/codes';
import type { ModelContext } from '../../../model/context';
import { groupBy, sortedBy } from '../../../support/collections';
import { stableJson } from '../../../support/json';
import { quote } from '../../../support/text';
import type { AwsModel } from '../../aws/model';
import { gatewayCodes } from '../codes';
import { shapeOf } from '../names';
import {
  isCredential,
  isPlainName,
  isReserved,
  messageAttributes,
  requestParameters,
  type Parameter,
} from '../parameters';
import type { HttpApiDeclaration } from '../read';
import type { RouteDeclaration } from '../read/requests';
import { apiOf, destinationOf, guardOf, settingPath, type Api, type Destination, type Guard, type Route } from './apis';

/** The operations of an application that receive with one method at one path. */
export interface HttpRoute extends Route {
  readonly method: string;
  readonly path: string;
  readonly guard: Guard;
  readonly to: Destination;
  /** For a queue: whether every request has a body, what becomes an attribute of the message, and what cannot. */
  readonly hasBody: boolean;
  readonly attributes: readonly Parameter[];
  readonly dropped: readonly Parameter[];
}

export interface HttpApi extends Api {
  readonly routes: readonly HttpRoute[];
}

/**
 * The longest mapping of attributes that an integration accepts. It is reached before SQS's limit of ten
 * attributes.
 */
export const longestMapping = 512;

/** As many as fit. A credential comes first, because the application cannot check a request without it. */
function attributesAmong(wanted: readonly Parameter[], { unchecked }: Guard): Parameter[] {
  // SQS refuses an empty attribute, so only what every request has can be one.
  const possible = wanted.filter(({ name, isRequired }) => isPlainName(name) && isRequired);
  const credentials = possible.filter((one) => isCredential(unchecked, one));
  const fitting: Parameter[] = [];
  for (const parameter of new Set([...credentials, ...possible]))
    if (JSON.stringify(messageAttributes([...fitting, parameter])).length <= longestMapping) fitting.push(parameter);
  return possible.filter((one) => fitting.includes(one));
}

type Alike = readonly [RouteDeclaration, ...RouteDeclaration[]];

const keyOf = ({ method, path }: RouteDeclaration): string => `${method} ${path}`;

/** The declarations of each route, in the order of the routes' keys. */
function groupRoutes({ report }: ModelContext, declarations: readonly RouteDeclaration[]): Alike[] {
  const routes = Array.from(groupBy(declarations, (one) => shapeOf(keyOf(one))).values(), (all): Alike => {
    const [first, ...others] = all as [RouteDeclaration, ...RouteDeclaration[]];
    for (const other of others.filter(({ path }) => path !== first.path)) {
      const message = `The routes ${quote(keyOf(other))} and ${quote(keyOf(first))} match the same requests.`;
      const related = [{ at: first.operation.at, message: 'The other is here.' }];
      report(codes['name-collision'], other.operation.at, message, 'Give their parameters the same names.', {
        related,
      });
    }
    return [first, ...others.filter(({ path }) => path === first.path)];
  });
  return sortedBy(routes, ([first]) => keyOf(first));
}

/** False after saying why no one backend can serve the route. */
function hasBackend({ report }: ModelContext, api: Api, declarations: Alike): boolean {
  const [first] = declarations;
  if (declarations.some(({ backend }) => stableJson(backend) !== stableJson(first.backend))) {
    const message = `The channels of route ${quote(keyOf(first))} have different backends.`;
    report(
      codes['conflicting-settings'],
      first.operation.at,
      message,
      `Give them the same backend under ${settingPath(api)}.backends.`,
    );
    return false;
  }
  const answered = declarations.find(({ replyAt }) => replyAt);
  if (!answered?.replyAt || first.backend.kind !== 'queue') return true;
  const hint = `In asyncapi-tf.yaml, set ${settingPath(api)}.backend, or ${quote(`${first.method} ${answered.operation.channel.address}`)} under backends, to the ARN of a Lambda function or a URL.`;
  report(
    gatewayCodes['gateway-backend'],
    answered.replyAt,
    `Route ${quote(keyOf(first))} has a reply, but its backend is a queue, which cannot reply.`,
    hint,
  );
  return false;
}

export function modelHttpApi(
  context: ModelContext,
  aws: AwsModel | undefined,
  owner: string,
  declared: HttpApiDeclaration,
): HttpApi {
  const api = apiOf(context, { protocol: 'http', name: owner, owner, stage: '$default', at: declared.at });
  const routes = groupRoutes(context, declared.routes).flatMap((declarations): HttpRoute | [] => {
    const [first] = declarations;
    const { method, path, backend } = first;
    const { at } = first.operation;
    const key = keyOf(first);
    const operations = declarations.map(({ operation }) => operation);
    const route = { subject: `Route ${quote(key)} of ${quote(owner)}`, operations, at };
    const guard = guardOf(context, api, declared.settings, route);
    const to = hasBackend(context, api, declarations) && destinationOf(context, aws, backend, route);
    if (!guard || !to) return [];
    const requests = declarations.flatMap(({ request }) => request ?? []);
    // A constant tells the receiver nothing, and a credential that the gateway checks has no place in a queue.
    const wanted = requestParameters(requests).filter(
      (one) => one.constant === undefined && !isReserved(one) && !isCredential(guard.checked, one),
    );
    const attributes = attributesAmong(wanted, guard);
    return {
      key,
      at,
      method,
      path,
      guard,
      to,
      receivers: operations,
      integrationKey: to.kind === 'lambda' ? [to.arn.text] : to.kind === 'url' ? [key] : [key, to.queue.id],
      hasBody: requests.every(({ hasBody }) => hasBody),
      attributes,
      dropped: wanted.filter((parameter) => !attributes.includes(parameter)),
    };
  });
  return { ...api, routes };
}

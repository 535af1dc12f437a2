import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { Operation, SecurityScheme } from '../../../documents/model';
import { securityOf } from '../../../documents/servers';
import type { ModelContext } from '../../../model/context';
import { parametersIn, withVariables } from '../../../model/parameters';
import { withoutSecrets } from '../../../model/url-secrets';
import { placeOf } from '../../../shapes';
import { sortedBy } from '../../../support/collections';
import { quote } from '../../../support/text';
import { hasResponse, httpBindingOf, messageBindingOf, methodOf } from '../bindings';
import { gatewayCodes } from '../codes';
import { isDotSegment, pathOf } from '../names';
import { isPlainName, type RequestSchemas } from '../parameters';
import { jsonSchemaOf } from '../schemas';
import { backendFor } from '../serving';
import type { ApiSettings, Backend, GatewayProtocol } from '../settings';

/** An operation that receives over HTTP, in an application that has an API. */
export interface RouteDeclaration {
  readonly operation: Operation;
  readonly method: string;
  readonly path: string;
  readonly backend: Backend;
  /** Only for a queue. Other backends get the whole request. */
  readonly request?: RequestSchemas & { readonly hasBody: boolean };
  readonly replyAt?: Position;
}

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

export const replyAtOf = (operation: Operation): Position | undefined =>
  hasResponse(operation) ? (operation.reply?.source.at ?? operation.at) : undefined;

/** Reads the binding of an operation that a resource depends on. False after reporting a method that AWS lacks. */
export function checkMethod({ report }: ModelContext, operation: Operation, service: string): boolean {
  const binding = httpBindingOf(operation);
  if (binding?.method !== 'CONNECT' && binding?.method !== 'TRACE') return true;
  const message = `Operation ${quote(operation.id)} uses ${binding.method}, which ${service} does not support.`;
  report(
    gatewayCodes['gateway-unsupported'],
    placeOf(binding, 'method'),
    message,
    'Use another method, or exclude the channel.',
  );
  return false;
}

export function requestOf(operation: Operation): RequestSchemas {
  const headers = operation.messages.map((message) => [
    messageBindingOf(message, 'lenient')?.headers,
    ...jsonSchemaOf(message, 'headers'),
  ]);
  return { headers: headers.length > 0 ? headers : [[]], query: httpBindingOf(operation)?.query };
}

function hasBody(method: string, { messages }: Operation): boolean {
  if (method !== 'DELETE') return !['GET', 'HEAD', 'OPTIONS'].includes(method);
  return messages.length > 0 && messages.every(({ source }) => source.silent().has('payload'));
}

function problemWith(path: string): string | undefined {
  if (path.length > 512) return 'is longer than 512 characters';
  for (const segment of path === '/' ? [] : path.slice(1).split('/')) {
    const [, parameter] = /^\{([^{}]*)\}$/.exec(segment) ?? [];
    if (segment === '') return 'has an empty segment, or ends in a slash';
    if (isDotSegment(segment)) return `has the segment ${quote(segment)}`;
    if (parameter !== undefined && !isPlainName(parameter)) return `has a parameter named ${quote(parameter)}`;
    if (parameter !== undefined) continue;
    if (/\{.*\}/s.test(segment)) return `has a parameter that is only a part of the segment ${quote(segment)}`;
    const illegal = /[^\w.,:-]/u.exec(segment)?.[0];
    if (illegal !== undefined) return `holds ${quote(illegal)}`;
  }
  const names = parametersIn(path);
  return new Set(names).size < names.length ? 'has one parameter twice' : undefined;
}

/** Nothing after saying why API Gateway would refuse the route or read more into its path. */
export function readRoute(
  context: ModelContext,
  operation: Operation,
  settings: ApiSettings,
): RouteDeclaration | undefined {
  const { channel } = operation;
  const infra = httpBindingOf(operation, 'silent')?.['x-infra'];
  for (const key of Object.keys(infra ?? {})) {
    const message = `${quote(key)} applies only to webhooks, so it has no effect on operation ${quote(operation.id)}, which receives.`;
    if (infra && key !== 'owned') context.report(codes['ignored-setting'], placeOf(infra, key), message, 'Remove it.');
  }
  const path = pathOf(withVariables(channel.address, context.environment.variables));
  const problem = problemWith(withoutSecrets(path));
  if (problem !== undefined) {
    const message = `The path ${quote(withoutSecrets(path))} ${problem}, so it cannot be a route.`;
    const hint = 'Between slashes, write a whole {parameter}, or letters, digits and _ - . , : only.';
    context.report(codes['illegal-name'], channel.addressAt, message, hint);
  }
  if (!checkMethod(context, operation, 'an HTTP API') || problem !== undefined) return undefined;
  const method = methodOf(operation);
  const backend = backendFor(settings, channel, method);
  const request =
    backend.kind === 'queue' ? { ...requestOf(operation), hasBody: hasBody(method, operation) } : undefined;
  return { operation, method, path, backend, request, replyAt: replyAtOf(operation) };
}

import { codes } from '../../../diagnostics/codes';
import { contentTypeOf } from '../../../documents/messages';
import type { ModelContext } from '../../../model/context';
import { sortedUnique } from '../../../support/collections';
import { isBinary } from '../../../support/media-types';
import { listed, quote } from '../../../support/text';
import { checkTags } from '../../aws-common/tags';
import { checkQueue } from '../../aws/checks/queues';
import { gatewayCodes } from '../codes';
import { settingPath, type Api, type Route } from '../model/apis';
import { longestMapping, type HttpRoute } from '../model/routes';
import type { Socket } from '../model/sockets';
import { attributeName, carrierOf, describeParameter, isPlainName } from '../parameters';

export const onlyGet = 'API Gateway opens a WebSocket with GET only';

function checkGuard({ report }: ModelContext, api: Api, { guard, at }: Route): void {
  if (!guard) return;
  const { subject, authorizer, scopes, unchecked } = guard;
  if (authorizer.kind === 'none') {
    const names = listed(sortedUnique(unchecked.map(({ name }) => quote(name))), 'and');
    const message = `${subject} is open to anyone on the internet${names && `, since the gateway does not check ${names}`}.`;
    const hint = names
      ? `Have the application check every message, or set an authorizer under ${settingPath(api)}.authorizers.`
      : `Document a security scheme, or set ${settingPath(api)}.authorizer in asyncapi-tf.yaml.`;
    report(codes['public-access'], at, message, hint);
  }
  if (scopes.length > 10 || scopes.some((scope) => !/^\S{1,64}$/.test(scope))) {
    const message = `${subject} has scopes that API Gateway does not accept. A route can have at most 10, each of 1 to 64 characters without spaces.`;
    report(gatewayCodes['gateway-limit'], at, message, 'Check them in a Lambda authorizer.');
  } else if (scopes.length > 1) {
    const message = `${subject} lists the scopes ${listed(scopes.map(quote), 'and')}, and API Gateway admits a token with any one of them.`;
    report(gatewayCodes['gateway-scopes'], at, message, 'List one scope, or check them in a Lambda authorizer.');
  }
}

/** AWS generates an API's id and allows duplicate names, so without this note a second API would go unnoticed. */
function checkAdoption({ environment, report }: ModelContext, { protocol, name, subject, at }: Api): void {
  if (!environment.adopts({ id: `${protocol}:${name}`, name })) return;
  const message = `${subject} cannot be adopted. Unless it is in the state already, a new API with a new URL is created beside the existing one.`;
  const hint =
    'Move the clients to the URL in the output, and then delete the old API. To stay with the old one, set x-infra.owned to false in the binding.';
  report(codes['not-adopted'], at, message, hint);
}

export function checkApi(context: ModelContext, api: Api & { readonly routes: readonly Route[] }): void {
  const { name, subject, at, routes, settings } = api;
  checkTags(context, settings.tags);
  checkAdoption(context, api);
  if (context.environment.physicalName(name).length > 128) {
    const message = `With namePrefix, the name of ${subject} is longer than the 128 characters that AWS allows.`;
    context.report(gatewayCodes['gateway-limit'], at, message, 'Shorten namePrefix.');
  }
  for (const route of routes) checkGuard(context, api, route);
  const quotas = [
    ['authorizer', 10, new Set(routes.flatMap(({ guard }) => guard?.name ?? [])).size],
    ['integration', 300, new Set(routes.map(({ integrationKey }) => integrationKey.join('\n'))).size],
    ['route', 300, routes.length],
  ] as const;
  for (const [kind, quota, count] of quotas) {
    if (count <= quota) continue;
    const isFirm = kind === 'integration';
    const message = `${subject} has ${count} ${kind}s, and AWS allows ${quota}${isFirm ? '' : ' by default'}.`;
    const hint = isFirm ? 'Split the application.' : 'Have AWS raise the quota, or split the application.';
    context.report(gatewayCodes['gateway-limit'], at, message, hint, { severity: isFirm ? 'error' : 'warning' });
  }
}

/** Reports what a request has and its message in a queue will lack. */
export function checkRoute({ report }: ModelContext, { key, to, guard, attributes, dropped }: HttpRoute): void {
  if (to.kind !== 'queue') return;
  const subject = `route ${quote(key)}`;
  for (const parameter of dropped) {
    const [problem, hint] = !isPlainName(parameter.name)
      ? ['has a name that API Gateway cannot map', 'Name it with letters, digits, _ and - only']
      : parameter.isRequired
        ? [
            `does not fit into the ${longestMapping} characters that API Gateway allows for mapping attributes`,
            'Move some parameters into the body, shorten their names',
          ]
        : ['is optional', 'List it under "required"'];
    const message = `The ${describeParameter(parameter)} of ${subject} ${problem}, so it does not reach the queue.`;
    report(
      codes['ignored-setting'],
      parameter.at,
      message,
      `${hint}, or give the route a Lambda function or a URL as its backend.`,
    );
  }
  // Without an authorizer only the application can check the credential, so the credential must reach it.
  for (const scheme of guard.authorizer.kind === 'none' ? guard.unchecked : []) {
    const carrier = carrierOf(scheme);
    if (!carrier || attributes.map(attributeName).includes(attributeName(carrier))) continue;
    const message = `The application must check ${quote(scheme.name)} on ${subject} itself, but ${quote(carrier.name)} does not reach its queue.`;
    const hint =
      scheme.type === 'httpApiKey' && ['header', 'query'].includes(carrier.location)
        ? 'Document it as a required header or query parameter too, or give the route an authorizer or a backend.'
        : 'Give the route an authorizer or a backend.';
    report(gatewayCodes['gateway-unsupported'], scheme.at, message, hint, { severity: 'warning' });
  }
}

export function checkSocket(context: ModelContext, socket: Socket): void {
  const { report } = context;
  const { subject, path, stage, declarations, receivers, unnamed, events } = socket;
  for (const { channel, postAt } of declarations) {
    const message = `Channel ${quote(channel.key)} opens with POST, and ${onlyGet}.`;
    if (postAt) report(gatewayCodes['gateway-unsupported'], postAt, message, 'Use GET, or exclude the channel.');
  }
  for (const { messages, channel } of receivers) {
    for (const { name, at } of messages.filter((one) => isBinary(contentTypeOf(one, channel.application) ?? ''))) {
      const message = `Message ${quote(name)} is binary, and API Gateway closes a connection that sends a binary frame.`;
      const hint = 'Have clients send it as text, such as Base64.';
      report(gatewayCodes['gateway-unsupported'], at, message, hint, { severity: 'warning' });
    }
  }
  if (`/${stage}` !== path) {
    const message = `The path of a WebSocket API can only be a single word, so clients connect to ${quote(`/${stage}`)}, not ${quote(path)}.`;
    const hint = 'Give clients the URL from the output, or write that path as the address.';
    report(codes['derived-name'], declarations[0].channel.addressAt, message, hint);
  }
  for (const parameter of unnamed) {
    const message = `API Gateway does not accept the name of the ${describeParameter(parameter)}, so ${subject} neither requires it nor passes it on.`;
    report(codes['ignored-setting'], parameter.at, message, 'Name it with letters, digits, _, - and . only.');
  }
  for (const parameter of events?.dropped ?? []) {
    const message = `The ${describeParameter(parameter)} is left out of the connection events of ${subject}.`;
    report(codes['ignored-setting'], parameter.at, message, 'Name it without ".".');
  }
  if (socket.logRetention !== undefined) {
    const message =
      "AWS refuses the access log of a WebSocket API unless the account's API Gateway settings name a role for CloudWatch Logs.";
    const hint =
      'Set that role once in each region, with aws_api_gateway_account, or set production.accessLogs.websockets to false.';
    report(gatewayCodes['gateway-logging-role'], socket.at, message, hint);
  }
  if (events) checkQueue(context, events.queue);
}

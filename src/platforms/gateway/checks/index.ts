import type { Channel } from '../../../documents/model';
import type { ModelContext } from '../../../model/context';
import { parameterPattern } from '../../../model/parameters';
import { withoutSecrets } from '../../../model/url-secrets';
import { quote } from '../../../support/text';
import { checkAtHome } from '../../aws-common/accounts';
import { gatewayCodes } from '../codes';
import type { Client, GatewayModel } from '../model';
import { pathOf } from '../names';
import { requestedApi } from '../serving';
import { apiSettings, type GatewayProtocol } from '../settings';
import { checkApi, checkRoute, checkSocket, onlyGet } from './apis';
import { checkImpliedNames, checkMethods } from './defaults';
import { checkConfiguredNames } from './settings';
import { checkWebhooks } from './webhooks';

/** Says why a channel on which the application could be the server gets no API. */
function explainUnserved(context: ModelContext, channel: Channel, protocol: GatewayProtocol, remark = ''): void {
  const api = protocol === 'ws' ? 'WebSocket API' : 'HTTP route';
  const { application, isDynamic, operations, borrowedFrom } = channel;
  const [reason, hint] = isDynamic
    ? ['its address is known only at run time', 'Give it an address if it has a fixed one.']
    : operations.length === 0
      ? ['it has no operation', 'Add the operations that use it.']
      : requestedApi(channel, context.environment, protocol)
        ? [
            borrowedFrom ? `it belongs to ${quote(borrowedFrom.name)}` : "it is someone else's",
            'If this application serves it, set x-infra.owned to true on the channel.',
          ]
        : [
            'the configuration does not ask for one',
            `If this application serves it, set applications.${application.name}.${apiSettings[protocol].key} in asyncapi-tf.yaml.${remark}`,
          ];
  context.explain(channel, `gets no ${api}: ${reason}`, hint);
}

/** Explains why nothing is created for a client that matches no API in another document. */
function explainClient(context: ModelContext, { protocol, channel, operations, opensWithPost }: Client): void {
  if (protocol === 'ws')
    return explainUnserved(
      context,
      channel,
      'ws',
      opensWithPost ? ` Its method POST cannot be served: ${onlyGet}.` : '',
    );
  // A generator may list only the application's own HTTP server, whichever broker its channels are on.
  const isUnbound = [channel, ...channel.operations].every(({ bindings }) => bindings.size === 0);
  const broker = isUnbound ? ' If it is on a broker instead, give it a binding such as "bindings: { kafka: {} }".' : '';
  const hint = `To have EventBridge deliver it with retries, name its receiver under applications.${channel.application.name}.webhooks in asyncapi-tf.yaml.${broker}`;
  context.explain(channel, 'gets no webhook: the configuration names no receiver for it', hint, operations[0]?.at);
}

/** Names are made from the address, and other names would lose messages, so a secret in it cannot just be dropped. */
function checkSecret(
  { report }: ModelContext,
  { addressAt }: Channel,
  address: string,
  use: string,
  hint: string,
): void {
  // A {parameter} only stands for a secret.
  const literal = address.replace(parameterPattern, '').replace(/\/\/:?@/, '//');
  if (withoutSecrets(literal) === literal) return;
  const message = `The address ${quote(withoutSecrets(address))} contains a secret, which would become part of ${use}.`;
  report(
    gatewayCodes['gateway-unsupported'],
    addressAt,
    message,
    `Remove the secret from the address, and rotate it if it is real. ${hint}`,
  );
}

function checkSecrets(context: ModelContext, { sockets, webhooks }: GatewayModel): void {
  for (const { channel } of sockets.flatMap(({ declarations }) => declarations)) {
    const hint = 'The API then gets another URL, and its queue another name unless an sqs binding names it.';
    checkSecret(context, channel, pathOf(channel.address), 'the names of an API and its queue', hint);
  }
  for (const { channel } of webhooks.map(({ operation }) => operation)) {
    const hint =
      'The DetailType changes with the address. A receiver without "url" takes its whole URL from a variable.';
    checkSecret(context, channel, channel.address, "a webhook's DetailType", hint);
  }
}

/** Gateways are made with the environment's provider, and their roles and policies reach no other account or region. */
function checkAccounts(context: ModelContext, { sockets, httpApis, buses, clients }: GatewayModel): void {
  for (const { owner, at } of buses) checkAtHome(context, 'the senders of webhooks', owner, at);
  for (const { owner, at, routes } of [...sockets, ...httpApis]) {
    checkAtHome(context, 'gateways', owner, at);
    for (const { to } of routes)
      if (to?.kind === 'queue' && to.queue.owner !== owner)
        checkAtHome(context, 'the queues behind a gateway', to.queue.owner, to.queue.at);
  }
  for (const { channel, endpoint } of clients)
    if (endpoint?.iamPath !== undefined)
      checkAtHome(context, 'those who call a gateway with IAM', channel.application.name, channel.at);
}

export function check(context: ModelContext, model: GatewayModel): void {
  const { sockets, httpApis, clients, unserved } = model;
  checkConfiguredNames(context);
  const routes = httpApis.flatMap((api) => api.routes);
  checkImpliedNames(context);
  checkMethods(context, [
    ...routes.flatMap(({ receivers }) => receivers),
    ...model.webhooks.map(({ operation }) => operation),
  ]);
  checkSecrets(context, model);
  checkAccounts(context, model);
  for (const api of [...sockets, ...httpApis]) checkApi(context, api);
  for (const socket of sockets) checkSocket(context, socket);
  for (const route of routes) checkRoute(context, route);
  checkWebhooks(context, model);
  for (const channel of unserved) explainUnserved(context, channel, 'http');
  for (const client of clients) if (!client.endpoint) explainClient(context, client);
}

import { codes } from '../../../diagnostics/codes';
import type { Channel, Operation } from '../../../documents/model';
import type { BuildContext } from '../../../model/legacy';
import { withVariables } from '../../../model/parameters';
import { placeOf } from '../../../shapes';
import { quote } from '../../../support/text';
import type { Use } from '../access';
import { httpBindingOf, isResponse, messageBindingOf, methodOf } from '../bindings';
import { callsTo, entranceFor } from '../callers';
import { pathOf } from '../names';
import { explainUnserved, servedRoute } from '../serving';
import { buildWebhooks } from '../webhooks/build';
import { checkReceiversUsed, deliveriesOf, type Delivery } from '../webhooks/receivers';
import { shapeOf } from './paths';
import { buildHttpApis, type Entrances } from './routes';

function warnOfWebhookSettings({ report }: BuildContext, operation: Operation): void {
  const infra = httpBindingOf(operation, 'silent')?.['x-infra'] ?? {};
  for (const key of Object.keys(infra).filter((name) => name !== 'owned')) {
    const message = `${quote(key)} is for webhooks, and operation ${quote(operation.id)} receives.`;
    report(codes['ignored-setting'], placeOf(infra, key), message, 'Remove it.');
  }
}

/** A request that is no webhook goes straight to another document's route, or is the application's own business. */
function directCalls(context: BuildContext, operation: Operation, entrances: Entrances): Use[] {
  const { channel, at } = operation;
  const path = pathOf(withVariables(channel.address, context.environment.variables));
  const entrance = channel.isDynamic
    ? undefined
    : entranceFor(channel, entrances.get(shapeOf(`${methodOf(operation)} ${path}`)));
  if (entrance) return callsTo(entrance, [operation]);
  const hint = `To have EventBridge deliver it with retries, name its receiver under applications.${channel.application.name}.webhooks in asyncapi-tf.yaml.`;
  context.explain(channel, 'gets no webhook: the configuration names no receiver for it', hint, at);
  return [];
}

function explainResponses(context: BuildContext, channel: Channel): void {
  // A reply goes back the way that its request came, which has been built or explained.
  if (channel.operations.some(({ replyTo }) => replyTo && context.accountedFor.has(replyTo.channel)))
    context.accountedFor.add(channel);
  else
    context.explain(
      channel,
      'carries only responses, which need no resource',
      'Describe the request that they answer.',
    );
}

export function buildHttp(context: BuildContext): Use[] {
  const channels = context.channels('http');
  const served: Operation[] = [];
  const deliveries: Delivery[] = [];
  const calls: Operation[] = [];
  for (const channel of channels) {
    for (const message of channel.messages) messageBindingOf(message, 'lenient');
    if (channel.operations.length === 0) explainUnserved(context, channel, 'http');
    for (const operation of channel.operations) {
      httpBindingOf(operation, 'lenient');
      if (isResponse(operation)) continue;
      context.accountedFor.add(channel);
      if (operation.action === 'send') {
        const own = deliveriesOf(context, operation);
        if (own.length === 0) calls.push(operation);
        deliveries.push(...own);
      } else if (servedRoute(operation, context.environment)) {
        warnOfWebhookSettings(context, operation);
        served.push(operation);
      } else explainUnserved(context, channel, 'http');
    }
  }
  checkReceiversUsed(context, deliveries);
  const entrances = buildHttpApis(context, served);
  for (const channel of channels) if (!context.accountedFor.has(channel)) explainResponses(context, channel);
  return [
    ...buildWebhooks(context, deliveries),
    ...calls.flatMap((operation) => directCalls(context, operation, entrances)),
  ];
}

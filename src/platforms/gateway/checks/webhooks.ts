import { codes } from '../../../diagnostics/codes';
import { contentTypeOf } from '../../../documents/messages';
import type { ModelContext } from '../../../model/context';
import { parametersIn } from '../../../model/parameters';
import { withoutSecrets } from '../../../model/url-secrets';
import { placeOf } from '../../../shapes';
import { listed, quote } from '../../../support/text';
import { checkTags } from '../../aws-common/tags';
import { checkKey, checkQueue } from '../../aws/checks/queues';
import { gatewayCodes } from '../codes';
import type { GatewayModel } from '../model';
import type { Bus, Webhook } from '../model/webhooks';
import { isDotSegment } from '../names';
import { describeParameter, isPlainName, isRemovedFromWebhooks, isReserved, type Parameter } from '../parameters';
import { webhooks } from '../settings';

const rulesPerBus = 300;

/** Reports what EventBridge would not carry. */
function checkMessages(
  { report }: ModelContext,
  { application, operation, replyAt }: GatewayModel['webhooks'][number],
): void {
  for (const message of operation.messages) {
    const type = contentTypeOf(message, application) ?? 'application/json';
    if (/json/i.test(type)) continue;
    const text = `Message ${quote(message.name)} is ${quote(type)}, and EventBridge sends only JSON.`;
    const hint = 'Send JSON, or have the application call the receiver itself.';
    report(gatewayCodes['gateway-unsupported'], message.at, text, hint);
  }
  if (!replyAt) return;
  const text = `EventBridge discards the response to a webhook, so the reply to ${quote(operation.id)} never arrives.`;
  const hint = 'If the application needs it, have it call the receiver itself.';
  report(gatewayCodes['gateway-unsupported'], replyAt, text, hint, { severity: 'warning' });
}

function problemWithPath({ path, endpoint }: Webhook): string | undefined {
  if (path.split(/[/\\;]|%2f|%5c/i).some(isDotSegment)) return "could lead out of the receiver's URL";
  if (/[?#]/.test(path)) return 'has a query or a fragment';
  if (!parametersIn(path).every(isPlainName)) return 'has a parameter that is not named with letters, digits, _ and -';
  return typeof endpoint === 'string' && endpoint.length > 2048
    ? 'makes a URL of more than 2048 characters'
    : undefined;
}

function checkDropped({ report }: ModelContext, subject: string, parameter: Parameter): void {
  const hint = isRemovedFromWebhooks(parameter)
    ? 'EventBridge removes that header or sets it itself. If the receiver needs the value, send it under another name or in the body.'
    : isPlainName(parameter.name)
      ? 'It is optional, and EventBridge would send an empty value for an event that lacks it. List it under "required" to have it sent.'
      : 'Name it with letters, digits, _ and - only.';
  const message = `The ${describeParameter(parameter)} of ${subject} is not sent.`;
  // The headers of the connection and the login are no part of the message, so nothing of it is lost.
  report(codes['ignored-setting'], parameter.at, message, hint, isReserved(parameter) ? { severity: 'note' } : {});
}

function checkWebhook(context: ModelContext, webhook: Webhook): void {
  const { subject, path, operations, settings, parameters, dropped, unsentTypes } = webhook;
  checkTags(context, settings.tags);
  const problem = problemWithPath(webhook);
  if (problem !== undefined) {
    const message = `The path ${quote(withoutSecrets(path))} ${problem}.`;
    const hint = "Write a plain path, and any query in the operation's binding.";
    context.report(codes['illegal-name'], operations[0].channel.addressAt, message, hint);
  }
  for (const parameter of dropped) checkDropped(context, subject, parameter);
  // A type that is no JSON is an error already.
  const unsent = unsentTypes.filter((type) => /json/i.test(type));
  if (unsent.length > 0) {
    const message = `The ${subject} is always sent as "application/json", even when a message is ${listed(unsent.map(quote))}.`;
    const hint =
      'Give all its messages the same contentType, or document Content-Type as a required header and set it in each event.';
    context.report(codes['ignored-setting'], webhook.at, message, hint);
  }
  for (const parameter of parameters.filter(({ secret }) => secret)) {
    const message = `The ${describeParameter(parameter)} of ${subject} contained a secret, which is left out of the output.`;
    const hint = `Give its value to Terraform as TF_VAR_${parameter.secret}. If the secret is real, rotate it.`;
    context.report(codes['endpoint-secret'], parameter.at, message, hint);
  }
}

function checkBus(context: ModelContext, { owner, at, receivers }: Bus): void {
  for (const receiver of receivers) {
    checkQueue(context, receiver.deadLetters);
    checkKey(context, receiver.deadLetters, receiver.at, 'EventBridge');
  }
  const all = receivers.flatMap((receiver) => receiver.webhooks);
  for (const webhook of all) checkWebhook(context, webhook);
  if (all.length <= rulesPerBus) return;
  const message = `${quote(owner)} has ${all.length} webhooks, and by default an event bus allows ${rulesPerBus} rules.`;
  const hint = 'Have AWS raise the quota, or split the application.';
  context.report(gatewayCodes['gateway-limit'], at, message, hint, { severity: 'warning' });
}

export function checkWebhooks(context: ModelContext, model: GatewayModel): void {
  for (const webhook of model.webhooks) checkMessages(context, webhook);
  for (const bus of model.buses) checkBus(context, bus);
  // A typing mistake in a receiver's URL would otherwise leave its webhooks out, with only a note.
  const used = new Set(model.webhooks.map(({ application, receiver }) => `${application.name} ${receiver.name}`));
  for (const owner of new Set(context.channels('http').map(({ application }) => application.name))) {
    const receivers = context.environment.forApplication(owner, webhooks);
    receivers?.forEach((_, name) => {
      if (used.has(`${owner} ${name}`)) return;
      const hint = 'Under this receiver\'s "channels", list the channels whose messages it should get.';
      context.report(
        codes['ignored-setting'],
        placeOf(receivers, name),
        `${quote(owner)} sends no webhook to ${quote(name)}.`,
        hint,
      );
    });
  }
}

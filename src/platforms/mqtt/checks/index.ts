import { codes } from '../../../diagnostics/codes';
import type { Report } from '../../../diagnostics/diagnostics';
import { suggest } from '../../../diagnostics/nearest';
import type { Position } from '../../../diagnostics/position';
import { contentTypeOf } from '../../../documents/messages';
import type { Application, Message } from '../../../documents/model';
import type { ModelContext } from '../../../model/context';
import { parametersIn } from '../../../model/parameters';
import { schemaOf } from '../../../schemas/payload';
import { placeOf } from '../../../shapes';
import { getOrAdd } from '../../../support/collections';
import { isBinary, mediaType } from '../../../support/media-types';
import { counted, listed, quote } from '../../../support/text';
import type { MessageBinding } from '../bindings';
import { mqttCodes } from '../codes';
import type { Model } from '../model';
import { reportFor } from '../read';
import type { Client } from '../read/clients';
import { targets } from '../settings';
import type { Problem, Topic } from '../topic';
import { checkIot } from './iot';
import { checkMosquitto } from './mosquitto';

function oddityOf({ levels, text }: Topic): Problem | undefined {
  const literal = levels.join('/');
  if (literal.startsWith('/'))
    return [
      'starts with a slash, which makes an empty first level',
      'Remove it, unless your clients really use the topic in this form.',
    ];
  if (/\s/.test(literal))
    return ['contains a space', 'Remove it, unless your clients really use the topic in this form.'];
  if (literal.includes('*'))
    return ['contains *, which is not a wildcard in MQTT', 'Use + for one level, or # for the rest.'];
  if (text.includes('${')) return ['contains ${, so the $ becomes a part of the topic', 'Write a parameter as {name}.'];
  return undefined;
}

function checkContent(binding: MessageBinding, message: Message, application: Application, report: Report): void {
  const documented = contentTypeOf(message, application);
  const subject = `message ${quote(message.name)}`;
  if (binding.contentType && documented && mediaType(binding.contentType) !== mediaType(documented)) {
    report(
      mqttCodes['mqtt-content-mismatch'],
      placeOf(binding, 'contentType'),
      `The binding says ${quote(binding.contentType)}, and ${subject} is ${quote(documented)}.`,
      'Make the two agree.',
    );
  }
  if (binding.payloadFormatIndicator !== 1) return;
  const binaryType = [binding.contentType, documented].find((type) => type !== undefined && isBinary(type));
  if (binaryType === undefined && schemaOf(message.source.silent()).schema.get('format').text !== 'binary') return;
  report(
    mqttCodes['mqtt-content-mismatch'],
    placeOf(binding, 'payloadFormatIndicator'),
    `payloadFormatIndicator promises UTF-8, and ${subject} is ${binaryType ? quote(binaryType) : 'binary'}. A broker may refuse it.`,
    'Set it to 0.',
  );
}

function checkReplies({ operations, messages }: Client, report: Report): void {
  for (const [{ name }, { unboundedAt }] of messages) {
    if (!unboundedAt) continue;
    const message = `The responseTopic of message ${quote(name)} could be any topic, so no permission is created for the responses.`;
    const hint =
      'Give its schema a const, an enum, or a pattern that starts with a literal level, such as ^replies/[^/]+$.';
    report(mqttCodes['mqtt-unknown-reply'], unboundedAt, message, hint);
  }
  for (const { reply, id, messages: requests } of operations.keys()) {
    if (!reply || (reply.channel && !reply.channel.isDynamic)) continue;
    if (requests.some((request) => messages.get(request)?.responses)) continue;
    const message = `The document does not say to which topics the replies of ${quote(id)} go, so the broker will refuse them.`;
    const hint =
      "Give the reply a channel with an address such as replies/{clientId}, or the request's message a responseTopic.";
    report(mqttCodes['mqtt-unknown-reply'], reply.source.at, message, hint);
  }
}

function checkClient({ environment }: ModelContext, client: Client, report: Report): void {
  const { connections, accesses, ids, messages } = client;
  for (const [message, { binding, application }] of messages)
    if (binding) checkContent(binding, message, application, report);
  checkReplies(client, report);
  for (const { topic } of [...accesses, ...[...messages.values()].flatMap(({ responses = [] }) => responses)]) {
    const oddity = oddityOf(topic);
    if (oddity)
      report(mqttCodes['mqtt-unusual-topic'], topic.at, `The topic ${quote(topic.text)} ${oddity[0]}.`, oddity[1]);
  }
  const known = new Set([
    ...accesses.flatMap(({ topic }) => topic.parameters),
    ...ids.flatMap(({ text }) => parametersIn(text)),
  ]);
  for (const { 'x-infra': infra } of connections) {
    const name = infra?.clientParameter;
    if (!infra || name === undefined || known.has(name) || environment.variables.has(name)) continue;
    report(
      codes['invalid-value'],
      placeOf(infra, 'clientParameter'),
      `No topic of this application has the parameter {${name}}, so clients would not be restricted to their own topics.`,
      suggest(name, [...known], 'Put it in the address of a channel.'),
    );
  }
}

function checkClientIds({ report }: ModelContext, clients: readonly Client[]): void {
  const byId = new Map<string, Map<string, Position>>();
  for (const { application, ids } of clients.filter(({ accesses }) => accesses.length > 0)) {
    for (const { text, at } of ids.filter((id) => parametersIn(id.text).length === 0))
      getOrAdd(byId, text, () => new Map()).set(application.name, at);
  }
  for (const [id, places] of byId) {
    const [first, second] = places.values();
    if (!first || !second) continue;
    report(
      mqttCodes['mqtt-shared-client-id'],
      second,
      `${listed([...places.keys()].map(quote), 'and')} all connect with the client id ${quote(id)}, so they disconnect each other.`,
      'Give each application a clientId of its own.',
      { related: [{ at: first, message: 'It is used here too.' }] },
    );
  }
}

export function check(context: ModelContext, { brokers, unplaced, iot, mosquitto }: Model): void {
  for (const [where, { length }] of unplaced) {
    const [at, subject, what] =
      'host' in where
        ? [where.urlAt, `server ${quote(where.name)} is`, `its ${counted(length, 'channel')}`]
        : [where.at, `channel ${quote(where.key)} is on`, 'it'];
    context.report(
      mqttCodes['mqtt-no-target'],
      at,
      `Nothing says which MQTT broker ${subject}, so no access is created there for ${what}.`,
      `Set mqtt.target to ${targets.join(' or ')} in asyncapi-tf.yaml. For another broker, add mqtt to exclude.platforms.`,
    );
  }
  for (const broker of brokers) {
    for (const client of broker.clients) checkClient(context, client, reportFor(context, broker, client.application));
    if (broker.target) checkClientIds(context, broker.clients);
  }
  if (iot) checkIot(context, iot);
  if (mosquitto) checkMosquitto(context, mosquitto);
}

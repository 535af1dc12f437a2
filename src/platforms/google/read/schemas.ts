import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { Channel, Message } from '../../../documents/model';
import { messagesOn } from '../../../documents/operations';
import { writtenAt, type WrittenName } from '../../../documents/written';
import type { Node } from '../../../input/nodes';
import type { ModelContext } from '../../../model/context';
import { deriveName } from '../../../model/names';
import { placeOf } from '../../../shapes';
import { getOrAdd, isDefined } from '../../../support/collections';
import { quote } from '../../../support/text';
import type { SchemaSettings } from '../bindings';
import { googleCodes } from '../codes';
import { filledIn, nameRules, readPath, type ChannelPath, type Path } from '../names';
import { isEnforceable, isJson, payloadOf, readDefinition, schemaNameOf, type Definition } from './messages';

/** The schema that a channel wants its topic to enforce. */
export interface SchemaDeclaration {
  readonly channel: Channel;
  readonly path: Path;
  readonly at: Position;
  readonly encoding: 'JSON' | 'BINARY';
  /** `schemaSettings` gives the encoding. Otherwise it follows from the content type, or is assumed. */
  readonly statesEncoding: boolean;
  readonly firstRevisionId?: string;
  readonly lastRevisionId?: string;
  /** Where the first bound on revisions is written. */
  readonly boundAt?: Position;
  /** The channel's binding asks for it, and not only a message's. */
  readonly hasSchemaSettings: boolean;
  /** From the payloads that are Avro or Protobuf. Absent if none is, and then the schema must exist. */
  readonly definitions?: readonly Definition[];
}

/** Each payload is parsed once, however many messages and topics share it. */
export type Definitions = Map<Node | undefined, Definition[]>;

const idOf = ({ text }: WrittenName): string => text.slice(text.lastIndexOf('/') + 1);

function writtenName(
  context: ModelContext,
  settings: SchemaSettings | undefined,
  messages: readonly Message[],
): WrittenName | undefined {
  const all = [writtenAt(settings, 'name'), ...messages.map(schemaNameOf)].filter(isDefined);
  const [first] = all;
  for (const other of all) {
    if (!first || idOf(other) === idOf(first)) continue;
    context.report(
      googleCodes['pubsub-schema-mismatch'],
      other.at,
      `This message has the schema ${quote(idOf(other))}, and its topic enforces ${quote(idOf(first))}.`,
      'A topic has one schema. Give them one name, or give the message its own channel.',
      { related: [{ at: first.at, message: "The topic's is named here." }], severity: 'warning' },
    );
  }
  return first;
}

function warnOfOtherFormats(context: ModelContext, messages: readonly Message[], outcome: string): void {
  for (const message of messages) {
    const payload = payloadOf(message);
    if (!payload || payload.type) continue;
    context.report(
      googleCodes['pubsub-unenforceable-schema'],
      payload.value.keyAt,
      `Pub/Sub cannot enforce JSON Schema, only Avro and Protobuf, and the payload of ${quote(message.name)} is neither. ${outcome}`,
      'Write the payload in Avro or Protobuf, which can both be sent as JSON, or remove the schema from the bindings.',
    );
  }
}

/** For a channel that would own its topic. Nothing if it asks for no schema. */
export function readSchema(
  context: ModelContext,
  topic: ChannelPath,
  settings: SchemaSettings | undefined,
  known: Definitions,
): SchemaDeclaration | undefined {
  const { channel } = topic;
  const messages = messagesOn(channel);
  const written = writtenName(context, settings, messages);
  if (!settings && !written) return undefined;
  const defining = messages.filter(isEnforceable).flatMap((message) => payloadOf(message) ?? []);
  const at = written?.at ?? (settings ? placeOf(settings) : channel.at);
  // A message's binding alone does not say that a schema exists which no document defines.
  if (defining.length === 0 && settings?.name === undefined) {
    warnOfOtherFormats(context, messages, 'The topic gets no schema.');
    if (messages.some((message) => payloadOf(message))) return undefined;
    const message = `The topic of channel ${quote(channel.key)} gets no schema: no payload defines one.`;
    const hint = 'Give a message an Avro or Protobuf payload, or name a schema that exists in schemaSettings.name.';
    context.report(codes['ignored-setting'], at, message, hint);
    return undefined;
  }
  const name = written ? filledIn(context, topic, written) : deriveName(topic.path.id, nameRules.schema);
  if (name === undefined) return undefined;
  const existing = defining.length > 0 ? '' : ', which must exist already';
  warnOfOtherFormats(context, messages, `The topic refuses what does not fit the schema ${quote(name)}${existing}.`);
  const path = readPath('schema', name, at, context.report);
  if (!path) return undefined;
  const said = settings?.encoding === 'ENCODING_UNSPECIFIED' ? undefined : settings?.encoding;
  const [first, last] = [writtenAt(settings, 'firstRevisionId'), writtenAt(settings, 'lastRevisionId')];
  const definitions = defining.flatMap((payload) => getOrAdd(known, payload.value.node, () => readDefinition(payload)));
  return {
    channel,
    path: { id: path.id, project: path.project ?? topic.path.project },
    at,
    encoding: said ?? (messages.some((message) => isJson(message, channel)) ? 'JSON' : 'BINARY'),
    statesEncoding: said !== undefined,
    firstRevisionId: filledIn(context, topic, first),
    lastRevisionId: filledIn(context, topic, last),
    boundAt: (first ?? last)?.at,
    hasSchemaSettings: settings !== undefined,
    definitions: defining.length > 0 ? definitions : undefined,
  };
}

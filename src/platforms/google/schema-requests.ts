import { codes } from '../../diagnostics/codes';
import type { Position } from '../../diagnostics/position';
import type { Message } from '../../documents/model';
import { messagesOn } from '../../documents/operations';
import { writtenAt, type WrittenName } from '../../documents/written';
import type { BuildContext } from '../../model/legacy';
import { deriveName } from '../../model/names';
import { placeOf } from '../../shapes';
import { isDefined } from '../../support/collections';
import { quote } from '../../support/text';
import type { SchemaSettings } from './bindings';
import { googleCodes } from './codes';
import { filledIn, type ChannelMention } from './mentions';
import { definitionOf, isEnforceable, isJson, schemaNameOf } from './messages';
import { nameRules, readPath, type Path } from './names';

/** The schema that a channel wants its topic to enforce. */
export interface SchemaRequest {
  readonly mention: ChannelMention;
  readonly path: Path;
  readonly at: Position;
  readonly encoding: 'JSON' | 'BINARY';
  readonly settings?: SchemaSettings;
  /** The messages whose payload is Avro or Protobuf. Without any, the schema must exist. */
  readonly defining: readonly Message[];
}

const idOf = ({ text }: WrittenName): string => text.slice(text.lastIndexOf('/') + 1);

function writtenName(
  context: BuildContext,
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

function warnOfOtherFormats(context: BuildContext, messages: readonly Message[], outcome: string): void {
  for (const message of messages) {
    const definition = definitionOf(message);
    if (!definition || definition.type) continue;
    context.report(
      googleCodes['pubsub-unenforceable-schema'],
      definition.value.keyAt,
      `Pub/Sub cannot enforce JSON Schema, only Avro and Protobuf, and the payload of ${quote(message.name)} is neither. ${outcome}`,
      'Write the payload in Avro or Protobuf, which can both be sent as JSON, or remove the schema from the bindings.',
    );
  }
}

/** For a channel that owns its topic. Nothing if it asks for no schema. */
export function readSchemaRequest(context: BuildContext, mention: ChannelMention): SchemaRequest | undefined {
  const { channel } = mention;
  const settings = mention.settings?.schemaSettings;
  const messages = messagesOn(channel);
  const written = writtenName(context, settings, messages);
  if (!settings && !written) return undefined;
  const defining = messages.filter(isEnforceable);
  const at = written?.at ?? (settings ? placeOf(settings) : channel.at);
  // A message's binding alone does not say that a schema exists which no document defines.
  if (defining.length === 0 && settings?.name === undefined) {
    warnOfOtherFormats(context, messages, 'The topic gets no schema.');
    if (!messages.some((message) => definitionOf(message))) {
      const message = `The topic of channel ${quote(channel.key)} gets no schema: no payload defines one.`;
      context.report(
        codes['ignored-setting'],
        at,
        message,
        'Give a message an Avro or Protobuf payload, or name a schema that exists in schemaSettings.name.',
      );
    }
    return undefined;
  }
  const name = written ? filledIn(context, mention, written.text, at) : deriveName(mention.path.id, nameRules.schema);
  if (name === undefined) return undefined;
  warnOfOtherFormats(
    context,
    messages,
    `The topic refuses what does not fit the schema ${quote(name)}${defining.length > 0 ? '' : ', which must exist already'}.`,
  );
  const path = readPath('schema', name, at, context.report);
  const said = settings?.encoding === 'ENCODING_UNSPECIFIED' ? undefined : settings?.encoding;
  const encoding = said ?? (messages.some((message) => isJson(message, channel)) ? 'JSON' : 'BINARY');
  return (
    path && {
      mention,
      path: { id: path.id, project: path.project ?? mention.path.project },
      at,
      encoding,
      settings,
      defining,
    }
  );
}

import { codes } from '../../diagnostics/codes';
import type { Position } from '../../diagnostics/position';
import type { Message } from '../../documents/model';
import { isSentOn } from '../../documents/operations';
import type { Node } from '../../input/nodes';
import type { Value } from '../../input/value';
import { readAvro } from '../../schemas/avro';
import { readProtobuf } from '../../schemas/protobuf';
import { placeOf } from '../../shapes';
import { getOrAdd, groupBy, sortedBy } from '../../support/collections';
import { listed, quote } from '../../support/text';
import type { Text } from '../../terraform/values';
import type { Cloud } from './cloud';
import { googleCodes } from './codes';
import { definitionOf } from './messages';
import type { SchemaRequest } from './schema-requests';

export interface Schema {
  readonly name: string;
  /** Absent where the emulator cannot have it. */
  readonly id?: Text;
}

interface Checked {
  readonly type: string;
  readonly text: string;
  readonly at: Position;
}

const mostBytes = 300_000;

function refuse(schema: Value, problem: string, hint: string): undefined {
  schema.report(googleCodes['pubsub-invalid-schema'], schema.at, `Pub/Sub refuses this schema: ${problem}.`, hint);
  return undefined;
}

function avroText(schema: Value): string | undefined {
  const avro = readAvro(schema);
  if (avro?.kind !== 'union') return avro?.text;
  return refuse(schema, 'it is a union, and one top-level type is allowed', 'Make the union the field of a record.');
}

function protobufText(schema: Value): string | undefined {
  const protobuf = readProtobuf(schema);
  if (!protobuf) return undefined;
  const { text, imports, messages, enums } = protobuf;
  if (imports.length > 0)
    return refuse(
      schema,
      `it imports ${listed(imports.map(quote), 'and')}`,
      'Define the types that it needs inside the message.',
    );
  const types = [...messages, ...enums];
  if (types.length === 1) return text;
  return refuse(
    schema,
    `it has the top-level types ${listed(types, 'and')}, and one is allowed`,
    'Move the others inside the message that is sent.',
  );
}

/** Checks each payload once, however many messages and topics share it. */
class Definitions {
  private readonly known = new Map<Node | undefined, Checked[]>();

  of(message: Message): Checked[] {
    const { type, value } = definitionOf(message) ?? {};
    if (!type || !value) return [];
    return getOrAdd(this.known, value.node, () => {
      const text = type === 'AVRO' ? avroText(value) : protobufText(value);
      const size = Buffer.byteLength(text ?? '');
      if (size > mostBytes)
        refuse(
          value,
          `it is ${size} bytes long, and ${mostBytes} are allowed`,
          'Shorten its documentation, or split the message.',
        );
      return text === undefined ? [] : [{ type, text, at: value.at }];
    });
  }
}

function warnOfRevisions({ context }: Cloud, name: string, requests: readonly SchemaRequest[]): void {
  for (const { settings } of requests) {
    const key = (['firstRevisionId', 'lastRevisionId'] as const).find((bound) => settings?.[bound] !== undefined);
    if (!settings || !key) continue;
    context.report(
      googleCodes['pubsub-revision-unknown'],
      placeOf(settings, key),
      `Google chooses revision ids, so the first apply fails wherever the schema ${quote(name)} does not exist yet.`,
      'Set the bounds after the first apply, from {variables} if there are several environments.',
    );
  }
}

function buildSchema(cloud: Cloud, definitions: Definitions, requests: readonly SchemaRequest[]): Schema {
  const { context } = cloud;
  const ranked = sortedBy(
    requests,
    (request) =>
      `${request.defining.length > 0 ? 0 : 1}${isSentOn(request.mention.channel) ? 0 : 1}${request.mention.application.name}`,
  );
  const { path, at, mention, defining } = ranked[0] as SchemaRequest;
  const location = cloud.locate('schema', { id: path.id, project: cloud.agreedProject('schema', ranked) }, at);
  const { name } = location;
  const [first, ...others] = ranked.flatMap((request) =>
    request.defining.flatMap((message) => definitions.of(message)),
  );
  if (defining.length === 0) {
    const message = `No payload defines Pub/Sub schema ${quote(name)}, so it must exist already.`;
    context.report(codes['not-owned'], at, message, 'To create it here, give the message an Avro or Protobuf payload.');
  }
  if (!first) return { name, id: cloud.lookUp('schema', location) };
  for (const other of new Set(others.filter(({ text }) => text !== first.text))) {
    context.report(
      googleCodes['pubsub-schema-mismatch'],
      other.at,
      `Pub/Sub schema ${quote(name)} has two different definitions.`,
      'Share one through a $ref. A topic has one schema, so several kinds of message need one type that encloses them.',
      { related: [{ at: first.at, message: 'The other is here.' }] },
    );
  }
  if (cloud.isEmulator && first.type !== 'AVRO') {
    cloud.noteEmulatorLimit(at, `The emulator has no Protobuf schemas, so ${quote(name)} is left out.`);
    return { name };
  }
  const resource = context.resource({
    type: 'google_pubsub_schema',
    key: [name],
    at: first.at,
    owner: mention.application.name,
    args: { name: location.physicalName, project: location.project, type: first.type, definition: first.text },
    // A topic whose schema is deleted refuses every message, so it must point to the next one first.
    createBeforeDestroy: true,
    ...cloud.identity('schema', location),
  });
  if (!context.isAdopted({ id: resource.address, name })) warnOfRevisions(cloud, name, requests);
  return { name, id: resource.attribute('id') };
}

/** One schema for each name, shared by the topics that ask for it. */
export function buildSchemas(cloud: Cloud, requests: readonly SchemaRequest[]): Map<SchemaRequest, Schema> {
  const definitions = new Definitions();
  const schemas = new Map<SchemaRequest, Schema>();
  for (const group of groupBy(requests, ({ path }) => cloud.nameOf('schema', path)).values()) {
    const schema = buildSchema(cloud, definitions, group);
    for (const request of group) schemas.set(request, schema);
  }
  return schemas;
}

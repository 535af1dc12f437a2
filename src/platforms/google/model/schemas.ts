import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import { isSentOn } from '../../../documents/operations';
import { groupBy, sortedBy } from '../../../support/collections';
import { quote } from '../../../support/text';
import { googleCodes } from '../codes';
import type { Definition } from '../read/messages';
import type { SchemaDeclaration } from '../read/schemas';
import type { Cloud, Location } from './cloud';

export interface Schema extends Location {
  readonly at: Position;
  readonly owner: string;
  /** Absent if the schema must exist. */
  readonly definition?: Definition;
  /** The emulator cannot have it. */
  readonly isLeftOut: boolean;
  /** Where topics bound its revisions. */
  readonly bounds: readonly Position[];
}

function modelSchema(cloud: Cloud, name: string, declarations: readonly SchemaDeclaration[]): Schema {
  const { report } = cloud.context;
  const ranked = sortedBy(
    declarations.map((declaration) => ({ ...declaration, application: declaration.channel.application })),
    ({ definitions, channel, application }) => `${definitions ? 0 : 1}${isSentOn(channel) ? 0 : 1}${application.name}`,
  );
  const best = ranked[0] as (typeof ranked)[number];
  const { at, application } = best;
  if (!best.definitions) {
    const message = `No payload defines Pub/Sub schema ${quote(name)}, so it must exist already.`;
    report(codes['not-owned'], at, message, 'To create it here, give the message an Avro or Protobuf payload.');
  }
  const [definition, ...others] = ranked.flatMap(({ definitions = [] }) => definitions);
  for (const other of others) {
    if (!definition || other.text === definition.text) continue;
    const message = `Pub/Sub schema ${quote(name)} has two different definitions.`;
    const hint =
      'Share one through a $ref. A topic has one schema, so several kinds of message need one type that encloses them.';
    const related = [{ at: definition.at, message: 'The other is here.' }];
    report(googleCodes['pubsub-schema-mismatch'], other.at, message, hint, { related });
  }
  const isLeftOut = cloud.isEmulator && definition?.type === 'PROTOCOL_BUFFER';
  const bounds = declarations.flatMap(({ boundAt }) => boundAt ?? []);
  const location = cloud.locate(
    'schema',
    cloud.agreedPath('schema', best, application, ranked),
    at,
    application,
    !definition,
  );
  return { ...location, at, owner: application.name, definition, isLeftOut, bounds };
}

/** One schema for each name, shared by the topics that ask for it. */
export function modelSchemas(cloud: Cloud, declarations: readonly SchemaDeclaration[]): Map<string, Schema> {
  const groups = groupBy(declarations, ({ path }) => cloud.nameOf('schema', path));
  return new Map(Array.from(groups, ([name, group]) => [name, modelSchema(cloud, name, group)]));
}

import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { Application } from '../../../documents/model';
import type { ModelContext } from '../../../model/context';
import { mergeSettings } from '../../../model/ownership';
import { unionOf } from '../../../schemas/avro-form';
import { readJsonSchema } from '../../../schemas/json-schema';
import { placeOf } from '../../../shapes';
import { groupBy, sortedBy, sortedUnique } from '../../../support/collections';
import { quote } from '../../../support/text';
import { logicalName } from '../../../terraform/resource';
import { kafkaCodes } from '../codes';
import type { MessageDeclaration } from '../read/messages';
import type { Schema } from '../read/schemas';
import type { Statement } from '../read/servers';
import { kafkaSubject, type SubjectSettings } from '../settings';
import type { Registry } from './connections';
import { subjectNamer } from './strategies';
import type { Topic } from './topics';

/** The schema that one message has for one subject. */
export interface SubjectDeclaration {
  /** With the topic's own name, and with its prefixed one. */
  readonly name: string;
  readonly physicalName: string;
  readonly topic: Topic;
  readonly application: Application;
  readonly schema: Schema;
  readonly settings: readonly SubjectSettings[];
}

export interface Subject extends Pick<SubjectDeclaration, 'name' | 'physicalName'>, Pick<Schema, 'type' | 'text'> {
  readonly at: Position;
  readonly owner: Application;
  readonly compatibility?: string;
  /** The own names of the topics whose messages it describes. */
  readonly topics: readonly string[];
  /** Where other applications than its owner give it another schema, and the levels that they give it. */
  readonly otherSchemas: readonly Position[];
  readonly otherLevels: readonly (Statement<string> & { readonly application: Application })[];
}

export function nameSubjects(
  { report }: ModelContext,
  topics: ReadonlyMap<string, Topic>,
  messages: ReadonlyMap<string, readonly MessageDeclaration[]>,
): SubjectDeclaration[] {
  const subjectsOf = (
    topic: Topic,
    { application, schemas, strategy, settings }: MessageDeclaration,
  ): SubjectDeclaration[] =>
    (['key', 'value'] as const).flatMap((part) => {
      const [schema, config, key] = [
        schemas[part],
        topic.settings.topicConfiguration,
        `confluent.${part}.subject.name.strategy`,
      ];
      const value = config?.get(key);
      const byTopic = config && value !== undefined ? { value, at: placeOf(config, key) } : undefined;
      const nameFor = schema && subjectNamer(part, schema, { byMessage: strategy, byTopic }, report);
      if (!schema || !nameFor) return [];
      const names = { name: nameFor(topic.name), physicalName: nameFor(topic.physicalName) };
      return { ...names, topic, application, schema, settings: settings[part] };
    });
  return [...topics.values()].flatMap(
    (topic) => messages.get(topic.name)?.flatMap((each) => subjectsOf(topic, each)) ?? [],
  );
}

const ownSubjects = 'Give each type a subject of its own, with schemaLookupStrategy: TopicRecordNameStrategy.';

/** The union of different schemas, or why there is none. */
function union(schemas: readonly [Schema, ...Schema[]]): { text?: string; obstacle?: string } {
  const [{ type }] = schemas;
  if (schemas.some((schema) => schema.type !== type)) return { obstacle: 'are in different formats' };
  if (type === 'JSON') return { text: readJsonSchema(...schemas.map(({ source }) => source))?.text };
  if (type === 'PROTOBUF') return { obstacle: 'are in different .proto files' };
  if (schemas.some(({ recordName }) => recordName === undefined)) return { obstacle: 'are not all named types' };
  const { text, conflict } = unionOf(schemas.map((schema) => schema.text));
  return conflict === undefined ? { text } : { obstacle: `define ${quote(conflict)} in two ways` };
}

/** The one text for a subject's different schemas. */
function combined({ report }: ModelContext, name: string, schemas: readonly Schema[]): string | undefined {
  const [first, second, ...rest] = schemas;
  if (!first || !second) return first?.text;
  const related = [{ at: first.source.at, message: 'Another is here.' }];
  const isOneRecord = first.recordName !== undefined && first.recordName === second.recordName;
  const { text, obstacle } = isOneRecord
    ? { obstacle: `define ${quote(first.recordName ?? '')} in two ways` }
    : union([first, second, ...rest]);
  if (obstacle !== undefined) {
    const hint = isOneRecord ? 'Make them equal, or rename one.' : ownSubjects;
    const message = `The schemas for the subject ${quote(name)} ${obstacle}.`;
    report(codes['conflicting-settings'], second.source.at, message, hint, { related });
    return undefined;
  }
  const message = `The subject ${quote(name)} holds the union of ${schemas.length} schemas.`;
  const hint = `Set auto.register.schemas=false and use.latest.version=true in serializers. Or: ${ownSubjects}`;
  report(kafkaCodes['kafka-combined-schema'], second.source.at, message, hint, { related });
  return text;
}

/** A subject is the topic's owner's if that one describes it, else the first sender's by name. No other has a say in it. */
function modelSubject(context: ModelContext, registry: Registry, declarations: readonly SubjectDeclaration[]): Subject {
  const ranked = sortedBy(declarations, ({ topic, application, schema }) =>
    [Number(topic.owner !== application.name), application.name, schema.recordName, schema.text].join('\0'),
  );
  const { name, physicalName, application: owner, schema: first } = ranked[0] as SubjectDeclaration;
  const { at } = first.source;
  const own = ranked.filter(({ application }) => application.name === owner.name);
  const others = ranked.filter(({ application }) => application.name !== owner.name);
  const schemas = new Map(own.map(({ schema }) => [schema.text, schema]));
  const levels = own.flatMap(({ settings }) => settings);
  const documented = mergeSettings(context, `The subject ${quote(name)}`, at, levels);
  // Confluent's provider takes over a subject with no import, so there a subject is adopted along with its topic.
  const isAdopted =
    context.environment.adopts({ id: `schemaregistry_schema.${logicalName([name])}`, name }) ||
    (registry.provider === 'confluent' && own.some(({ topic }) => topic.isAdopted));
  return {
    name,
    physicalName,
    at,
    owner,
    type: first.type,
    // Schemas that have no union are an error, so the first stands in for it only in the remaining checks.
    text: combined(context, name, [...schemas.values()]) ?? first.text,
    compatibility: context.environment.tune(kafkaSubject, [name], at, documented, { isAdopted }).compatibility,
    topics: sortedUnique(ranked.map(({ topic }) => topic.name)),
    otherSchemas: others.flatMap(({ schema }) => (schemas.has(schema.text) ? [] : schema.source.at)),
    otherLevels: others.flatMap(({ application, settings }) =>
      settings.flatMap((each) =>
        each.compatibility ? { application, value: each.compatibility, at: placeOf(each, 'compatibility') } : [],
      ),
    ),
  };
}

export function modelSubjects(
  context: ModelContext,
  registry: Registry,
  declarations: readonly SubjectDeclaration[],
): Subject[] {
  return Array.from(groupBy(declarations, ({ physicalName }) => physicalName).values(), (own) =>
    modelSubject(context, registry, own),
  );
}

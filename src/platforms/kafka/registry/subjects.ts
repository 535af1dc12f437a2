import { codes } from '../../../diagnostics/codes';
import type { BuildContext } from '../../../model/legacy';
import { mergeSettings } from '../../../model/ownership';
import { readJsonSchema } from '../../../schemas/json-schema';
import { getOrAdd, groupBy, sortedBy } from '../../../support/collections';
import { quote } from '../../../support/text';
import type { Resource } from '../../../terraform/resource';
import { kafkaCodes } from '../codes';
import { topicNames } from '../names';
import { kafkaSubject } from '../settings';
import type { Topic } from '../topics';
import { unionOf } from './avro-form';
import type { Offer } from './offers';
import type { Registry } from './registry';
import { toSkip, type Schema } from './schemas';

export interface Subject {
  readonly name: string;
  readonly physicalName: string;
  readonly resource: Resource;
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
function combined({ report }: BuildContext, name: string, schemas: readonly Schema[]): string | undefined {
  const [first, second, ...rest] = schemas;
  if (!first || !second) return first?.text;
  const related = [{ at: first.source.at, message: 'Another is here.' }];
  const isOneRecord = first.recordName !== undefined && first.recordName === second.recordName;
  const { text, obstacle } = isOneRecord
    ? { obstacle: `define ${quote(first.recordName ?? '')} in two ways` }
    : union([first, second, ...rest]);
  if (obstacle !== undefined) {
    const hint = isOneRecord ? 'Make them equal, or rename one.' : ownSubjects;
    report(
      codes['conflicting-settings'],
      second.source.at,
      `The schemas for the subject ${quote(name)} ${obstacle}.`,
      hint,
      { related },
    );
    return undefined;
  }
  const message = `The subject ${quote(name)} holds the union of ${schemas.length} schemas.`;
  const hint = `Set auto.register.schemas=false and use.latest.version=true in serializers. Or: ${ownSubjects}`;
  report(kafkaCodes['kafka-combined-schema'], second.source.at, message, hint, { related });
  return text;
}

function isRegistrable({ report }: BuildContext, { provider }: Registry, { physicalName, schema }: Offer): boolean {
  if (provider === 'confluent') return true;
  const obstacle =
    schema.type === 'PROTOBUF'
      ? 'takes no Protobuf'
      : topicNames.illegal.test(physicalName) || physicalName.length > topicNames.maxLength
        ? `takes subjects of at most ${topicNames.maxLength} ${topicNames.alphabet}, and ${quote(physicalName)} is none`
        : undefined;
  if (obstacle === undefined) return true;
  const hint = `Set kafka.schemaRegistry.provider to confluent in asyncapi-tf.yaml. ${toSkip}`;
  report(kafkaCodes['kafka-unsupported-schema'], schema.source.at, `The schemaregistry provider ${obstacle}.`, hint);
  return false;
}

function register(context: BuildContext, registry: Registry, offer: Offer, schema: string, level?: string): Resource {
  const {
    name,
    physicalName,
    application,
    schema: { type, source },
  } = offer;
  const common = { key: [name], at: source.at, owner: application.name };
  if (registry.provider === 'schemaregistry') {
    return context.resource({
      ...common,
      type: 'schemaregistry_schema',
      args: { subject: physicalName, schema_type: type, schema, compatibility_level: level },
      importId: () => physicalName,
    });
  }
  // Both take over what exists, so neither is imported. The level comes first, so that one apply can loosen it and use that.
  const config =
    level === undefined
      ? []
      : [
          context.resource({
            ...common,
            type: 'confluent_subject_config',
            args: { subject_name: physicalName, compatibility_level: level },
          }),
        ];
  return context.resource({
    ...common,
    type: 'confluent_schema',
    args: { subject_name: physicalName, format: type, schema },
    dependsOn: config,
  });
}

/** A subject is the topic's owner's if that one describes it, else the first sender's by name. */
function buildSubject(context: BuildContext, registry: Registry, offers: readonly Offer[]): Subject | undefined {
  const ranked = sortedBy(offers, ({ topic, application, schema }) =>
    [Number(topic.owner !== application.name), application.name, schema.recordName, schema.text].join('\0'),
  );
  const first = ranked[0] as Offer;
  const { name, physicalName, application } = first;
  const own = ranked.filter((offer) => offer.application.name === application.name);
  const schemas = new Map(own.map(({ schema }) => [schema.text, schema]));
  for (const { schema } of ranked.filter((offer) => !schemas.has(offer.schema.text))) {
    context.report(
      kafkaCodes['kafka-schema-differs'],
      schema.source.at,
      `${quote(application.name)} registers another schema for ${quote(name)}, so a serializer will not find this one.`,
      'Take the message from its document with a $ref.',
      { related: [{ at: first.schema.source.at, message: 'The registered one is here.' }] },
    );
  }
  const { at } = first.schema.source;
  const documented = mergeSettings(
    context,
    `The subject ${quote(name)}`,
    at,
    own.flatMap(({ settings }) => settings),
  );
  const { compatibility } = context.environment.tune(kafkaSubject, [name], at, documented);
  const text = isRegistrable(context, registry, first) ? combined(context, name, [...schemas.values()]) : undefined;
  return text === undefined
    ? undefined
    : { name, physicalName, resource: register(context, registry, first, text, compatibility) };
}

/** The subjects of each topic that has any. */
export function buildSubjects(
  context: BuildContext,
  registry: Registry,
  offers: readonly Offer[],
): Map<Topic, Subject[]> {
  const subjects = new Map<Topic, Subject[]>();
  for (const own of groupBy(offers, ({ physicalName }) => physicalName).values()) {
    const subject = buildSubject(context, registry, own);
    if (subject)
      for (const topic of new Set(own.map((offer) => offer.topic))) getOrAdd(subjects, topic, () => []).push(subject);
  }
  return subjects;
}

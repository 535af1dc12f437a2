import type { Position } from '../../../diagnostics/position';
import type { Application, Message } from '../../../documents/model';
import { writtenAt } from '../../../documents/written';
import { previewOwnership, resolveOwnership } from '../../../model/ownership';
import { requireVariables } from '../../../model/parameters';
import { layered, picked, placeOf } from '../../../shapes';
import { groupBy, sortedBy } from '../../../support/collections';
import { stableJson } from '../../../support/json';
import { quote } from '../../../support/text';
import { pubsubTopic, type TopicSettings } from '../bindings';
import { googleCodes } from '../codes';
import { labelsFor, type Labelled } from '../labels';
import type { Path } from '../names';
import type { ChannelDeclaration } from '../read/channels';
import type { SchemaDeclaration } from '../read/schemas';
import { hasSay, type Cloud, type Location, type WrittenPath } from './cloud';
import type { DeadLetterDeclaration } from './dead-letters';
import type { Schema } from './schemas';

export interface Topic extends Location, Labelled {
  readonly at: Position;
  readonly owner?: string;
  /** With the environment's defaults and overrides. */
  readonly settings: TopicSettings;
  /** With its variables filled in. The emulator gets none. */
  readonly kmsKey?: string;
  readonly enforces?: SchemaDeclaration & { readonly schema: Schema };
  /** A message whose schema it could enforce, if no document asks for one. */
  readonly unenforced?: Message;
  /** The project that the documents give it, which its subscriptions follow unless the configuration gives them one. */
  readonly documentedProject?: string;
  /** The declarations whose paths give that project. */
  readonly placedBy: readonly WrittenPath[];
  readonly isAdopted: boolean;
  /** It is only there for adopted subscriptions whose dead letters `defaults` would send to it, so it need not exist. */
  readonly isInReserve: boolean;
  /** What a reference would give it. A deployed topic may have that, and keeps it. */
  readonly unsettled: readonly (keyof TopicSettings)[];
}

type TopicDeclaration = ChannelDeclaration | DeadLetterDeclaration;

/** What the documents say of a topic, before it inherits anything. */
interface Resolved {
  readonly name: string;
  readonly owner?: Application;
  readonly at: Position;
  readonly path: Path;
  readonly settings: TopicSettings;
  readonly counting: readonly TopicDeclaration[];
  readonly all: readonly TopicDeclaration[];
  readonly isAdopted: boolean;
  readonly isInReserve: boolean;
  readonly unsettled?: Topic['unsettled'];
}

const inheritedKeys = ['allowedPersistenceRegions', 'kmsKey'] as const;

/** Dead letters stay in the project and regions, and under the key, that they had. */
function withInheritance(cloud: Cloud, topic: Resolved, topics: ReadonlyMap<string, Resolved>): Resolved {
  const tune = ({ name, at, isAdopted }: Resolved, documented: TopicSettings): TopicSettings =>
    cloud.context.environment.tune(pubsubTopic, [name], at, documented, { isAdopted });
  const [best] = topic.counting;
  if (!best || !('source' in best)) return { ...topic, settings: tune(topic, topic.settings) };
  const source = topics.get(cloud.nameOf('topic', best.source.topic.path)) as Resolved;
  const inheriting = (documented: TopicSettings): TopicSettings => {
    const inherited = [picked(tune(source, documented), ...inheritedKeys), picked(best.source.settings, 'labels')];
    return tune(topic, layered<TopicSettings>(topic.at, ...(topic.isAdopted ? [] : inherited), topic.settings));
  };
  const speaking = source.all.filter(({ application }) => hasSay(application, topic.owner));
  const [settings, inRunOfAll] = [inheriting(previewOwnership(speaking).settings), inheriting(source.settings)];
  const unsettled: (keyof TopicSettings)[] = [];
  for (const key of inheritedKeys) {
    const value = stableJson(inRunOfAll[key] ?? null);
    if (inRunOfAll[key] === undefined || value === stableJson(settings[key] ?? null)) continue;
    unsettled.push(key);
    const hint = `To store dead letters in the same way as the messages of their source topic, add "${key}: ${value}" under overrides.pubsubTopic.${topic.name}.`;
    cloud.warnOfReference('topic', topic.name, topic.at, { what: quote(key), at: placeOf(inRunOfAll, key), hint });
  }
  const project =
    topic.path.project ?? best.source.path.project ?? (cloud.isForeign(source.path) ? undefined : source.path.project);
  return { ...topic, path: { id: topic.path.id, project }, settings, unsettled };
}

const schemasIn = (declarations: readonly TopicDeclaration[]): SchemaDeclaration[] =>
  declarations.flatMap((declaration) => ('source' in declaration ? [] : (declaration.schema ?? [])));

function chooseSchema(cloud: Cloud, { name, at, owner, counting, all }: Resolved): SchemaDeclaration | undefined {
  const [chosen] = sortedBy(
    schemasIn(counting),
    ({ hasSchemaSettings, channel, encoding }) =>
      `${hasSchemaSettings ? 0 : 1}${channel.application === owner ? 0 : 1}${encoding}`,
  );
  // Whatever stands in schemaSettings is reported as any other setting is.
  for (const other of schemasIn(all).filter(({ hasSchemaSettings }) => !hasSchemaSettings)) {
    const schema = cloud.nameOf('schema', other.path);
    if (!chosen) {
      const hint = `If it is wanted, add "schemaSettings: { name: ${schema}, encoding: ${other.encoding} }" to the channel's binding.`;
      cloud.warnOfReference('topic', name, at, { what: `the schema ${quote(schema)}`, at: other.at, hint });
    } else if (schema !== cloud.nameOf('schema', chosen.path)) {
      const message = `Pub/Sub topic ${quote(name)} is given the schemas ${quote(schema)} and ${quote(cloud.nameOf('schema', chosen.path))}.`;
      const hint = 'A topic has one schema. Name the same schema in both places.';
      const related = [{ at: chosen.at, message: 'The other is here.' }];
      cloud.context.report(googleCodes['pubsub-schema-mismatch'], other.at, message, hint, { related });
    }
  }
  return chosen;
}

function modelTopic(cloud: Cloud, topic: Resolved, schemas: ReadonlyMap<string, Schema>): Topic {
  const { context } = cloud;
  const { owner, at, path, settings, all, isAdopted, isInReserve, unsettled = [] } = topic;
  const key = owner && !cloud.isEmulator ? writtenAt(settings, 'kmsKey') : undefined;
  const chosen = chooseSchema(cloud, topic);
  const [enforceable] = all.flatMap((declaration) => ('source' in declaration ? [] : (declaration.enforceable ?? [])));
  return {
    ...cloud.locate('topic', path, at, owner, !owner),
    ...(owner && labelsFor(settings.labels, context.environment.settings.tags)),
    at,
    owner: owner?.name,
    documentedProject: cloud.isForeign(path) ? undefined : path.project,
    placedBy: all.filter((declaration) => declaration.path.project !== undefined && !cloud.isForeign(path)),
    isAdopted,
    isInReserve,
    unsettled,
    settings,
    kmsKey: key && requireVariables(context, key, 'set kmsKey under overrides.pubsubTopic'),
    enforces: chosen && { ...chosen, schema: schemas.get(cloud.nameOf('schema', chosen.path)) as Schema },
    unenforced: schemasIn(all).length === 0 ? enforceable : undefined,
  };
}

export function modelTopics(
  cloud: Cloud,
  declarations: readonly TopicDeclaration[],
  schemas: ReadonlyMap<string, Schema>,
): Map<string, Topic> {
  const resolved = new Map<string, Resolved>();
  for (const [name, all] of groupBy(declarations, ({ path }) => cloud.nameOf('topic', path))) {
    const ownership = resolveOwnership(cloud.context, 'Pub/Sub topic', name, all);
    const path = cloud.agreedPath('topic', ownership.counting[0] as TopicDeclaration, ownership.owner, all);
    const isInReserve = all.every((declaration) => 'source' in declaration && declaration.isInReserve);
    const isAdopted = cloud.adopts('topic', name, ownership.owner, isInReserve);
    resolved.set(name, { ...ownership, name, path, all, isAdopted, isInReserve });
  }
  return new Map(
    Array.from(resolved, ([name, topic]) => [
      name,
      modelTopic(cloud, withInheritance(cloud, topic, resolved), schemas),
    ]),
  );
}

import { codes } from '../../diagnostics/codes';
import type { Position } from '../../diagnostics/position';
import { messagesOn } from '../../documents/operations';
import { writtenAt } from '../../documents/written';
import type { FlowNode } from '../../flow/graph';
import { resolveOwnership } from '../../model/legacy';
import { requireVariables } from '../../model/parameters';
import { layered, picked, placeOf } from '../../shapes';
import { getOrAdd, groupBy, sortedBy } from '../../support/collections';
import { quote } from '../../support/text';
import { block, type Arguments, type Block, type Text } from '../../terraform/values';
import { pubsubTopic, type TopicSettings } from './bindings';
import type { Cloud, Location } from './cloud';
import { googleCodes } from './codes';
import { asDuration } from './duration';
import { labelsFor } from './labels';
import { filledIn, type TopicMention } from './mentions';
import { isEnforceable } from './messages';
import type { Path } from './names';
import type { SchemaRequest } from './schema-requests';
import type { Schema } from './schemas';

export interface Topic extends Location {
  readonly node: FlowNode;
  readonly id: Text;
  readonly at: Position;
  readonly owner?: string;
  /** With the environment's defaults and overrides. */
  readonly settings: TopicSettings;
  /** The name of the schema that it enforces. */
  readonly schema?: string;
}

export interface Enforcement {
  readonly request: SchemaRequest;
  readonly schema: Schema;
}

function schemaBlock({ context }: Cloud, { request, schema }: Enforcement): Block | undefined {
  const { settings, mention, encoding } = request;
  const revision = (key: 'firstRevisionId' | 'lastRevisionId'): string | undefined =>
    settings?.[key] && filledIn(context, mention, settings[key], placeOf(settings, key));
  if (schema.id === undefined) return undefined;
  return block({
    schema: schema.id,
    encoding,
    first_revision_id: revision('firstRevisionId'),
    last_revision_id: revision('lastRevisionId'),
  });
}

function noteIdleSchema({ context }: Cloud, name: string, mentions: readonly TopicMention[]): void {
  const message = mentions.flatMap(({ channel }) => (channel ? messagesOn(channel) : [])).find(isEnforceable);
  if (!message) return;
  const text = `Pub/Sub topic ${quote(name)} does not enforce the schema of ${quote(message.name)}.`;
  context.report(
    codes['no-resource'],
    message.at,
    text,
    "To have it enforced, add schemaSettings with a name or an encoding to the channel's binding.",
  );
}

/** What the documents and the environment say of a topic, before it inherits anything. */
interface Draft {
  readonly owner?: string;
  readonly at: Position;
  readonly path: Path;
  readonly documented: TopicSettings;
  /** Set if it is created for the sake of this subscription's dead letters. */
  readonly deadLettersOf?: TopicMention['deadLettersOf'];
}

function argumentsOf(cloud: Cloud, settings: TopicSettings): Arguments {
  const { allowedPersistenceRegions: regions, messageRetentionDuration } = settings;
  const key = cloud.isEmulator ? undefined : writtenAt(settings, 'kmsKey');
  return {
    message_retention_duration: asDuration(messageRetentionDuration),
    message_storage_policy: regions && block({ allowed_persistence_regions: regions }),
    kms_key_name: key && requireVariables(cloud.context, key, 'set kmsKey under overrides.pubsubTopic'),
  };
}

function noteKey({ context, isEmulator }: Cloud, settings: TopicSettings): void {
  if (settings.kmsKey === undefined || isEmulator) return;
  context.report(
    googleCodes['pubsub-grant-needed'],
    placeOf(settings, 'kmsKey'),
    "Pub/Sub's service agent must be allowed to use this key.",
    'Grant it roles/cloudkms.cryptoKeyEncrypterDecrypter on the key before the first apply.',
  );
}

/** Builds the topics of a run, each when it is first asked for. */
export class Topics {
  private readonly mentions: Map<string, TopicMention[]>;
  private readonly drafts = new Map<string, Draft>();
  private readonly built = new Map<string, Topic>();

  constructor(
    private readonly cloud: Cloud,
    mentions: readonly TopicMention[],
    private readonly enforcements: ReadonlyMap<TopicMention, Enforcement>,
  ) {
    this.mentions = groupBy(mentions, ({ path }) => cloud.nameOf('topic', path));
  }

  of({ path }: TopicMention): Topic {
    const name = this.cloud.nameOf('topic', path);
    return getOrAdd(this.built, name, () => this.build(name));
  }

  private draftOf(name: string): Draft {
    return getOrAdd(this.drafts, name, () => {
      const mentions = this.mentions.get(name) ?? [];
      const { owner, at, settings } = resolveOwnership(this.cloud.context, 'Pub/Sub topic', name, mentions);
      const { path, deadLettersOf } = mentions.find((mention) => mention.at === at) as TopicMention;
      const project = this.cloud.agreedProject('topic', mentions);
      return { owner, at, path: { id: path.id, project }, documented: settings, deadLettersOf };
    });
  }

  /** Dead letters stay in the project and regions, and under the key, that they had. */
  private withInheritance(draft: Draft): Draft {
    const { cloud } = this;
    const { deadLettersOf, at, path, documented } = draft;
    if (!deadLettersOf) return draft;
    const name = cloud.nameOf('topic', deadLettersOf.mention.path);
    const source = this.draftOf(name);
    const settings = cloud.context.environment.tune(pubsubTopic, [name], source.at, source.documented);
    const project =
      path.project ?? deadLettersOf.path.project ?? (cloud.isForeign(source.path) ? undefined : source.path.project);
    const inherited = [
      picked(settings, 'allowedPersistenceRegions', 'kmsKey'),
      picked(deadLettersOf.settings, 'labels'),
    ];
    return {
      ...draft,
      path: { id: path.id, project },
      documented: layered<TopicSettings>(at, ...inherited, documented),
    };
  }

  private enforcementOf(name: string, owner: string | undefined): Enforcement | undefined {
    const mentions = this.mentions.get(name) ?? [];
    const rank = ({ request }: Enforcement): string =>
      `${request.settings ? 0 : 1}${request.mention.application.name === owner ? 0 : 1}${request.encoding}`;
    const [first, ...rest] = sortedBy(
      mentions.flatMap((mention) => this.enforcements.get(mention) ?? []),
      rank,
    );
    if (!first && owner !== undefined) noteIdleSchema(this.cloud, name, mentions);
    for (const { schema, request } of rest) {
      // Two schemaSettings that differ are reported as any other conflict is.
      if (!first || schema === first.schema || request.settings) continue;
      this.cloud.context.report(
        googleCodes['pubsub-schema-mismatch'],
        request.at,
        `Pub/Sub topic ${quote(name)} is given the schemas ${quote(schema.name)} and ${quote(first.schema.name)}.`,
        'A topic has one schema. Name the same in both places.',
        { related: [{ at: first.request.at, message: 'The other is here.' }] },
      );
    }
    return first;
  }

  private build(name: string): Topic {
    const { cloud } = this;
    const { context } = cloud;
    const { owner, at, path, documented } = this.withInheritance(this.draftOf(name));
    const location = cloud.locate('topic', path, at);
    const settings = context.environment.tune(pubsubTopic, [name], at, documented);
    const labelled = owner === undefined ? undefined : labelsFor(context, settings.labels);
    if (owner !== undefined) noteKey(cloud, settings);
    const node = context.node({
      type: 'pubsub-topic',
      kind: 'topic',
      noun: 'Pub/Sub topic',
      name,
      at,
      owner,
      tags: labelled?.tags,
    });
    const enforcement = this.enforcementOf(name, owner);
    const schema = enforcement && schemaBlock(cloud, enforcement);
    const hasBounds = (schema?.args.first_revision_id ?? schema?.args.last_revision_id) !== undefined;
    const resource = context.resource({
      type: 'google_pubsub_topic',
      key: [name],
      at,
      owner,
      node,
      args: {
        name: location.physicalName,
        project: location.project,
        labels: labelled?.labels,
        schema_settings: schema,
        ...(owner !== undefined && argumentsOf(cloud, settings)),
      },
      minimumProviderVersion: hasBounds ? '7.37.0' : undefined,
      ...cloud.identity('topic', location),
    });
    // The id is unknown while a topic is replaced, so that what refers to it is replaced too. The name is not.
    return { ...location, node, id: resource.attribute('id'), at, owner, settings, schema: enforcement?.schema.name };
  }
}

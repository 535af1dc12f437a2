import { codes } from '../../diagnostics/codes';
import type { Position } from '../../diagnostics/position';
import { layered, picked, placeOf } from '../../shapes';
import { groupBy, sortedBy } from '../../support/collections';
import { quote } from '../../support/text';
import type { Resource } from '../../terraform/resource';
import { block, type Block, type Text } from '../../terraform/values';
import type { FlowNode } from '../../topology/flow';
import { resolveOwnership } from '../../topology/ownership';
import { pubsubTopic, type TopicSettings } from './bindings';
import type { Cloud, Location } from './cloud';
import { googleCodes } from './codes';
import { asDuration } from './duration';
import { labelsFor } from './labels';
import { filledIn, type TopicMention } from './mentions';
import { isEnforceable, messagesOn } from './messages';
import type { SchemaRequest } from './schema-requests';
import type { Schema } from './schemas';

export interface Topic extends Location {
  readonly node: FlowNode;
  readonly id: Text;
  readonly at: Position;
  readonly owner?: string;
  readonly resource: Resource;
  /** With the environment's defaults and overrides. */
  readonly settings: TopicSettings;
  /** The name of the schema that it enforces. */
  readonly schema?: string;
}

export interface Enforcement {
  readonly request: SchemaRequest;
  readonly schema: Schema;
}

/** Without google.project, two documents may each create a topic of this name in a project of their own. */
function projectOf(cloud: Cloud, mentions: readonly TopicMention[]): string | undefined {
  const [first, ...rest] = mentions.filter(({ path }) => path.project !== undefined);
  const other = rest.find(({ path }) => first && cloud.projectOf(path) !== cloud.projectOf(first.path));
  if (first && other) {
    const message = `The projects ${quote(other.path.project ?? '')} and ${quote(first.path.project ?? '')} both have a topic ${quote(first.path.id)}, and these would have one Terraform address.`;
    cloud.context.report(
      codes['name-collision'],
      other.at,
      message,
      'Rename one, or synthesize the two projects apart.',
      { related: [{ at: first.at, message: 'The other is here.' }] },
    );
  }
  return first?.path.project;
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
    "To have it enforced, add schemaSettings to the channel's binding.",
  );
}

/** Builds the topics of a run, each when it is first asked for. */
export class Topics {
  private readonly mentions: Map<string, TopicMention[]>;
  private readonly built = new Map<string, Topic>();

  constructor(
    private readonly cloud: Cloud,
    mentions: readonly TopicMention[],
    private readonly enforcements: ReadonlyMap<TopicMention, Enforcement>,
  ) {
    this.mentions = groupBy(mentions, ({ path }) => cloud.nameOf('topic', path));
  }

  /** `sources` are the topics whose dead letters it gets. These stay in the regions, and under the key, that they had. */
  of({ path }: TopicMention, sources: readonly Topic[] = []): Topic {
    const name = this.cloud.nameOf('topic', path);
    const topic = this.built.get(name) ?? this.build(name, this.mentions.get(name) ?? [], sources);
    this.built.set(name, topic);
    return topic;
  }

  private enforcementOf(mentions: readonly TopicMention[], owner: string | undefined): Enforcement | undefined {
    const all = mentions.flatMap((mention) => this.enforcements.get(mention) ?? []);
    return sortedBy(
      all,
      ({
        request: {
          settings,
          mention: { application },
          path,
        },
      }) => `${settings ? 0 : 1}${application.name === owner ? 0 : 1}${path.id}`,
    )[0];
  }

  private build(name: string, mentions: readonly TopicMention[], sources: readonly Topic[]): Topic {
    const { cloud } = this;
    const { context } = cloud;
    const { owner, at, settings: documented } = resolveOwnership(context, 'Pub/Sub topic', name, mentions);
    const location = cloud.locate(
      'topic',
      { id: mentions[0]?.path.id ?? name, project: projectOf(cloud, mentions) },
      at,
    );
    const [source] = sortedBy(sources, (topic) => topic.name);
    const inherited = source && picked(source.settings, 'allowedPersistenceRegions', 'kmsKey');
    const settings = context.environment.tune(
      pubsubTopic,
      [name],
      at,
      layered<TopicSettings>(at, inherited, documented),
    );
    const { labels, tags } =
      owner === undefined ? { labels: undefined, tags: undefined } : labelsFor(context, settings.labels);
    const node = context.node({ type: 'pubsub-topic', kind: 'topic', noun: 'Pub/Sub topic', name, at, owner, tags });
    const enforcement = this.enforcementOf(mentions, owner);
    if (owner !== undefined && !enforcement) noteIdleSchema(cloud, name, mentions);
    const schema = enforcement && schemaBlock(cloud, enforcement);
    const { allowedPersistenceRegions: regions, kmsKey } = settings;
    if (owner !== undefined && kmsKey !== undefined && !cloud.isEmulator) {
      const hint = 'Grant it roles/cloudkms.cryptoKeyEncrypterDecrypter on the key before the first apply.';
      context.report(
        googleCodes['pubsub-grant-needed'],
        placeOf(settings, 'kmsKey'),
        "Pub/Sub's service agent must be allowed to use this key.",
        hint,
      );
    }
    const resource = context.resource({
      type: 'google_pubsub_topic',
      key: [name],
      at,
      owner,
      node,
      args: {
        name: location.physicalName,
        project: location.project,
        labels,
        message_retention_duration: asDuration(settings.messageRetentionDuration),
        message_storage_policy: regions && block({ allowed_persistence_regions: regions }),
        kms_key_name: cloud.isEmulator ? undefined : kmsKey,
        schema_settings: schema,
      },
      minimumProviderVersion: (schema?.args.first_revision_id ?? schema?.args.last_revision_id) ? '7.37.0' : undefined,
      ...cloud.identity('topic', location),
    });
    // The id is unknown while a topic is replaced, so that what refers to it is replaced too. The name is not.
    return {
      ...location,
      node,
      id: resource.attribute('id'),
      at,
      owner,
      resource,
      settings,
      schema: enforcement?.schema.name,
    };
  }
}

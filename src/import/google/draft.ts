import { pathOf } from '../../platforms/google/names';
import { groupBy, sortedBy, sortedUnique } from '../../support/collections';
import { objectOf, type Json, type JsonObject } from '../../support/json';
import { quote } from '../../support/text';
import { textOf } from '../../terraform/arguments';
import { logicalName } from '../../terraform/resource';
import type { Draft, Item } from '../draft';
import { splitPath, type Found } from './inventory';
import { matchSubscriptions } from './match';
import { subscriptionSettings, topicSettings, unlessEmpty, type Namer } from './settings';

const attributionLabel = 'goog-terraform-provisioned';

const nounOf = ({ kind }: Found): string => `Pub/Sub ${kind}`;
const deadLetterTopicOf = ({ args }: Found): Json | undefined => objectOf(args.dead_letter_policy).dead_letter_topic;

/** The projects of an inventory, and what one run can say of them. */
class Projects {
  readonly names: readonly string[];
  /** By kind and name. An address holds no project, so of several namesakes only the first can be adopted. */
  private readonly claimed = new Map<string, string>();
  /** For each topic, the topics to which its subscriptions send dead letters. */
  private readonly forwards: Map<Json | undefined, Found[]>;

  constructor(inventory: readonly Found[]) {
    this.names = sortedUnique(inventory.map(({ project }) => project));
    const named = inventory.flatMap((found) =>
      [found.args.topic, deadLetterTopicOf(found)].flatMap((path) => splitPath(path) ?? []),
    );
    for (const { kind, name, project } of [...inventory, ...named])
      if (this.names.includes(project) && !this.claimed.has(`${kind} ${name}`))
        this.claimed.set(`${kind} ${name}`, project);
    this.forwards = groupBy(inventory.filter(deadLetterTopicOf), ({ args }) => args.topic);
  }

  /** With one project the configuration names it, so that the documents fit any other too. */
  readonly nameOf: Namer = (path) => {
    const parts = splitPath(path);
    return parts && this.names.length === 1 && parts.project === this.names[0] ? parts.name : textOf(path);
  };

  private isShadowed(path: Json | undefined): boolean {
    const { kind, name, project = '' } = splitPath(path) ?? {};
    return this.names.includes(project) && this.claimed.get(`${kind} ${name}`) !== project;
  }

  obstacleOf(found: Found): string | undefined {
    const { kind, project, name, args } = found;
    const apart = `Import the project ${quote(project)} into a folder of its own.`;
    if (this.isShadowed(pathOf(kind, project, name)))
      return `Another project has a ${kind} of this name, and the two would have one Terraform address. ${apart}`;
    if (kind === 'topic') return undefined;
    if (!splitPath(args.topic))
      return 'Its topic was deleted, and it cannot be given another. Read the messages that it still has, and delete it.';
    return this.isShadowed(args.topic)
      ? `Another project has a topic of the same name as its own. ${apart}`
      : undefined;
  }

  deadLetterObstacleOf(found: Found): string | undefined {
    if (this.isShadowed(deadLetterTopicOf(found))) return 'Its dead-letter topic has a namesake in another project';
    // A set's iterator reaches what is added on the way.
    const reached = new Set([deadLetterTopicOf(found)]);
    for (const topic of reached)
      for (const next of this.forwards.get(topic) ?? []) reached.add(deadLetterTopicOf(next));
    return reached.has(found.args.topic) ? 'Its dead letters come back to its own topic' : undefined;
  }
}

function channelsOf(found: Found, settings: JsonObject, { nameOf }: Projects): Pick<Item, 'channel' | 'channelBeside'> {
  const name = nameOf(pathOf(found.kind, found.project, found.name));
  const isTopic = found.kind === 'topic';
  const address = isTopic ? name : nameOf(found.args.topic);
  const infra = { owned: false, subscriptions: { [name]: settings } };
  // The binding's JSON Schema demands schemaSettings, also of a topic that has no schema.
  const noSchema = { name: '', encoding: '' };
  const binding: JsonObject = isTopic ? settings : { 'x-infra': infra };
  return {
    channel: {
      address,
      bindings: { googlepubsub: { ...binding, schemaSettings: binding.schemaSettings ?? noSchema } },
    },
    // A channel of AsyncAPI 2 has no address beside its key, which is taken.
    channelBeside: () => ({
      address,
      bindings: { googlepubsub: isTopic ? settings : { 'x-infra': { name: address, ...infra } } },
    }),
  };
}

function itemOf(found: Found, projects: Projects): Item {
  const { kind, name, address } = found;
  const { [attributionLabel]: attribution, ...tags } = objectOf(found.args.labels) as Record<string, string>;
  const labels = unlessEmpty(tags);
  const args = { ...found.args, labels };
  const {
    settings,
    rest,
    gaps = [],
  } = kind === 'topic'
    ? topicSettings(args, projects.nameOf)
    : subscriptionSettings(args, projects.nameOf, projects.deadLetterObstacleOf(found));
  const needsAgent = settings.deadLetter ?? settings.bigquery ?? settings.cloudStorage ?? objectOf(settings.push).oidc;
  const id = `pubsub-${kind}:${name}`;
  return {
    id,
    noun: nounOf(found),
    name,
    tags,
    ...channelsOf(found, settings, projects),
    fallsBackOn: settings.deadLetter
      ? [`pubsub-topic:${textOf(objectOf(settings.deadLetter).topic).replace(/.*\//, '')}`]
      : [],
    settings: {
      google: unlessEmpty({
        // A grant that is missing today would change what is delivered.
        grantServiceAgent: needsAgent && false,
        attributionLabel: attribution === undefined ? undefined : false,
      }),
      adopt: [id],
      overrides: labels && {
        [kind === 'topic' ? 'pubsubTopic' : 'pubsubSubscription']: { [name]: { asFound: { labels } } },
      },
      terraformArguments: rest && { [`google_pubsub_${kind}.${logicalName([name])}`]: rest },
    },
    formerAddresses: address === undefined ? [] : [address],
    unexpressed: [...gaps, ...found.gaps].map((reason) => ({
      subject: `${nounOf(found)} ${quote(name)}`,
      reason,
    })),
  };
}

export function pubsubDraft(inventory: readonly Found[]): Draft {
  // Each topic is followed by its subscriptions.
  const inOrder = sortedBy(inventory, ({ kind, project, name, args }) =>
    kind === 'topic' ? pathOf(kind, project, name) : `${textOf(args.topic)} ${project} ${name}`,
  );
  const projects = new Projects(inOrder.filter(({ obstacle }) => !obstacle));
  const obstacleOf = (found: Found): string | undefined => found.obstacle ?? projects.obstacleOf(found);
  const adopted = inOrder.filter((found) => !obstacleOf(found));
  const [project, another] = projects.names;
  return {
    platform: 'google',
    items: adopted.map((found) => itemOf(found, projects)),
    settings: { google: another === undefined ? { project } : { ownProjects: projects.names } },
    unexpressed: inOrder.flatMap((found) => {
      const { kind, name } = found;
      const reason = obstacleOf(found);
      return reason
        ? { name, subject: `${nounOf(found)} ${quote(projects.nameOf(pathOf(kind, found.project, name)))}`, reason }
        : [];
    }),
    match: (existing) => matchSubscriptions(existing, adopted),
  };
}

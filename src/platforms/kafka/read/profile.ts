import { deadLettersPart } from '../../../config/profile';
import type { ModelContext } from '../../../model/context';
import { deadLetterDeclaration } from '../../../model/dead-letters';
import { previewOwnership } from '../../../model/ownership';
import { groupBy } from '../../../support/collections';
import { adoptionIdentityOf, internalTopics } from '../topic-rules';
import type { Group, Use } from './operations';
import { inventedTopic, isFixedGroup, type TopicDeclaration } from './topics';

interface Declared {
  readonly uses: readonly Use[];
  readonly topics: readonly TopicDeclaration[];
}

/** A pattern in `adopt` would have Terraform import a topic that nobody has made. */
function isAdoptedUnnamed({ environment }: ModelContext, name: string): boolean {
  const identity = adoptionIdentityOf(name);
  const { adopt } = environment.settings;
  const isNamed = typeof adopt === 'object' && (adopt.includes(name) || adopt.includes(identity.id));
  return environment.adopts(identity) && !isNamed;
}

/** Gives a dead-letter topic to each consumer group whose documents leave that open, if the profile asks for it. */
export function withProfileDeadLetters(context: ModelContext, { uses, topics }: Declared): Declared {
  if (!context.environment.profile(deadLettersPart)) return { uses, topics };
  const declared = groupBy(topics, ({ name }) => name);
  const idOf = ({ operation }: Use, ...names: (string | undefined)[]): string =>
    JSON.stringify([operation.channel.application.name, ...names]);
  const groups = uses.flatMap((use) => use.groups.map((group) => ({ use, ...group })));
  const decided = new Set(groups.flatMap(({ use, id }) => (use.decidesDeadLetters ? idOf(use, use.topic, id) : [])));
  // What other documents make of a topic does not count, so that no other team can take a dead-letter topic away.
  const ownErrorTopics = new Set(
    groups.flatMap(({ use, errorTopics }) => errorTopics.map(({ name }) => idOf(use, name))),
  );
  const needsNone = (use: Use, { id }: Group): boolean =>
    decided.has(idOf(use, use.topic, id)) ||
    use.operation.replyTo !== undefined ||
    internalTopics.has(use.topic) ||
    use.topic.endsWith('.dlq') ||
    ownErrorTopics.has(idOf(use, use.topic));

  const added: TopicDeclaration[] = [];
  const completed = (use: Use, group: Group): Group => {
    if (needsNone(use, group)) return group;
    if (!isFixedGroup(group.id)) return { ...group, obstacle: 'no fixed group' };
    const { at, channel } = use.operation;
    const { name, role, derivedFrom } = inventedTopic(use.topic, group.id, 'dlq', at);
    const topic: TopicDeclaration = {
      name,
      role,
      derivedFrom,
      source: use.topic,
      ...deadLetterDeclaration(channel.application, at),
    };
    if (isAdoptedUnnamed(context, name)) return { ...group, obstacle: 'adoption' };
    // A topic of that name which has an owner already keeps its stack and its settings.
    const others = declared.get(name);
    if (!others || !previewOwnership(others).owner) added.push(topic);
    return { ...group, errorTopics: [...group.errorTopics, topic] };
  };
  const all = uses.map((use) => ({ ...use, groups: use.groups.map((group) => completed(use, group)) }));
  return { uses: all, topics: [...topics, ...added] };
}

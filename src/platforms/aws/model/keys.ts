import type { ModelContext } from '../../../model/context';
import { placeOf } from '../../../shapes';
import { sortedUnique } from '../../../support/collections';
import type { Statement } from '../../aws-common/iam/statements';
import { topicSubject } from '../names';
import { snsEncryptionPart } from '../profile';
import type { TopicPolicy } from './outsiders';
import { hasPart, noteOmission } from './profile';
import type { Topic } from './topics';

/** The key that is created for a topic. Its policy admits those whom the topic's policy lets publish. */
export interface TopicKey {
  readonly services: readonly string[];
  /** The statements of the topic's policy that let users, roles or accounts publish. */
  readonly publishers: readonly Pick<Statement, 'principals' | 'conditions'>[];
  /** False while the key is only prepared. */
  readonly isInUse: boolean;
}

/** The services whose principal bears the name that stands in their ARNs. */
const publishingServices = ['budgets', 'cloudtrail', 'cloudwatch', 'events', 's3', 'ses'];

/** The services that a statement for anyone admits by their ARNs. Nothing if it is not known that those are all. */
function servicesBehind({ conditions }: Statement): string[] | undefined {
  const sources = [...conditions]
    .filter(([operator]) => /^(Arn|String)(Equals|Like)$/.test(operator))
    .flatMap(([, keys]) => [...keys].flatMap(([key, arns]) => (key.toLowerCase() === 'aws:sourcearn' ? arns : [])))
    .map((arn) => arn.split(':')[2] ?? '');
  const areKnown = sources.length > 0 && sources.every((service) => publishingServices.includes(service));
  return areKnown ? sources.map((service) => `${service}.amazonaws.com`) : undefined;
}

/** The conditions on who calls. They hold as well when SNS uses the key for that caller, while those on the network do not. */
function callerConditions({ conditions }: Statement): Statement['conditions'] {
  const kept = [...conditions]
    .filter(([operator]) => /^(Arn|String)(Equals|Like)$|^ForAnyValue:String(Equals|Like)$/.test(operator))
    .map(
      ([operator, keys]) =>
        [operator, new Map([...keys].filter(([key]) => /^aws:Principal(Arn|Account|Org)/i.test(key)))] as const,
    );
  return new Map(kept.filter(([, keys]) => keys.size > 0));
}

type Users = Omit<TopicKey, 'isInUse'>;

/** Who needs the key in order to publish under this statement. Nothing if that cannot be told. */
function usersUnder(statement: Statement): Users | undefined {
  const { principals } = statement;
  const [services = [], identities = []] = [principals.get('Service'), principals.get('AWS')];
  if (!identities.includes('*')) {
    const publisher = { principals: new Map([['AWS', identities]]), conditions: new Map() };
    return { services, publishers: identities.length > 0 ? [publisher] : [] };
  }
  const [behind, conditions] = [servicesBehind(statement), callerConditions(statement)];
  if (behind) return { services: [...services, ...behind], publishers: [] };
  if (conditions.size === 0) return undefined;
  return { services, publishers: [{ principals: new Map([['AWS', ['*']]]), conditions }] };
}

export function keyOf(context: ModelContext, topic: Topic, policy: TopicPolicy | undefined): TopicKey | undefined {
  const { environment } = context;
  const { kmsKey, createKey, archiveDays } = topic.settings;
  if (kmsKey !== undefined || !hasPart(environment, snsEncryptionPart, topic, createKey)) return undefined;
  const { services = [], prepareOnly = false } = environment.profile(snsEncryptionPart) ?? {};
  const allowing = (policy?.statements ?? []).filter(
    ({ effect, actions }) => effect === 'Allow' && actions.includes('sns:Publish'),
  );
  const open = allowing.find((statement) => !usersUnder(statement));
  if (open && !createKey) {
    noteOmission(
      context,
      { owner: topic.owner, at: placeOf(open, 'principal') },
      `${topicSubject(topic)} is not encrypted: this statement does not say who publishes, and a key would refuse them.`,
      'Name the services or accounts as its principal. Or set createKey to true, and list the services under production.snsEncryption.services.',
    );
    return undefined;
  }
  const users = allowing.flatMap((statement) => usersUnder(statement) ?? []);
  return {
    services: sortedUnique([
      ...services,
      ...users.flatMap((each) => each.services),
      ...(policy?.admitsAlarms ? ['cloudwatch.amazonaws.com'] : []),
      // SNS decrypts in its own name when it replays an archive.
      ...(archiveDays && topic.isFifo ? ['sns.amazonaws.com'] : []),
    ]),
    publishers: users.flatMap(({ publishers }) => publishers),
    isInUse: !prepareOnly,
  };
}

/** Whether senders need the use of a created key. Where another run creates the topic, it has this environment's profile. */
export function mayHaveCreatedKey({ environment }: Pick<ModelContext, 'environment'>, topic: Topic): boolean {
  const { kmsKey, createKey } = topic.settings;
  if (kmsKey !== undefined || topic.existing) return false;
  // An adopted topic gets no key, but may have one from an earlier apply.
  return createKey ?? environment.profile(snsEncryptionPart) !== undefined;
}

import { when, type Finding, type ResourceRisks } from '../../../model/risks';
import { compared, judged, type ArgumentVerdict, type Surroundings } from '../../../model/verdicts';
import { isJsonObject, stableJson, type Json, type JsonObject } from '../../../support/json';
import { defaultPartitions, defaultReplicas } from '../topic-rules';
import { assessKey, hasKeyedMessages } from './keys';
import { assessSettings, changedSettings, compacts, possibleRisks } from './topic-settings';

/** What a topic's arguments give. An adopted topic keeps what it has beyond that. */
interface Given {
  readonly isAdopted: boolean;
  readonly partitions: number;
  /** It has as many partitions as it had, if those are more. */
  readonly keepsPartitions: boolean;
  /** Not a number where it keeps its own. */
  readonly replicas: number;
  readonly config: JsonObject;
}

/** The operands of the expressions that an adopted topic has, of which the first stands for what exists. */
function operandsOf(value: Json | undefined): Json[] | undefined {
  const operands = typeof value === 'string' ? /^\$\{(?:max|merge)\((.*)\)\}$/s.exec(value)?.[1] : undefined;
  return operands === undefined ? undefined : (JSON.parse(`[${operands}]`) as Json[]);
}

function configIn(value: Json | undefined): JsonObject {
  return isJsonObject(value)
    ? value
    : (operandsOf(value) ?? []).reduce<JsonObject>((all, operand) => ({ ...all, ...configIn(operand) }), {});
}

const settledByPlan = 'run "asyncapi-tf review" on the plan, which has what the topic has now';

function assessPartitions(was: Given, is: Given, { nodes }: Surroundings): Finding[] {
  if (!(is.partitions > was.partitions)) return [];
  const moved = 'keys map to other partitions for good';
  const uncertain = is.keepsPartitions ? settledByPlan : undefined;
  if (compacts(is.config))
    return when(true, 'delivery', `${moved}, and compaction never removes a key's value from its old one`, uncertain);
  const reason = `${moved}, so a consumer may get a key's new messages before its old ones`;
  const known = [nodes.before, nodes.after].filter((node) => node !== undefined);
  if (known.some(hasKeyedMessages) || is.isAdopted) return when(true, 'delivery', reason, uncertain);
  if (known.length === 0)
    return when(true, 'delivery', reason, 'give the documents, which say whether messages have keys');
  return [
    { risk: 'safe', reason: 'no message declares a key; any keys map to other partitions, and lose their order' },
  ];
}

function assessReplication(was: Given, is: Given): Finding[] {
  const inSync = ({ config }: Given): number => Number(config['min.insync.replicas'] ?? 1);
  const spare = (given: Given): number => given.replicas - inSync(given);
  return [
    ...when(
      is.replicas < was.replicas,
      'data-loss',
      `replicas go from ${was.replicas} to ${is.replicas}, so the loss of fewer brokers loses messages`,
    ),
    ...when(
      inSync(is) < inSync(was),
      'data-loss',
      `a write may be acknowledged by ${inSync(is)} of the replicas, where it took ${inSync(was)}`,
    ),
    ...when(
      inSync(is) > 1 && spare(is) < 1 && spare(is) < spare(was),
      'delivery',
      `${inSync(is)} of ${is.replicas} replicas must be in sync, so writes with acks=all can fail${spare(is) < 0 ? '' : ' while one broker restarts'}`,
    ),
  ];
}

/** What is put on an adopted topic for the first time takes the place of a value that only the broker knows. */
function assessOverwriting(was: Pick<Given, 'replicas' | 'config'>, is: Given): Finding[] {
  const added = changedSettings(was.config, is.config).filter((key) => !Object.hasOwn(was.config, key));
  const reason = (names: string): string =>
    `the adopted topic may have another value for ${names}, which is overwritten`;
  return [
    ...possibleRisks(added, is.config, reason, settledByPlan),
    ...when(
      Number.isNaN(was.replicas) && is.replicas > 0,
      'data-loss',
      `the adopted topic may have more than ${is.replicas} replicas`,
      settledByPlan,
    ),
  ];
}

interface TopicType {
  readonly name: string;
  readonly partitions: string;
  /** Absent if the cluster chooses. */
  readonly replicas?: string;
  /** The other arguments that replace it. */
  readonly replacedBy?: readonly string[];
  readonly verdicts?: readonly ArgumentVerdict[];
  assessSettings?(before: JsonObject, after: JsonObject): Finding[];
}

export function topicRisks(type: TopicType): ResourceRisks {
  const { name, partitions, replicas, replacedBy = [], verdicts = [] } = type;
  const given = (args: JsonObject): Given => ({
    isAdopted: operandsOf(args.config) !== undefined,
    partitions: Number(operandsOf(args[partitions])?.[1] ?? args[partitions]),
    keepsPartitions: operandsOf(args[partitions]) !== undefined,
    replicas: replicas === undefined ? defaultReplicas : Number(args[replicas]),
    config: configIn(args.config),
  });

  function assessChange(before: JsonObject, after: JsonObject, around: Surroundings): Finding[] {
    const [was, written] = [given(before), given(after)];
    const is = written.isAdopted ? { ...written, config: { ...was.config, ...written.config } } : written;
    // The rules cannot rate a setting whose old value is unknown, so they see no change of it.
    const known = was.isAdopted ? { ...was, config: { ...is.config, ...was.config } } : was;
    return [
      ...assessSettings(known.config, is.config),
      ...(type.assessSettings?.(was.config, is.config) ?? []),
      ...assessPartitions(was, is, around),
      ...assessReplication(known, is),
      ...(was.isAdopted && is.isAdopted ? assessOverwriting(was, is) : []),
      ...when(
        (was.isAdopted && !is.isAdopted) || (was.keepsPartitions && !is.keepsPartitions),
        'data-loss',
        'adoption ends, so partitions and settings that the topic has and the documents lack are taken away',
        settledByPlan,
      ),
    ];
  }

  return {
    noun: 'Kafka topic',
    replacedBy: (before, after) => [
      ...[name, ...replacedBy].filter((key) => stableJson(before[key] ?? []) !== stableJson(after[key] ?? [])),
      ...(given(after).partitions < given(before).partitions && !given(after).keepsPartitions ? [partitions] : []),
    ],
    holdsMessages: () => true,
    carriesMessages: true,
    verdicts: [
      compared([name, ...replacedBy].join(' '), 'data-loss'),
      judged(`config ${partitions} ${replicas ?? ''}`, ['data-loss', 'delivery'], assessChange),
      ...verdicts,
    ],
    identifiedBy: [name, partitions, 'config', ...(replicas === undefined ? [] : [replicas])],
    keptIfUnset: ['kafka_cluster', 'rest_endpoint'],
    assessAdoption(after, around) {
      const is = given(after);
      const unknown = {
        ...is,
        partitions: defaultPartitions,
        replicas: replicas === undefined ? is.replicas : NaN,
        // What is left as found is not overwritten.
        config: Object.fromEntries(
          Object.entries(is.config).filter(([key]) => around.ignored?.includes(`config[${JSON.stringify(key)}]`)),
        ),
      };
      return [
        ...assessOverwriting(unknown, is),
        ...assessPartitions(unknown, is, around),
        ...when(
          !is.isAdopted || !is.keepsPartitions,
          'data-loss',
          'the adopted topic may have more partitions or other settings',
          settledByPlan,
        ),
      ];
    },
    assessMessage: (before, after, args) => assessKey(before, after, compacts(given(args).config)),
  };
}

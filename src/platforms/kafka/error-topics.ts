import { codes } from '../../diagnostics/codes';
import type { Position } from '../../diagnostics/position';
import type { Channel } from '../../documents/model';
import type { Value } from '../../input/value';
import type { BuildContext } from '../../model/legacy';
import { deriveName, type Named } from '../../model/names';
import { placeOf } from '../../shapes';
import { quote } from '../../support/text';
import { errorTopic, fillAddressTemplate, type OperationBinding, type TopicSettings } from './bindings';
import { topicNames } from './names';
import { topicSettingsOf, withServerOverrides } from './topic-settings';

/** A topic to which a consumer group moves what it cannot handle. Kafka itself moves nothing. */
export interface ErrorTopic {
  readonly name: string;
  readonly at: Position;
  readonly role: 'retry' | 'dead-letter';
  readonly settings?: TopicSettings;
  readonly derivedFrom?: string;
}

type ZenWaveErrorTopics = NonNullable<OperationBinding['x-error-topics']>;

const retrySuffixes = (count = 0): string[] => Array.from({ length: count }, (_, index) => `retry-${index}`);

/** The group's id, or nothing after saying that a name needs it. */
function fixedGroup({ report }: BuildContext, group: string | undefined, at: Position): string | undefined {
  if (group !== undefined && !group.endsWith('*')) return group;
  const message =
    'Retry and dead-letter topics are named after the consumer group, and this operation has no fixed one.';
  report(codes['missing-field'], at, message, 'Give "groupId" as a string, a const or an enum.');
  return undefined;
}

function fromZenWave(
  context: BuildContext,
  channel: Channel,
  written: ZenWaveErrorTopics,
  topic: Named,
  group?: string,
): ErrorTopic[] {
  const { addressTemplate: template, retryTopics, retry, dlq } = written;
  if (template === undefined) return [];
  const at = placeOf(written, 'addressTemplate');
  const groupId = template.includes('${groupId}') ? fixedGroup(context, group, at) : '';
  if (groupId === undefined) return [];
  const address = topicNames.illegal.test(channel.address) || channel.isDynamic ? topic.name : channel.address;

  const topicsFor = (role: ErrorTopic['role'], suffixes: string[], description: Value | undefined): ErrorTopic[] => {
    const read = description && errorTopic.read(withServerOverrides(context, description));
    const settings = read && topicSettingsOf(context, read);
    return suffixes.flatMap((suffix) => {
      const filled = fillAddressTemplate(template, { groupId, 'channel.address': address, suffix });
      const [first, second] = context.parameters.expand(channel, filled, at, { chosen: topic.chosen });
      if (second) {
        const message = `${quote(template)} gives several names for one topic.`;
        context.report(
          codes['unresolved-parameter'],
          at,
          message,
          'Use only the parameters of the address, or variables.',
        );
      }
      return first ? [{ name: first.text, at, role, settings }] : [];
    });
  };
  // ZenWave leaves out a kind that has no settings. Who describes only retries wants no dead-letter topic.
  return [
    ...topicsFor('retry', retrySuffixes(retryTopics), retry),
    ...topicsFor('dead-letter', dlq || !retry ? ['dlq'] : [], dlq),
  ];
}

function fromInfra(
  context: BuildContext,
  channel: Channel,
  infra: NonNullable<OperationBinding['x-infra']>,
  topic: Named,
  group?: string,
): ErrorTopic[] {
  const derived = (role: ErrorTopic['role'], suffix: string, at: Position): ErrorTopic[] => {
    const id = fixedGroup(context, group, at);
    if (id === undefined) return [];
    const derivedFrom = `${topic.name}.${id}.${suffix}`;
    return [{ name: deriveName(derivedFrom, topicNames), derivedFrom, at, role }];
  };
  const { retryTopics, deadLetterTopic } = infra;
  const retries = retrySuffixes(retryTopics).flatMap((suffix) =>
    derived('retry', suffix, placeOf(infra, 'retryTopics')),
  );
  const at = placeOf(infra, 'deadLetterTopic');
  if (typeof deadLetterTopic !== 'string')
    return [...retries, ...(deadLetterTopic ? derived('dead-letter', 'dlq', at) : [])];
  const names = context.parameters.expand(channel, deadLetterTopic, at, { chosen: topic.chosen });
  return [...retries, ...names.map(({ text }): ErrorTopic => ({ name: text, at, role: 'dead-letter' }))];
}

/** The retry topics and the dead-letter topic of one consumer group on one topic. */
export function readErrorTopics(
  context: BuildContext,
  channel: Channel,
  binding: OperationBinding,
  topic: Named,
  group?: string,
): ErrorTopic[] {
  const zenWave = binding['x-error-topics'] ?? binding['error-topics'];
  const infra = binding['x-infra'];
  if (zenWave && infra && (infra.retryTopics !== undefined || infra.deadLetterTopic !== undefined)) {
    const message = 'Both x-infra and x-error-topics describe the error topics of this operation.';
    context.report(codes['conflicting-settings'], placeOf(infra), message, 'Keep one of the two.');
  }
  const topics = zenWave
    ? fromZenWave(context, channel, zenWave, topic, group)
    : infra
      ? fromInfra(context, channel, infra, topic, group)
      : [];
  const passed = new Set([topic.name]);
  return topics.filter(({ name, at }) => {
    if (!passed.has(name)) return passed.add(name);
    const hint = zenWave ? 'Put ${suffix} in the addressTemplate.' : 'Name another topic.';
    context.report(
      codes['name-collision'],
      at,
      `A failed message would be sent to ${quote(name)}, where it has been before.`,
      hint,
    );
    return false;
  });
}

import type { Channel } from '../../documents/model';
import type { WrittenName } from '../../documents/written';
import type { ModelContext } from '../../model/context';
import { enumOf, parameterPattern, withVariables, type Expansion } from '../../model/parameters';
import { quote } from '../../support/text';
import { solaceCodes } from './codes';

/** Who uses a topic: an application that sends, a queue that subscribes, or an application that does. */
export type TopicUse = 'publish' | 'queue' | 'direct';

const maxBytes = 250;
const maxLevels = 128;

/** Without the prefixes that say how a subscription is served, and not what it matches. */
export const withoutOptions = (topic: string): string => topic.replace(/^(#noexport\/)?(#share\/[^/]+\/)?/, '');

export const isException = (subscription: string): boolean => subscription.startsWith('!');

function refusal(topic: string, use: TopicUse): string | undefined {
  const bytes = Buffer.byteLength(topic);
  if (withoutOptions(topic.replace(/^!/, '')) === '') return 'is empty';
  if (bytes > maxBytes) return `is ${bytes} bytes long`;
  if (topic.split('/').length > maxLevels) return `has more than ${maxLevels} levels`;
  if (/[\p{Cc}\p{Cs}]/u.test(topic)) return 'contains a character that is not printable';
  if (use !== 'direct' && /^(#noexport\/)?#share\//.test(topic))
    return 'is a shared subscription, which only a direct receiver can have';
  return undefined;
}

function suspicion(topic: string, use: TopicUse): [clause: string, hint: string] | undefined {
  if (isException(topic) && use !== 'queue')
    return ['starts with "!", which makes an exception only on a queue', 'Remove it, or receive through a queue.'];
  const levels = withoutOptions(topic.replace(/^!/, '')).split('/');
  if (
    levels.some(
      (level, index) => /\*./.test(level) || (level.includes('>') && (level !== '>' || index < levels.length - 1)),
    )
  )
    return [
      'has a * or > in a place where Solace treats it as plain text',
      'Put * at the end of a level, and > alone in the last one.',
    ];
  if (levels.some((level) => level === '+' || level === '#'))
    return [
      "has MQTT's + or #, which Solace treats as plain text",
      'Write * for one level, and > for all that follow.',
    ];
  if (levels.includes('')) return ['has an empty level, which some clients refuse', 'Remove the slash.'];
  if (/^[#_]/.test(levels[0] ?? ''))
    return ['starts with # or _, which Solace reserves for its own topics', 'Start the topic with another character.'];
  if (use !== 'queue' && levels.some((level) => /^\$client-(username|id)/.test(level)))
    return ['contains a variable that the ACL fills in for each client', 'Write a {parameter}, unless that is meant.'];
  return undefined;
}

/**
 * The level with `*` for its parameters. A wildcard can only end a level, so a parameter with text after it is left
 * to its `enum`, and without one takes the rest of the level with it.
 */
function withWildcard(
  level: string,
  isKnown: (name: string) => boolean,
  hasEnum: (name: string) => boolean,
): { text: string; isWider: boolean } {
  for (const { 0: whole, 1: name = '', index } of level.matchAll(parameterPattern)) {
    const isLast = index + whole.length === level.length;
    if (!isKnown(name) && (isLast || !hasEnum(name))) return { text: `${level.slice(0, index)}*`, isWider: !isLast };
  }
  return { text: level, isWider: false };
}

/** An address or subscription in Solace's own syntax. What Solace would refuse is reported and left out. */
export function topicsOf(
  context: ModelContext,
  channel: Channel,
  { text, at }: WrittenName,
  use: TopicUse,
  chosen: Expansion['chosen'] = new Map(),
): string[] {
  const { environment, parameters, report } = context;
  const isKnown = (name: string): boolean => environment.variables.has(name) || chosen.has(name);
  const levels = text
    .split('/')
    .map((level) => withWildcard(level, isKnown, (name) => enumOf(channel, name).length > 0));
  const template = levels.map((level) => level.text).join('/');
  if (levels.some(({ isWider }) => isWider)) {
    const message = `${quote(text)} becomes ${quote(template)}, since a wildcard can only end a level.`;
    report(solaceCodes['solace-topic-widened'], at, message, 'Give the parameter a level of its own, or an enum.');
  }
  return parameters.expand(channel, template, at, { chosen }).flatMap(({ text: topic }) => {
    const problem = refusal(topic, use);
    if (problem !== undefined) {
      const hint = `Write a topic of at most ${maxBytes} bytes and ${maxLevels} levels, such as orders/*/created.`;
      report(solaceCodes['solace-invalid-topic'], at, `The topic ${quote(topic)} ${problem}.`, hint);
      return [];
    }
    const doubt = suspicion(topic, use);
    if (doubt) report(solaceCodes['solace-suspect-topic'], at, `The topic ${quote(topic)} ${doubt[0]}.`, doubt[1]);
    return [topic];
  });
}

/** A topic that matches at least all of the channel's, for comparisons. Nothing is checked or reported. */
export function looseTopicOf(context: ModelContext, channel: Channel): string {
  const never = (): boolean => false;
  const levels = withVariables(channel.address, context.environment.variables).split('/', maxLevels + 1);
  return levels.map((level) => withWildcard(level, never, never).text.slice(0, maxBytes)).join('/');
}

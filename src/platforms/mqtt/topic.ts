import type { Report } from '../../diagnostics/diagnostics';
import type { Position } from '../../diagnostics/position';
import type { TracedMessage } from '../../flow/graph';
import { TopicFilter, anyLevels, oneLevel, type Level } from '../../flow/topic-filter';
import { parameterPattern, parametersIn } from '../../model/parameters';
import { quote } from '../../support/text';
import { mqttCodes } from './codes';
import type { Target } from './settings';

/** Stands for a `{parameter}` in a level. MQTT forbids this character, so no topic has it. */
export const hole = '\0';

export interface Topic {
  /** As it was written, with variables filled in. */
  readonly text: string;
  /** With its `{parameters}`, and without any `$share/<group>/`. */
  readonly address: string;
  /** With a `hole` for each parameter. `+` and `#` are wildcards. */
  readonly levels: readonly string[];
  /** The name of each hole, in order. */
  readonly parameters: readonly string[];
  /** The group of a shared subscription, with a `hole` for each parameter. */
  readonly share?: string;
  readonly at: Position;
}

/** `described` is a topic worked out from a schema, whose wildcards stand for what the client picks. */
export type Purpose = 'publish' | 'subscribe' | 'described';

export const isWildcard = (level: string): boolean => level === '+' || level === '#';
export const isPartlyOpen = (level: string): boolean => level !== hole && level.includes(hole);

export type Problem = readonly [what: string, hint: string];

function problemOfText(text: string): Problem | undefined {
  if (text === '') return ['is empty', 'Name a topic.'];
  if (/[\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}]/u.test(text))
    return ['contains a control character or an invalid Unicode character', 'Remove it.'];
  if (Buffer.byteLength(text) > 65_535) return ['is longer than 65,535 bytes', 'Shorten it.'];
  if (text !== text.normalize('NFC'))
    return [
      'contains combining characters, which Terraform would normalize into a different topic',
      'Write it in Unicode normal form C.',
    ];
  return undefined;
}

function problemOfLevels({ levels, share }: Topic, purpose: Purpose): Problem | undefined {
  if (share !== undefined && purpose !== 'subscribe')
    return ['is a shared subscription, to which nothing can be published', 'Send to the topic after the group.'];
  if (share !== undefined && (!/^[^+#]+$/.test(share) || levels.join('/') === ''))
    return ['is not a valid shared subscription', 'Write $share/GROUP/TOPIC, with no wildcard in the group.'];
  if (levels.some((level) => /[+#]/.test(level) && !isWildcard(level)))
    return ['has a wildcard in a part of a level', 'Let + or # stand alone between slashes.'];
  if (levels.slice(0, -1).includes('#')) return ['has # before its last level', 'Use + for a single level.'];
  if (purpose === 'publish' && levels.some(isWildcard))
    return ['is published to, so it cannot have a wildcard', 'Use a {parameter} for each level that varies.'];
  return undefined;
}

export function reportTopic(report: Report, text: string, at: Position, [what, hint]: Problem): undefined {
  report(mqttCodes['mqtt-invalid-topic'], at, `The topic ${quote(text)} ${what}.`, hint);
  return undefined;
}

/** Nothing after reporting what MQTT refuses in it. */
export function readTopic(text: string, purpose: Purpose, at: Position, report: Report): Topic | undefined {
  const unreadable = problemOfText(text);
  if (unreadable) return reportTopic(report, text, at, unreadable);
  const [prefix = '', group] = /^\$share\/((?:\{[^{}]+\}|[^/])*)\/?/.exec(text) ?? [];
  const address = text.slice(prefix.length);
  const topic = {
    text,
    address,
    levels: address.replace(parameterPattern, hole).split('/'),
    parameters: parametersIn(address),
    share: group?.replace(parameterPattern, hole),
    at,
  };
  const problem = problemOfLevels(topic, purpose);
  if (problem) return reportTopic(report, text, at, problem);
  return topic;
}

/** The levels with each hole filled. Returning `hole` leaves it open. */
export function filledLevels({ levels, parameters }: Topic, fill: (parameter: string) => string): string[] {
  let next = 0;
  return levels.map((level) => level.replaceAll(hole, () => fill(parameters[next++] ?? '')));
}

/** The narrowest MQTT filter for these levels. MQTT has no wildcard for a part of one. */
export function filterText(levels: readonly string[]): string {
  return levels.map((level) => (level.includes(hole) ? '+' : level)).join('/');
}

/** The parameters that are only a part of their level. */
export function partialParameters(address: string): string[] {
  return Array.from(address.matchAll(parameterPattern))
    .filter(({ 0: whole, index }) => (address[index - 1] ?? '/') + (address[index + whole.length] ?? '/') !== '//')
    .map(([, name = '']) => name);
}

/** On AWS IoT Core, unlike in the standard, `a/#` does not match `a`. */
function matchingLevels({ levels }: Topic, target: Target): Level[] {
  return levels.flatMap((level): Level[] => {
    if (level === '#') return target === 'aws-iot' ? [oneLevel, anyLevels] : [anyLevels];
    if (level === '+') return [oneLevel];
    return [level.includes(hole) ? { prefix: level.slice(0, level.indexOf(hole)) } : level];
  });
}

/** A filter that starts with a wildcard matches no topic that starts with `$`. */
export class MqttFilter extends TopicFilter {
  readonly pattern: readonly Level[];

  constructor(topic: Topic, target: Target) {
    const levels = matchingLevels(topic, target);
    super(topic.levels.join('/').replaceAll(hole, '+'), '/', levels);
    this.pattern = levels;
  }

  private spares(topic: string): boolean {
    return /^[+#]/.test(this.text) && topic.startsWith('$');
  }

  override stops(message: TracedMessage): string | undefined {
    if (!this.spares(message.routingKey ?? '')) return super.stops(message);
    return `${quote(this.text)} starts with a wildcard, which matches no topic that starts with $`;
  }

  override overlaps(other: TopicFilter): boolean {
    const isSpared = this.spares(other.text) || (other instanceof MqttFilter && other.spares(this.text));
    return !isSpared && super.overlaps(other);
  }
}

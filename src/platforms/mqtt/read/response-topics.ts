import type { Value } from '../../../input/value';
import { listedValues } from '../../../schemas/payload';
import { text } from '../../../shapes';
import { isDefined } from '../../../support/collections';

/** An escape, a class, or any other one character. */
const token = /\\.|\[(?:\\.|[^\]\\])*\]|./gs;
const isSlash = (piece: string): boolean => piece === '/' || piece === '\\/';
const isQuantifier = (piece = ''): boolean => /^[?*+{]$/.test(piece);
const isLiteral = (piece: string): boolean => /^(\\[^\w+#{}]|[^\\.[\]()|?*+{}^$#])$/.test(piece);

function mayMatchSlash(piece: string): boolean {
  if (piece.length === 1) return piece === '.' || piece === '/';
  if (piece.startsWith('\\')) return !/^\\([wds]|[^\w/])$/.test(piece);
  try {
    // One class tested against one character, so a hostile pattern cannot make this slow.
    return new RegExp(piece).test('/');
  } catch {
    return true;
  }
}

/**
 * An MQTT filter for all the topics that a regular expression matches as a whole: `+` for a level that varies, and
 * `#` from where the levels can no longer be counted. Nothing unless the first level is literal.
 */
export function filterOfPattern(pattern: string): string | undefined {
  const pieces = pattern.match(token) ?? ([] as string[]);
  if (pieces[0] === '^') pieces.shift();
  if (pieces.at(-1) === '$') pieces.pop();
  const levels: string[][] = [[]];
  let depth = 0;
  for (const [index, piece] of pieces.entries()) {
    if (piece === '|' && depth <= 0) return undefined;
    depth += piece === '(' ? 1 : piece === ')' ? -1 : 0;
    if (isSlash(piece) && depth === 0 && !isQuantifier(pieces[index + 1])) levels.push([]);
    else levels.at(-1)?.push(piece);
  }
  const filter: string[] = [];
  for (const level of levels) {
    if (level.every((piece) => isLiteral(piece) && !isSlash(piece)))
      filter.push(level.map((piece) => piece.at(-1)).join(''));
    else if (filter.length === 0) return undefined;
    else if (level.some(mayMatchSlash)) return [...filter, '#'].join('/');
    else filter.push('+');
  }
  return filter.join('/');
}

export interface ResponseTopic {
  readonly text: string;
  readonly isDescribed: boolean;
}

/** `responseTopic` is a topic or a schema for one. Empty if the schema allows any. */
export function responseTopicsOf(value: Value): ResponseTopic[] {
  const written = value.kind === 'map' ? listedValues(value) : [value];
  const topics = written.map((topic) => text.read(topic)).filter(isDefined);
  if (topics.length > 0) return topics.map((topic) => ({ text: topic, isDescribed: false }));
  const pattern = value.get('pattern').text;
  const filter = pattern === undefined ? undefined : filterOfPattern(pattern);
  return filter === undefined ? [] : [{ text: filter, isDescribed: true }];
}

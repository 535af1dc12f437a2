import { parameterPattern } from '../../model/parameters';
import { sortedUnique } from '../../support/collections';
import { escapeRegExp } from '../../support/text';
import { wordsOf } from './filters';

// RabbitMQ's permissions and policies are regular expressions that match anywhere in a name, unless anchored.

export const noName = '^$';

/** `^$` would let the empty routing key through. */
export const noKey = '^(?!)$';

export function anyOf(alternatives: Iterable<string>, otherwise = noName): string {
  const all = sortedUnique(alternatives);
  return all.length === 0 ? otherwise : all.length === 1 ? `^${all[0]}$` : `^(${all.join('|')})$`;
}

/** Undoes `anyOf`. An expression of another form is its own only alternative. */
export function alternativesOf(expression: string): string[] {
  if (['', noName, noKey].includes(expression)) return [];
  if (!expression.startsWith('^') || !expression.endsWith('$')) return [expression];
  const isGroup = expression.startsWith('^(') && expression.endsWith(')$');
  const alternatives = [''];
  let depth = 0;
  for (const [token] of expression.slice(isGroup ? 2 : 1, isGroup ? -2 : -1).matchAll(/\\.|./gs)) {
    if (token === '(') depth++;
    if (token === ')' && --depth < 0) return [expression.slice(1, -1)];
    if (token !== '|' || depth > 0) alternatives[alternatives.length - 1] += token;
    else if (isGroup) alternatives.push('');
    else return [expression];
  }
  return alternatives;
}

/** Text in which each `{parameter}` stands for what `parameter` matches. */
export function templateExpression(template: string, parameter: string): string {
  return template
    .split(parameterPattern)
    .map((part, index) => (index % 2 === 0 ? escapeRegExp(part) : parameter))
    .join('');
}

/**
 * The routing keys that a topic pattern stands for. For reading, RabbitMQ tests the key of a new binding as text,
 * so one word must not admit `#`.
 */
export function keyExpression(pattern: string, permission: 'write' | 'read'): string {
  const character = permission === 'write' ? '[^.]' : '[^.#]';
  const words = wordsOf(pattern).filter((word, index, all) => word !== '#' || all[index - 1] !== '#');
  if (words.length === 1 && words[0] === '#') return '.*';
  return words
    .map((word, index) => {
      if (word === '#') return index === 0 ? '(.*\\.)?' : '(\\..*)?';
      const dot = index === 0 || (index === 1 && words[0] === '#') ? '' : '\\.';
      return dot + (word === '*' ? `${character}*` : templateExpression(word, `${character}+`));
    })
    .join('');
}

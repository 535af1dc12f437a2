import { createHash } from 'node:crypto';

export function shortHash(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 8);
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/** Whether the text fits a pattern in which `*` stands for any run of characters. Never backtracks. */
export function matchesWildcard(pattern: string, text: string): boolean {
  if (!pattern.includes('*')) return text === pattern;
  const [first = '', ...rest] = pattern.split('*');
  const last = rest.pop() ?? '';
  if (!text.startsWith(first)) return false;
  let position = first.length;
  for (const part of rest) {
    const found = text.indexOf(part, position);
    if (found < 0) return false;
    position = found + part.length;
  }
  return text.length - last.length >= position && text.endsWith(last);
}

/** Quotes a user's text for a message, shortened if need be. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 120 ? `${text.slice(0, 117)}...` : text);
}

/** `a`, `a or b`, `a, b or c`. */
export function listed(items: readonly string[], conjunction: 'and' | 'or' = 'or'): string {
  const shown = items.length > 12 ? [...items.slice(0, 11), `${items.length - 11} more`] : items;
  return shown.length < 2 ? shown.join('') : `${shown.slice(0, -1).join(', ')} ${conjunction} ${shown.at(-1)}`;
}

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${count} ${count === 1 ? noun : plural}`;
}

/** Drops `user:password@` from anything that looks like a URL or a host. */
export function withoutLogins(text: string): string {
  if (!text.includes('@')) return text;
  return text
    .replace(/(:\/\/)[^\s"']{0,512}@(?=[\w[{])/g, '$1')
    .replace(/(^|[\s"'=])(?!(?:serviceAccount|mailto|arn):)[^\s"':@/]{1,128}:[^\s"']{1,256}@(?=[\w[{])/g, '$1');
}

/** The source of a regular expression for the name of a URL's parameter whose value is a secret. */
export const secretParameterName = String.raw`(?<=[?&])([\w-]*(?:token|secret|password|key|signature)|sig|code)`;

const secretInText = new RegExp(`${secretParameterName}=[^&#\\s"']+`, 'gi');

/** A message about URLs, with no login and no value of a parameter such as `token`. */
export const withoutUrlSecrets = (text: string): string => withoutLogins(text).replace(secretInText, '$1=');

export const shortened = (text: string, length: number): string =>
  text.length > length ? `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, '')}…` : text;

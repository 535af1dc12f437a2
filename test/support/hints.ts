import { parse } from 'yaml';

const isMapping = (data: any) => typeof data === 'object' && data !== null && !Array.isArray(data);

export function merged(base: any, patch: any): any {
  if (!isMapping(base) || !isMapping(patch)) return patch;
  return { ...base, ...Object.fromEntries(Object.keys(patch).map((key) => [key, merged(base[key], patch[key])])) };
}

/** The first lines that a hint gives, as data. */
export const linesIn = (hint: string) => parse(`{ ${/`([^`]+)`/.exec(hint)![1]} }`);

/** The 3.x document after doing what the hint says. */
export function following(document: any, hint: string) {
  const [, kind, key] = /` to (channel|operation) "([^"]+)"/.exec(hint)!;
  return merged(document, { [`${kind}s`]: { [key!]: linesIn(hint) } });
}

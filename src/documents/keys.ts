import { codes } from '../diagnostics/codes';
import { suggestOrMove } from '../diagnostics/nearest';
import type { Value } from '../input/value';
import { own } from '../support/collections';
import { quote } from '../support/text';
import { channelInfra, documentInfra } from './infra';
import type { ReadingOptions } from './reading';

type Level = 'root' | 'channel' | 'operation';

const words = (text: string): string[] => text.split(' ');

const root = words('asyncapi id info servers defaultContentType channels components $schema tags externalDocs');
const described = words('title summary description tags externalDocs bindings messages');
const keys: Record<2 | 3, Record<Level, readonly string[]>> = {
  2: {
    root,
    channel: words('description servers subscribe publish parameters bindings deprecated'),
    operation: words('operationId summary description security tags externalDocs bindings traits message'),
  },
  3: {
    root: [...root, 'operations'],
    channel: [...described, ...words('address servers parameters')],
    operation: [...described, ...words('action channel security traits reply')],
  },
};

/** The keys under which the other major version has its operations. `checkVersionMix` reports them. */
export const otherVersionsOperations = {
  2: { level: 'root', keys: ['operations'] },
  3: { level: 'channel', keys: ['publish', 'subscribe'] },
} as const;

/** What a version has in place of a key of the other. */
const replacements: Record<2 | 3, Readonly<Record<string, string>>> = {
  2: {
    address: "the channel's key is its address",
    messages: 'an operation has one "message", which may hold a "oneOf"',
    action: '"subscribe" sends and "publish" receives',
    channel: 'an operation stands inside its channel',
  },
  3: { operationId: "the operation's key is its id", message: 'write "messages"' },
};

const messageKeys = words('payload headers contentType schemaFormat correlationId examples');
const componentKeys = words('schemas messages securitySchemes parameters messageTraits operationTraits');

function homeOf(key: string, level: Level, major: 2 | 3, options: ReadingOptions): string | undefined {
  const other = major === 2 ? 3 : 2;
  const replacement = level === 'root' ? undefined : own(replacements[major], key);
  if (replacement) return `That is a key of AsyncAPI ${other}.x. In ${major}.x, ${replacement}.`;
  if (keys[other][level].includes(key))
    return `That is a key of AsyncAPI ${other}.x. To keep it in a ${major}.x document, start its name with x-.`;
  if (level === 'root' && componentKeys.includes(key)) return 'Move it under "components".';
  if (level === 'root' && ['title', 'version', 'description'].includes(key)) return 'Move it under "info".';
  if (level !== 'root' && messageKeys.includes(key)) return 'Move it into a message.';
  if (Object.hasOwn(level === 'root' ? documentInfra.fields : channelInfra.fields, key))
    return `Move it under the ${level === 'root' ? 'root' : 'channel'}'s x-infra.`;
  const home = (['channel', 'operation', 'root'] as const).find((candidate) => keys[major][candidate].includes(key));
  return home ? `Move it to the ${home}.` : options.homeOf(key, level);
}

/** A slip in the structure, such as `adress` or `binding`, would change or drop resources without a word. */
export function checkKeys(value: Value, level: Level, major: 2 | 3, options: ReadingOptions): void {
  const { node } = value;
  if (node?.kind !== 'map') return;
  const known = keys[major][level];
  const mixed = otherVersionsOperations[major];
  for (const key of node.entries.keys()) {
    if (known.includes(key) || (key.startsWith('x-') && !/^x-?infra./.test(key))) continue;
    if (mixed.level === level && mixed.keys.some((other) => other === key)) continue;
    const at = value.silent().get(key).keyAt;
    if (/^bindings?$/i.test(key) && known.includes('bindings')) {
      value.report(codes['misspelt-bindings'], at, `${quote(key)} is not an AsyncAPI key.`, 'Write "bindings".');
      continue;
    }
    const otherwise = 'If it is for people or another tool, start its name with x-.';
    const hint = suggestOrMove(key, [...known, 'x-infra'], homeOf(key, level, major, options), otherwise);
    value.report(codes['unknown-key'], at, `${quote(key)} is not an AsyncAPI key here, and has no effect.`, hint);
  }
}

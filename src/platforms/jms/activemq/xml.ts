import { sortedBy } from '../../../support/collections';

export type Attributes = Readonly<Record<string, string | undefined>>;

const entities = new Map([
  ['&', '&amp;'],
  ['<', '&lt;'],
  ['>', '&gt;'],
  ['"', '&quot;'],
]);
const characters = new Map(Array.from(entities, ([character, entity]) => [entity, character]));

const escaped = (text: string): string => text.replace(/[&<>"]/g, (character) => entities.get(character) ?? character);

/** The lines of an element. Attributes are sorted, as Amazon MQ hands them back: any other order would plan a change each time. */
export function element(name: string, attributes: Attributes, children: readonly string[] = []): string[] {
  const written = sortedBy(Object.entries(attributes), ([key]) => key).flatMap(([key, value]) =>
    value === undefined ? [] : ` ${key}="${escaped(value)}"`,
  );
  const start = `<${name}${written.join('')}`;
  return children.length === 0 ? [`${start}/>`] : [`${start}>`, ...children.map((line) => `  ${line}`), `</${name}>`];
}

/** Elements without attributes, each in the one before. Nothing if there is nothing to put in them. */
export function nested(names: readonly string[], children: readonly string[]): string[] {
  return children.length === 0
    ? []
    : names.reduceRight<string[]>((inner, name) => element(name, {}, inner), [...children]);
}

/** The attributes of each element of that name, in XML that `element` wrote or Amazon MQ handed back. */
export function attributesOfEach(name: string, xml: string): Map<string, string>[] {
  const tags = xml.split('<').filter((tag) => tag.startsWith(name) && /^\s/.test(tag.slice(name.length)));
  return tags.map((tag) => {
    const pairs = Array.from(tag.matchAll(/\s(\w+)="([^"]*)"/g), ([, key = '', value = '']): [string, string] => [
      key,
      value.replace(/&\w{2,4};/g, (entity) => characters.get(entity) ?? entity),
    ]);
    return new Map(pairs);
  });
}

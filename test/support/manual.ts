import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { repository } from './project';

export const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(repository, 'docs'), { recursive: true, encoding: 'utf8' })
    .filter((path) => path.endsWith('.md'))
    .map((path) => `docs/${path}`)
    .sort(),
];

/** The fenced blocks of a page, in order. Those in a list item lose its indentation. */
export const blocksOf = (page: string) =>
  Array.from(
    readFileSync(join(repository, page), 'utf8').matchAll(/^( *)```(\w+)\n(.*?)^\1```/gms),
    ({ 1: indent, 2: language, 3: text, input, index }) => ({
      language: language!,
      text: text!.replace(new RegExp(`^${indent}`, 'gm'), ''),
      section: input.lastIndexOf('\n##', index),
    }),
  );

/** A YAML block names its file in a comment on its first line. */
export const fileOf = (text: string) => /^# (\S+\.yaml)\n/.exec(text)?.[1];

const isConfig = (text?: string) => text?.startsWith('# asyncapi-tf.yaml') ?? false;

const blocks = pages.flatMap((page) => {
  const yaml = blocksOf(page).filter(({ language }) => language === 'yaml');
  const texts = yaml.map(({ text }) => text);
  return yaml.map(({ text, section }, index) => ({
    name: `${page}, block ${index + 1}`,
    text,
    file: fileOf(text),
    /** The page's files but its configuration, each as it was last shown up to here, or else as it is shown later. */
    files: Object.fromEntries(
      [...texts, ...texts.slice(0, index + 1)].flatMap((each) =>
        fileOf(each) && !isConfig(each) ? [[fileOf(each)!, each]] : [],
      ),
    ),
    config: isConfig(texts[index - 1]) && yaml[index - 1]!.section === section ? texts[index - 1] : undefined,
  }));
});

/** The whole documents in the manual, each with the configuration that stands just before it in its section. */
export const documents = blocks.filter(({ text }) => text.startsWith('asyncapi:'));
export const configs = blocks.filter(({ text }) => isConfig(text));
/** The documents that name their file, and may refer to others on their page. */
export const namedDocuments = blocks.flatMap(({ file, ...block }) =>
  file && /^asyncapi:/m.test(block.text) ? { ...block, file } : [],
);

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { repository } from './project';

export const pages = [
  'README.md',
  ...readdirSync(join(repository, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

const isConfig = (text?: string) => text?.startsWith('# asyncapi-tf.yaml') ?? false;

const blocks = pages.flatMap((page) => {
  const markdown = readFileSync(join(repository, page), 'utf8');
  const texts = Array.from(markdown.matchAll(/^```yaml\n(.*?)^```/gms), ([, text]) => text!);
  return texts.map((text, index) => ({
    name: `${page}, block ${index + 1}`,
    text,
    config: isConfig(texts[index - 1]) ? texts[index - 1] : undefined,
  }));
});

/** The whole documents in the manual, each with the configuration that stands just before it. */
export const documents = blocks.filter(({ text }) => text.startsWith('asyncapi:'));
export const configs = blocks.filter(({ text }) => isConfig(text));

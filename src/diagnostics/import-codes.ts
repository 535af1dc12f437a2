import { catalogue } from './catalogue';

export const importCodes = catalogue({
  'unusable-source': ['fatal', 'A source of `import` cannot be reached or read, or is of no known kind.'],
  'assumed-vhost': ['warning', 'A RabbitMQ definitions file does not name its virtual host, so `/` is taken.'],
  'nothing-to-import': ['fatal', 'The sources have nothing that is selected and can be expressed.'],
  'unused-pattern': ['warning', 'A pattern of `--only`, or the tag of `--split-by-tag`, fits nothing in the sources.'],
  'output-exists': ['fatal', 'A file that `import` would write is there already, so it writes none.'],
  'incomplete-import': [
    'warning',
    '`import --strict` lists something that it left out, or a disagreement with the documents.',
  ],
});

import { catalogue } from './catalogue';

export const importCodes = catalogue({
  'unusable-source': ['fatal', 'A source of `import` cannot be reached or read, or is of no known kind.'],
  'nothing-to-import': ['fatal', 'The sources have nothing that is selected and can be expressed.'],
  'output-exists': ['fatal', 'A file that `import` would write is there already, so it writes none.'],
  'incomplete-import': [
    'note',
    '`import` lists something that it left out, or a disagreement with the documents. With `--strict`, a warning.',
  ],
});

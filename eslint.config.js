const js = require('@eslint/js');
const typescript = require('typescript-eslint');

const cdktf = { group: ['cdktf', 'constructs', '@cdktf/*'], message: 'Only stacks/ imports CDKTF or a provider.' };
const parser = { group: ['@asyncapi/parser', '@asyncapi/parser/*'], message: 'Only src/documents imports the parser.' };
const stacks = { regex: '^(\\.\\./)+stacks(/|$)', message: 'Imports run one way: cli, stacks, src.' };
const cli = { regex: '^(\\.\\./)+cli(/|$)', message: 'Imports run one way: cli, stacks, src.' };

const forbid = (files, ...patterns) => ({ files, rules: { 'no-restricted-imports': ['error', { patterns }] } });

module.exports = typescript.config(
  { ignores: ['dist', 'examples/library/build', 'coverage', '**/cdktf.out'] },
  js.configs.recommended,
  typescript.configs.strict,
  {
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/consistent-type-imports': ['error', { disallowTypeAnnotations: false }],
      // Heavy modules are loaded where they are first needed, and constructs are synchronous.
      '@typescript-eslint/no-require-imports': 'off',
    },
  },
  {
    files: ['{src,stacks,cli}/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  forbid(['cli/**'], cdktf, parser),
  forbid(['stacks/**'], cli, parser),
  forbid(['src/**'], cli, stacks, cdktf, parser),
  forbid(['src/documents/**'], cli, stacks, cdktf),
  {
    files: ['test/**'],
    rules: { '@typescript-eslint/no-explicit-any': 'off', '@typescript-eslint/no-non-null-assertion': 'off' },
  },
  { files: ['**/*.js'], languageOptions: { sourceType: 'commonjs', globals: require('globals').node } },
);

const { dirname, join, relative, sep } = require('node:path');
const js = require('@eslint/js');
const typescript = require('typescript-eslint');

/** Imports run one way, down this list. The folders of one row do not import each other. */
const layers = [
  ['cli'],
  ['stacks'],
  ['src/review', 'src/import'],
  ['src/compile'],
  ['src/platforms'],
  ['src/model'],
  ['src/flow'],
  ['src/terraform'],
  ['src/documents'],
  ['src/config'],
  ['src/schemas'],
  ['src/shapes'],
  ['src/input'],
  ['src/diagnostics'],
  ['src/support'],
];

/** The other folders of src/platforms that a platform may import. */
const ridesOn = {
  aws: ['aws-common'],
  gateway: ['aws', 'aws-common'],
  jms: ['aws', 'aws-common', 'solace'],
  kafka: ['aws-common'],
  mqtt: ['aws-common'],
};

const isIn = (path, folder) => path === folder || path.startsWith(`${folder}/`);
const platformOf = (path) => /^src\/platforms\/(?!index$)([^/]+)/.exec(path)?.[1];

function layerProblem(from, to) {
  const [own, other] = [from, to].map((path) => layers.flat().find((folder) => isIn(path, folder)));
  const depthOf = (folder) => layers.findIndex((row) => row.includes(folder));
  if (!own) return 'This folder needs a place among the layers in eslint.config.js.';
  if (own !== other && other && depthOf(other) <= depthOf(own)) return `${own} may not import ${other}.`;
  const [platform, base] = [platformOf(from), platformOf(to)];
  if (platform && other === own && base !== platform && !ridesOn[platform]?.includes(base))
    return `The platform ${platform} does not ride on ${base ?? 'all others'}.`;
  return undefined;
}

const layersRule = {
  create(context) {
    const fromRoot = (path) => relative(__dirname, path).split(sep).join('/').replace(/\.ts$/, '');
    const check = (node) => {
      if (typeof node?.value !== 'string' || !node.value.startsWith('.')) return;
      const target = join(dirname(context.filename), node.value);
      const message = layerProblem(fromRoot(context.filename), fromRoot(target));
      if (message) context.report({ node, message });
    };
    return {
      'ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration': ({ source }) =>
        check(source),
      'CallExpression[callee.name="require"]': (call) => check(call.arguments[0]),
    };
  },
};

const cdktf = { group: ['cdktf', 'constructs', '@cdktf/*'], message: 'Only stacks/ loads CDKTF or a provider.' };
const parser = { group: ['@asyncapi/parser', '@asyncapi/parser/*'], message: 'Only src/documents imports the parser.' };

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
    plugins: { local: { rules: { layers: layersRule } } },
    rules: {
      'local/layers': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  forbid(['cli/**', 'src/**'], cdktf, parser),
  forbid(['stacks/**'], parser),
  forbid(['src/documents/**'], cdktf),
  forbid(['src/terraform/providers/**'], { ...cdktf, allowTypeImports: true }, parser),
  {
    files: ['test/**'],
    rules: { '@typescript-eslint/no-explicit-any': 'off', '@typescript-eslint/no-non-null-assertion': 'off' },
  },
  { files: ['**/*.js'], languageOptions: { sourceType: 'commonjs', globals: require('globals').node } },
);

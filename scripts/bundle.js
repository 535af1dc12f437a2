// Writes dist/asyncapi-tf.cjs: the command as one file that runs on bare Node, with the licences of what is in it.
const { readFileSync, readdirSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { build } = require('esbuild');
const ts = require('typescript');
const { name, version } = require('../package.json');

const root = join(__dirname, '..');

/** The commands read the version from a path that holds only from dist/cli. */
const ownVersion = {
  name: 'own-version',
  setup(bundler) {
    bundler.onResolve({ filter: /^\.\.\/\.\.\/package\.json$/ }, ({ path, importer }) =>
      importer.startsWith(join(root, 'cli')) ? { path, namespace: 'version' } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'version' }, () => ({
      contents: JSON.stringify({ version }),
      loader: 'json',
    }));
  },
};

/**
 * In Node 20, `{ ...a, b }` gives each result a hidden class of its own, which slows all code that reads it. With
 * `{ ...null, ...a, b }`, which means the same, the results share one. That saves a fifth of a large run.
 */
function withSharedClasses(code) {
  const starts = [];
  const visit = (node) => {
    if (ts.isObjectLiteralExpression(node) && node.properties.length > 1 && ts.isSpreadAssignment(node.properties[0]))
      starts.push(node.properties.pos);
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile('bundle.js', code, ts.ScriptTarget.Latest));
  return [0, ...starts].map((start, index) => code.slice(start, starts[index])).join('...null,');
}

function noticeOf(folder) {
  const manifest = JSON.parse(readFileSync(join(root, folder, 'package.json'), 'utf8'));
  const file = readdirSync(join(root, folder)).find((entry) => /^licen[cs]e/i.test(entry));
  if (!file) throw new Error(`${manifest.name} has no licence file, so it cannot be bundled.`);
  return `${manifest.name} ${manifest.version}\n\n${readFileSync(join(root, folder, file), 'utf8').trim()}`;
}

async function bundle() {
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    entryPoints: ['cli/main.ts'],
    bundle: true,
    platform: 'node',
    target: 'node20.9',
    external: ['@asyncapi/parser', '@aws-sdk/*'],
    plugins: [ownVersion],
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    legalComments: 'none',
    metafile: true,
    write: false,
  });
  const packages = Object.keys(metafile.inputs).flatMap(
    (path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? [],
  );
  const notices = [`${name} ${version} holds these packages.`, ...[...new Set(packages)].sort().map(noticeOf)];
  const comment = `/*!\n${notices.join('\n\n----\n\n').replaceAll('*/', '* /')}\n*/\n`;
  writeFileSync(join(root, 'dist/asyncapi-tf.cjs'), withSharedClasses(outputFiles[0].text) + comment, { mode: 0o755 });
}

bundle().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});

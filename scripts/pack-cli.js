// Packs asyncapi-tf-cli: the single file and the editor schemas, with no dependencies. Usage: npm run pack:cli -- [FOLDER]
const { execSync } = require('node:child_process');
const { cpSync, mkdtempSync, renameSync, rmSync, writeFileSync } = require('node:fs');
const { join, resolve } = require('node:path');
const { name, version, keywords, engines } = require('../package.json');

const root = join(__dirname, '..');
const destination = resolve(process.argv[2] ?? '.');
const folder = mkdtempSync(join(destination, '.pack-cli-'));
try {
  const manifest = {
    name: `${name}-cli`,
    version,
    description: 'Terraform for the messaging that your AsyncAPI documents describe: the command alone, as one file',
    keywords,
    engines,
    bin: { [name]: 'dist/asyncapi-tf.cjs' },
  };
  writeFileSync(join(folder, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
  for (const path of ['dist/asyncapi-tf.cjs', 'schemas', 'README.md'])
    cpSync(join(root, path), join(folder, path), { recursive: true });
  const [{ filename }] = JSON.parse(execSync('npm pack --json', { cwd: folder, encoding: 'utf8' }));
  renameSync(join(folder, filename), join(destination, filename));
  console.log(filename);
} finally {
  rmSync(folder, { recursive: true, force: true });
}

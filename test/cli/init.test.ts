import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { producer } from '../aws/support';
import { cli, packagedCli, project, singleFilePath } from '../support';

const listing = (devDependencies: object) => ({ 'a.yaml': producer(), 'package.json': { devDependencies } });

test('it lists the documents that it finds, and its configuration works', () => {
  const folder = project({ 'my services/a.yaml': producer(), '.gitignore': 'node_modules' });
  expect(JSON.parse(packagedCli(['init', '--format', 'json'], folder).stdout)).toMatchObject({
    documents: ['my services/a.yaml'],
    written: ['asyncapi-tf.yaml', 'cdktf.json', '.gitignore'],
  });
  expect(readFileSync(join(folder, '.gitignore'), 'utf8')).toBe('node_modules\ncdktf.out/\n*.tfstate\n*.tfstate.*\n');
  expect(cli(['check'], folder)).toMatchObject({ status: 0, stderr: '' });
});

test('it overwrites nothing', () => {
  const folder = project({ 'a.yaml': producer(), 'cdktf.json': '{"app":"mine"}', 'asyncapi-tf.yaml': '# mine' });
  expect(packagedCli(['init'], folder).stdout).toContain('Kept cdktf.json as it is');
  expect(['cdktf.json', 'asyncapi-tf.yaml'].map((name) => readFileSync(join(folder, name), 'utf8'))).toEqual([
    '{"app":"mine"}',
    '# mine',
  ]);
});

test('it needs a document', () => {
  const folder = project();
  expect([packagedCli(['init'], folder).status, existsSync(join(folder, 'cdktf.json'))]).toEqual([1, false]);
});

test.each([
  [{ 'asyncapi-tf': '1' }, [], ['npx asyncapi-tf check', 'npx cdktf synth']],
  [{ 'asyncapi-tf-cli': '1' }, [], ['npx asyncapi-tf check', 'npx asyncapi-tf synth']],
  [{ 'asyncapi-tf': '1', 'cdktn-cli': '1' }, [], ['npx asyncapi-tf check', 'npx cdktn synth']],
  [
    { 'asyncapi-tf-cli': '1' },
    ['--cdk', 'cdktn'],
    ['npm install --save-dev cdktn cdktn-cli', 'npx asyncapi-tf check', 'npx cdktn synth'],
  ],
])('with %j and %j it names only commands that the project has or gets', (packages, flags, steps) => {
  const { stdout } = packagedCli(['init', ...flags], project(listing(packages)));
  expect(stdout.slice(stdout.indexOf('Next'))).toBe(`Next, run:\n  ${steps.join('\n  ')}\n`);
});

describe('--ci', () => {
  test.each(['^0.1.0', 'git+https://example.com/asyncapi-tf.git', 'file:../asyncapi-tf-0.1.0.tgz'])(
    'gives the pipeline a copy of the single file, if the package comes from %s',
    (source) => {
      const folder = project(listing({ 'asyncapi-tf': source }));
      expect(packagedCli(['init', '--ci', 'github'], folder).stdout).toContain('Commit tools/asyncapi-tf.cjs');
      expect(readFileSync(join(folder, 'tools/asyncapi-tf.cjs')).equals(readFileSync(singleFilePath))).toBe(true);
      expect(readFileSync(join(folder, '.github/workflows/asyncapi-tf.yml'), 'utf8')).toContain(
        'cp ./tools/asyncapi-tf.cjs',
      );
    },
  );

  test('makes no copy of what a tarball in the repository holds', () => {
    const folder = project(listing({ 'asyncapi-tf': 'file:vendor/a.tgz' }));
    const { stdout } = packagedCli(['init', '--ci', 'gitlab'], folder);
    expect([stdout, existsSync(join(folder, 'tools'))]).toEqual([
      expect.stringContaining('Commit vendor/a.tgz'),
      false,
    ]);
  });

  test('overwrites nothing, and says what the files that it kept lack', () => {
    const mine = {
      '.gitlab-ci.yml': 'stages:\n  - build\n  - smoke-test\ntest:\n  script: [make]\n',
      '.github/workflows/asyncapi-tf.yml': '# mine',
      'tools/asyncapi-tf.cjs': '// older',
    };
    const folder = project({ 'a.yaml': producer(), ...mine });
    expect(packagedCli(['init', '--ci', 'github'], folder).stdout).toContain(
      'tools/asyncapi-tf.cjs is another version',
    );
    const { stdout } = packagedCli(['init', '--ci', 'gitlab'], folder);
    expect(stdout).toContain('add "- local: .gitlab/asyncapi-tf.yml" under "include:"');
    expect(stdout).toContain('the stage "test"');
    expect(Object.keys(mine).map((name) => readFileSync(join(folder, name), 'utf8'))).toEqual(Object.values(mine));
  });

  test('gives folders with like names a pipeline each, at the root of the repository', () => {
    const paths = ['a/b', 'a-b', 'a b'];
    const root = project({ '.git': '', ...Object.fromEntries(paths.map((path) => [`${path}/a.yaml`, producer()])) });
    const pipelines = paths.map((path) =>
      JSON.parse(packagedCli(['init', '--ci', 'github', '--format', 'json'], join(root, path)).stdout).written.at(-2),
    );
    expect(pipelines).toEqual([
      '../../.github/workflows/asyncapi-tf-a.b.yml',
      '../.github/workflows/asyncapi-tf-a-b.yml',
      expect.stringMatching(/^\.\.\/\.github\/workflows\/asyncapi-tf-a-b-\w{6}\.yml$/),
    ]);
  });
});

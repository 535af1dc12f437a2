import { execSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { producer } from '../aws/support';
import { cli, cliPath, examples, packagedCli, project, repository, singleFilePath } from '../support';

const content = readFileSync(singleFilePath, 'utf8');
// No node_modules is above this copy.
const alone = join(project({ 'asyncapi-tf.cjs': content }), 'asyncapi-tf.cjs');
const single = (args: string[], cwd: string, env = {}) => cli(args, cwd, { NODE_PATH: '', ...env }, alone);
const shop = join(repository, 'examples/shop');

test('it is under 10 MB, and has the licences of the packages in it', () => {
  expect(Buffer.byteLength(content)).toBeLessThan(10_000_000);
  const notices = content.slice(content.lastIndexOf('/*!'));
  for (const name of ['js-yaml', 'protobufjs', 'avsc', '@dagrejs/dagre', 'tinyglobby'])
    expect(notices).toMatch(new RegExp(`^${name} \\d+\\.\\d+\\.\\d+\\n\\n[^]{0,300}(Copyright|Licen[cs]e)`, 'im'));
});

test.each([...examples.map(({ name, folder }) => [name, '--no-hcl', folder]), ['shop', '--hcl', shop]])(
  'for the example %s, synth %s writes the same bytes as the package',
  (_, flag, folder) => {
    const [ours, packaged] = [alone, cliPath].map((program) => {
      const out = project();
      const { status, stderr } = cli(['synth', '.', flag, '--out', out], folder, {}, program);
      const files = readdirSync(out, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
      const paths = files.map(({ parentPath, name }) => join(parentPath, name)).sort();
      return { status, stderr, files: paths.map((path) => [path.slice(out.length), readFileSync(path, 'utf8')]) };
    });
    expect([ours, ours!.status]).toEqual([packaged, 0]);
  },
);

test.each([
  '--version',
  'check --format sarif',
  `diff --base ../sns --format markdown`,
  'graph --format svg',
  'trace order-placed',
])('%s prints the same as the package', (line) => {
  const result = single(line.split(' '), shop);
  expect([result, result.status]).toEqual([packagedCli(line.split(' '), shop), 0]);
});

test('check --spec says what to install, and where', () => {
  expect(single(['check', '--spec'], shop)).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(
      `Run "npm install --save-dev @asyncapi/parser" in the project that holds ${alone}.`,
    ),
  });
});

test('init gives a project that works with no package', () => {
  const cwd = project({ 'api.yaml': producer() });
  expect(JSON.parse(single(['init', '--format', 'json'], cwd).stdout).written).toEqual([
    'asyncapi-tf.yaml',
    'cdktf.json',
    'asyncapi-tf.schema.json',
    'tools/asyncapi-tf.cjs',
    '.gitignore',
  ]);
  const read = (name: string) => readFileSync(join(cwd, name), 'utf8');
  expect(read('asyncapi-tf.yaml')).toContain('$schema=asyncapi-tf.schema.json\n');
  expect(JSON.parse(read('asyncapi-tf.schema.json')).properties).toHaveProperty('environments');
  expect(execSync(JSON.parse(read('cdktf.json')).app, { cwd, encoding: 'utf8' })).toContain('Wrote cdktf.out/stacks');
});

test('import from AWS says what to install, and writes nothing', () => {
  const folder = project();
  const env = { AWS_ENDPOINT_URL: 'http://127.0.0.1:9', AWS_ACCESS_KEY_ID: 'dummy', AWS_SECRET_ACCESS_KEY: 'dummy' };
  expect([single(['import', 'aws:eu-west-1', '--out', 'infra'], folder, env), readdirSync(folder)]).toEqual([
    {
      status: 2,
      stdout: '',
      stderr: expect.stringContaining('Run "npm install --save-dev @aws-sdk/client-sns @aws-sdk/client-sqs"'),
    },
    [],
  ]);
});

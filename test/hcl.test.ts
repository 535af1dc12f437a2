import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { synthesize as filesOf } from '../stacks/synthesize';
import { throughQueue, topicWith } from './aws/support';
import { examples, project, repository, synthesize } from './support';

/** In a process of its own, because the parser is WebAssembly that jest's sandbox cannot load. */
function parseHcl(texts: string[]): any[] {
  const script = `(async () => {
    const parsed = [];
    for (const text of JSON.parse(require('fs').readFileSync(0, 'utf8'))) parsed.push(await require('@cdktf/hcl2json').parse('a.tf', text));
    console.log(JSON.stringify(parsed));
  })()`;
  const { stdout, stderr } = spawnSync(process.execPath, ['-e', script], {
    cwd: repository,
    input: JSON.stringify(texts),
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

const bare = ['depends_on', 'provider', 'ignore_changes', 'replace_triggered_by', 'to', 'type'];

/** What the two syntaxes share: HCL gives each block as a list, and an address as an expression. */
function meaning(value: any, key = ''): any {
  if (Array.isArray(value))
    return value.length === 1 && typeof value[0] === 'object'
      ? meaning(value[0])
      : value.map((item) => meaning(item, key));
  if (typeof value === 'object' && value !== null)
    return Object.fromEntries(
      Object.entries(value)
        .filter(([name]) => name !== '//')
        .map(([name, item]) => [name, meaning(item, name)]),
    );
  return bare.includes(key) && typeof value === 'string' ? value.replace(/^\$\{([\w.()[\]-]+)\}$/, '$1') : value;
}

const tags = { 'a key': 'quote " backslash \\ newline \n', for: 'é' };
const backends = [{ s3: { bucket: 'b', assumeRole: 'arn' } }, { cloud: { organization: 'o' } }];

test('HCL parses back to the configuration of the JSON', () => {
  const runs = [
    ...examples.map(({ folder }) => synthesize(folder)),
    ...backends.map((backend) =>
      synthesize(topicWith(throughQueue({ filterPolicy: { a: '"' } }, { tags })), {
        warnings: 'any',
        settings: { backend, adopt: true, protect: true, aws: { emulator: 'http://127.0.0.1:1' } },
      }),
    ),
  ];
  const stacks = runs.flatMap(({ compilation, stacks: byName }) => {
    const files = filesOf(compilation, { hcl: true });
    return Object.entries(byName).map(([name, json]) => ({ json, hcl: files.get(`stacks/${name}/cdk.tf`)! }));
  });
  expect(stacks.length).toBeGreaterThan(examples.length);
  expect(parseHcl(stacks.map(({ hcl }) => hcl)).map((parsed) => meaning(parsed))).toEqual(
    stacks.map(({ json }) => meaning(json)),
  );
});

test.each([[[]], [['--hcl']]])(
  'cdktf synth %j replaces earlier output with the shop, with no Terraform at hand',
  (flags) => {
    const earlierOutput = { 'stacks/gone/sources.json': { generator: 'asyncapi-tf' } };
    const [out, bin] = [project(earlierOutput), project()];
    symlinkSync(process.execPath, join(bin, 'node'));
    const { status } = spawnSync(process.execPath, ['node_modules/.bin/cdktf', 'synth', '--output', out, ...flags], {
      cwd: repository,
      env: { ...process.env, PATH: `${bin}:/bin` },
    });
    const files = filesOf(synthesize(join(repository, 'examples/shop')).compilation, { hcl: flags.length > 0 });
    const file = `stacks/prod-aws/${flags.length > 0 ? 'cdk.tf' : 'cdk.tf.json'}`;
    expect([status, readFileSync(join(out, file), 'utf8')]).toEqual([0, files.get(file)]);
    expect(readdirSync(join(out, 'stacks'))).toContain('dev-aws');
    expect(readdirSync(join(out, 'stacks'))).not.toContain('gone');
  },
);

// Installs the packages as a user would, outside the checkout. The full package is large, so its tests share one project.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { examples, project, repository, writeFiles } from '../support';
import { cachePath } from './support/cache';

const minutes = 60_000;
const emptyTerraformConfig = join(project({ 'terraform.rc': '' }), 'terraform.rc');

/** Runs shell lines that must succeed, and gives all that they print. */
function shell(cwd: string, ...firstOnPath: string[]) {
  // What npm tells the scripts of this package would point the inner npm back at the checkout.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|INIT_CWD)/.test(name),
  );
  const path = process.env.PATH!.split(delimiter).filter((entry) => !entry.includes('node_modules'));
  const env = {
    ...Object.fromEntries(inherited),
    PATH: [...firstOnPath, ...path].join(delimiter),
    TF_CLI_CONFIG_FILE: emptyTerraformConfig,
    DISABLE_VERSION_CHECK: 'true',
    npm_config_prefer_offline: 'true',
    npm_config_audit: 'false',
  };
  return (line: string) => {
    const { status, stdout } = spawnSync('bash', ['-ec', `exec 2>&1; ${line}`], { cwd, env, encoding: 'utf8' });
    if (status !== 0) throw new Error(`${line} exited with ${status}:\n${stdout}`);
    return stripVTControlCharacters(stdout);
  };
}

function shop() {
  const folder = project({ 'package.json': { name: 'shop', private: true } });
  for (const name of ['services', 'messages.yaml'])
    cpSync(join(repository, 'examples/shop', name), join(folder, name), { recursive: true });
  return folder;
}

const read = (...path: string[]) => readFileSync(join(...path), 'utf8');

function takeStacks(folder: string) {
  const stacks = join(folder, 'cdktf.out/stacks');
  const files = Object.fromEntries(readdirSync(stacks).map((name) => [name, read(stacks, name, 'cdk.tf.json')]));
  shell(folder)('rm -r cdktf.out');
  return files;
}

function expectEditorSchema(folder: string) {
  const path = /\$schema=(.*)/.exec(read(folder, 'asyncapi-tf.yaml'))![1]!;
  expect(JSON.parse(read(folder, path)).title).toBe('asyncapi-tf.yaml');
}

const packed = project();
const tarball = (name: RegExp) =>
  join(
    packed,
    readdirSync(packed).find((file) => name.test(file))!,
  );
let expectedStacks: Record<string, string>;

beforeAll(() => {
  shell(repository)(`npm pack --ignore-scripts --pack-destination ${packed}; npm run pack:cli -- ${packed}`);
  const folder = shop();
  shell(folder)(`node ${repository}/dist/cli/main.js synth services`);
  expectedStacks = takeStacks(folder);
  expect(Object.keys(expectedStacks)).toContain('aws');
});

function expectCalmSynth(folder: string, run: (line: string) => string, cdk: string) {
  const output = run(`npx --no ${cdk} synth`);
  expect(output).toMatch(/ note [\w-]+: /);
  expect(output).not.toContain('ERROR');
  expect(takeStacks(folder)).toEqual(expectedStacks);
}

test(
  'the light package installs offline and alone, its commands work, and so does its advice on the parser',
  () => {
    const folder = shop();
    const run = shell(folder);
    run(`mkdir vendor; cp ${tarball(/-cli-/)} vendor; npm install --offline --save-dev ./vendor/*.tgz`);
    expect(readdirSync(join(folder, 'node_modules')).filter((name) => !name.startsWith('.'))).toEqual([
      'asyncapi-tf-cli',
    ]);
    const advice = run('npx --no asyncapi-tf init --ci github');
    expect([advice, existsSync(join(folder, 'tools'))]).toEqual([expect.stringContaining('Commit vendor/'), false]);
    expectEditorSchema(folder);
    run(advice.split('Next, run:')[1]!.replaceAll('npx', 'npx --no'));
    expect(takeStacks(folder)).toEqual(expectedStacks);
    expect(run(`npx --no asyncapi-tf diff --base ${shop()} services`)).toContain('No changes');

    const fix = /Run "(npm install .*?)"/.exec(run('npx --no asyncapi-tf check --spec || true'))![1];
    expect(run(`${fix}; npx --no asyncapi-tf check --spec`)).toContain('SNS topic');
  },
  5 * minutes,
);

describe('the full package', () => {
  const folder = shop();
  const run = shell(folder);
  const onNode22 = shell(folder, cachePath('node-22/node_modules/.bin'));

  test(
    'from the tarball, runs cdktf synth straight after init, and offers the library and the parser',
    () => {
      run(`npm install --save-dev ${tarball(/^asyncapi-tf-\d/)}; npx --no asyncapi-tf init`);
      expectEditorSchema(folder);
      expectCalmSynth(folder, run, 'cdktf');
      const script = `[typeof require('asyncapi-tf').AsyncApiMessaging, require('asyncapi-tf/schemas/config.schema.json').title].join()`;
      expect(run(`node -p "${script}"`)).toBe('function,asyncapi-tf.yaml\n');
      expect(run('npx --no asyncapi-tf check --spec')).toContain('SNS topic');
      expect(existsSync(join(folder, 'node_modules/cdktn'))).toBe(false);
    },
    15 * minutes,
  );

  test(
    'on Node 22, init sets up CDK Terrain, and both commands synthesize',
    () => {
      expect(onNode22('node --version')).toMatch(/^v22\./);
      const advice = onNode22('rm cdktf.json asyncapi-tf.yaml; npx --no asyncapi-tf init --cdk cdktn');
      expect(advice).toContain('npm install --save-dev cdktn cdktn-cli\n');
      onNode22('npm install --save-dev cdktn@0.24 cdktn-cli@0.24');
      for (const cdk of ['cdktn', 'cdktf']) expectCalmSynth(folder, onNode22, cdk);
    },
    15 * minutes,
  );

  /** What the construct makes of every example, without what names the library or a folder. */
  function constructed(library: string, entry: string) {
    const out = project();
    writeFiles(folder, {
      'examples.js': `const { App, TerraformStack } = require('${library}');
        const { AsyncApiMessaging } = require('${entry}');
        for (const { name, folder } of ${JSON.stringify(examples)}) {
          process.chdir(folder);
          const app = new App({ outdir: '${out}' });
          const environment = name === 'shop' ? 'prod' : undefined;
          new AsyncApiMessaging(new TerraformStack(app, name), 'messaging', { documents: ['.'], environment });
          app.synth();
        }`,
    });
    onNode22('node examples.js');
    return examples.map(({ name }) =>
      JSON.parse(read(out, 'stacks', name, 'cdk.tf.json'), (key, value) =>
        key === '//' || key === 'backend' ? undefined : value,
      ),
    );
  }

  test(
    "the construct gives the same in both libraries, with and without CDK Terrain's AWS provider",
    () => {
      const expected = constructed('cdktf', 'asyncapi-tf');
      expect(expected.filter(({ resource }) => !resource)).toEqual([]);
      expect(constructed('cdktn', 'asyncapi-tf/cdktn')).toEqual(expected);
      onNode22('npm install --save-dev @cdktn/provider-aws@25');
      expect(constructed('cdktn', 'asyncapi-tf/cdktn')).toEqual(expected);
    },
    15 * minutes,
  );

  test(
    'the library example type-checks and runs with the imports of CDK Terrain',
    () => {
      const program = read(repository, 'examples/library/main.ts')
        .replaceAll('cdktf', 'cdktn')
        .replace("'asyncapi-tf'", "'asyncapi-tf/cdktn'");
      const tsc = `node ${repository}/node_modules/typescript/bin/tsc --strict --skipLibCheck --module node16 main.ts`;
      writeFiles(folder, {
        'sns/asyncapi.yaml': read(repository, 'examples/sns/asyncapi.yaml'),
        'app/main.ts': program,
        'app/cdktf.json': { language: 'typescript', app: `${tsc} && node main.js`, sendCrashReports: 'false' },
      });
      onNode22('cd app; npx --no cdktn synth');
      const { resource } = JSON.parse(takeStacks(join(folder, 'app')).accounts!);
      expect(resource.aws_lambda_event_source_mapping.welcome.event_source_arn).toBe('${aws_sqs_queue.welcome.arn}');
      expect(resource.aws_sns_topic.signups.tracing_config).toBe('Active');
    },
    15 * minutes,
  );

  // npm builds the last commit in a clone of its own. Installed over the tarball, it finds its dependencies there.
  test(
    'from the git URL, is built and runs cdktf synth',
    () => {
      run(`rm -r node_modules/asyncapi-tf; npm install --save-dev git+file://${repository}`);
      const { packages } = JSON.parse(read(folder, 'package-lock.json'));
      expect(packages['node_modules/asyncapi-tf'].resolved).toMatch(/^git\+file:/);
      const built = ['asyncapi-tf.cjs', 'stacks-cdktn/index.d.ts'];
      expect(built.filter((path) => !existsSync(join(folder, 'node_modules/asyncapi-tf/dist', path)))).toEqual([]);
      expectCalmSynth(folder, run, 'cdktf');
    },
    20 * minutes,
  );
});

import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { project, repository } from '../support';

test('from the tarball, outside the checkout, init and cdktf synth work on your own documents', () => {
  const folder = project({
    'package.json': { name: 'shop', private: true },
    'api/asyncapi.yaml': readFileSync(join(repository, 'examples/sns/asyncapi.yaml')),
  });
  // What npm tells the scripts of this package would point the inner npm back at the checkout.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|INIT_CWD)/.test(name),
    ),
  );
  env.PATH = env
    .PATH!.split(':')
    .filter((entry) => !entry.includes('node_modules'))
    .join(':');
  const run = (command: string, args: string[], cwd = folder) =>
    execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

  const packed = project();
  run('npm', ['pack', '--ignore-scripts', '--pack-destination', packed], repository);
  run('npm', ['install', '--prefer-offline', '--no-audit', join(packed, readdirSync(packed)[0]!)]);
  run('npx', ['--no', 'asyncapi-tf', 'init']);
  run('npx', ['--no', 'cdktf', 'synth']);

  const { resource } = JSON.parse(readFileSync(join(folder, 'cdktf.out/stacks/aws/cdk.tf.json'), 'utf8'));
  expect(Object.keys(resource.aws_sns_topic_subscription)).toEqual(['signups__sqs__welcome']);
  const script =
    "console.log(typeof require('asyncapi-tf').AsyncApiMessaging, require('asyncapi-tf/schemas/config.schema.json').title)";
  expect(run('node', ['-e', script])).toBe('function asyncapi-tf.yaml\n');
}, 900_000);

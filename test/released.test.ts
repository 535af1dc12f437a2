import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { commands } from '../cli/commands';
import { allCodes } from '../src/platforms';
import { preview } from '../src/terraform/preview';
import * as library from '../stacks';
import { check, examples, project, repository } from './support';

// What users' programs, pipelines and state depend on. A line of released.txt may never go or change, except through a
// tested migration. RECORD_RELEASED=1 adds the new ones.

const path = join(__dirname, 'released.txt');

function keysOf(schema: any, prefix: string): string[] {
  const named = Object.entries<any>({ ...schema.properties, ...schema.definitions }).filter(
    ([key]) => key !== 'environments',
  );
  const inner = [schema.items, schema.additionalProperties, ...(schema.anyOf ?? []), ...(schema.allOf ?? [])].filter(
    Boolean,
  );
  return [
    ...named.flatMap(([key, child]) => [`${prefix}.${key}`, ...keysOf(child, `${prefix}.${key}`)]),
    ...inner.flatMap((child) => keysOf(child, prefix)),
  ];
}

/** A `terraform_data` is among them because a change of its input replaces a queue. */
const namingArguments = [
  'name',
  'topic_name',
  'queue_name',
  'subject',
  'client_username',
  'acl_profile_name',
  'filename',
  'input',
];

/** An example may move on to another configuration. Its lines hold for the one that was released. */
function asReleased({ name, folder }: (typeof examples)[0]) {
  const configuration = join(__dirname, 'released/configurations', `${name}.yaml`);
  if (!existsSync(configuration)) return folder;
  const copy = project();
  cpSync(folder, copy, { recursive: true });
  cpSync(configuration, join(copy, 'asyncapi-tf.yaml'));
  return copy;
}

function stateOf({ name, folder }: (typeof examples)[0]) {
  return check(asReleased({ name, folder })).compilation.environments.flatMap(({ stacks }) =>
    stacks.flatMap((stack) =>
      stack.resources
        .filter(({ resource }) => resource.mode === 'resource')
        .map(({ resource: { address, spec } }) => {
          const args = preview(spec.args);
          return ['example', name, stack.name, address, ...namingArguments.flatMap((key) => args[key] ?? [])].join(' ');
        }),
    ),
  );
}

test('nothing that was released is gone or renamed, and all that is there is recorded', () => {
  const schemaKeys = ['config', 'x-infra'].flatMap((name) =>
    keysOf(JSON.parse(readFileSync(join(repository, `schemas/${name}.schema.json`), 'utf8')), name),
  );
  const current = new Set([
    ...Object.keys(library).map((name) => `export ${name}`),
    ...Object.entries(commands).flatMap(([name, { options }]) =>
      Object.keys(options).map((option) => `flag ${name} --${option}`),
    ),
    ...Array.from(allCodes.keys(), (id) => `code ${id}`),
    ...schemaKeys.map((key) => `key ${key}`),
    ...examples.flatMap(stateOf),
  ]);
  const recorded = () => readFileSync(path, 'utf8').split('\n').filter(Boolean);
  if (process.env.RECORD_RELEASED)
    writeFileSync(path, `${[...new Set([...recorded(), ...current])].sort().join('\n')}\n`);
  const released = new Set(recorded());
  expect({
    gone: [...released].filter((line) => !current.has(line)),
    unrecorded: [...current].filter((line) => !released.has(line)),
  }).toEqual({ gone: [], unrecorded: [] });
});

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { project, repository } from '../support';
import { jsonFrom } from './command';
import { pinnedArguments } from './pinned-arguments';
import { expectRecorded, recordedIn } from './recording';

// What users' state depends on, for each folder in projects/. Its released.txt has one fact a line, after the name of
// the stack. A line may never go or change, except through a tested migration, and the documents behind it stay as they
// are. To pin a new resource type or naming rule, add a project and run this with RECORD_RELEASED=1.

const projects = readdirSync(join(__dirname, 'projects'));
const folderOf = (name: string) => join(__dirname, 'projects', name);
const recordingOf = (name: string) => join(folderOf(name), 'released.txt');

const entries = (object: object = {}) => Object.entries<any>(object);
const assignment = ([name, value]: [string, unknown]) => `${name}=${JSON.stringify(value)}`;

/** All pinned arguments share a line, because setting one that was unset replaces the resource too. */
function resourceLines(type: string, name: string, { lifecycle, provider, ...args }: any) {
  delete args.depends_on;
  const address = `${type}.${name}`;
  const pinned = entries(args).filter(([argument]) => pinnedArguments[type]?.includes(argument) ?? true);
  const { ignore_changes = [], replace_triggered_by, ...switches } = lifecycle ?? {};
  const meta = entries({ provider, replace_triggered_by, ...switches }).filter(([, value]) => value !== undefined);
  return [
    [`resource ${address}`, ...pinned.map(assignment)].join(' '),
    ...meta.map((entry) => `lifecycle ${address} ${assignment(entry)}`),
    ...ignore_changes.map((argument: string) => `lifecycle ${address} ignores ${argument}`),
  ];
}

/** Each key, with its value where that is plain text, as the name of a queue in a broker's file is. */
function outputLines(path: string, value: unknown): string[] {
  if (typeof value === 'object' && value !== null && !Array.isArray(value))
    return entries(value).flatMap(([key, inner]) =>
      outputLines(/^[\w-]+$/.test(key) ? `${path}.${key}` : `${path}[${JSON.stringify(key)}]`, inner),
    );
  return [`output ${typeof value === 'string' && !value.includes('${') ? assignment([path, value]) : path}`];
}

function stackLines({ terraform, variable, resource, data, import: imports = [], output }: any): string[] {
  const eachOf = (byType: object) =>
    entries(byType).flatMap(([type, byName]) => entries(byName).map(([name, body]) => ({ type, name, body })));
  return [
    ...entries(terraform.backend ?? { cloud: terraform.cloud }).flatMap(([type, settings]) =>
      entries(settings).map((setting) => `backend ${type} ${assignment(setting)}`),
    ),
    ...entries(terraform.required_providers).map(([name, { source }]) => `provider ${name} ${source}`),
    ...entries(variable).map(
      ([name, definition]) =>
        `variable ${name} ${definition.type} ${'default' in definition ? 'optional' : 'required'}${definition.sensitive ? ' sensitive' : ''}`,
    ),
    ...eachOf(resource).flatMap(({ type, name, body }) => resourceLines(type, name, body)),
    ...eachOf(data).flatMap(({ type, name, body }) => resourceLines(`data.${type}`, name, body)),
    ...imports.map(({ to, id }: any) => `import ${to} ${assignment(['id', id])}`),
    ...entries(output).flatMap(([name, { value }]) => outputLines(name, value)),
  ];
}

test.each(projects)('the stacks of %s are as they were released', async (name) => {
  const [folder, out] = [folderOf(name), project()];
  const documents = existsSync(join(folder, 'asyncapi-tf.yaml')) ? [] : ['.'];
  const { stacks, diagnostics } = await jsonFrom(folder, ['synth', ...documents, '--out', out]);
  expect(diagnostics.filter(({ severity }: any) => severity === 'error')).toEqual([]);
  expectRecorded(
    recordingOf(name),
    stacks.flatMap(({ name: stack }: any) =>
      stackLines(JSON.parse(readFileSync(join(out, 'stacks', stack, 'cdk.tf.json'), 'utf8'))).map(
        (line) => `${stack} ${line}`,
      ),
    ),
  );
});

test('every type of resource and data source that can be written is pinned', () => {
  const writable = readdirSync(join(repository, 'stacks'), { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .flatMap(({ name }) => Object.keys(require(`../../stacks/${name}`).makers))
    // The others are providers.
    .filter((type) => type.includes('_'));
  const pinned = projects
    .flatMap((name) => recordedIn(recordingOf(name)))
    .flatMap((line) => /^\S+ resource ((?:data\.)?\w+)\./.exec(line)?.[1] ?? []);
  expect([...new Set(pinned)].sort()).toEqual([...new Set(writable)].sort());
  expect(Object.keys(pinnedArguments).filter((type) => !writable.includes(type))).toEqual([]);
});

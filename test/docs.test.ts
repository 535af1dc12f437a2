import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Ajv from 'ajv';
import { parse } from 'yaml';
import { commands } from '../cli/commands';
import { codes } from '../src/diagnostics/codes';
import { findDocuments } from '../src/documents/find';
import { allCodes, catalogues } from '../src/platforms';
import { queueWith, throughQueue, topicWith } from './aws/support';
import { check, cli, examples, project, repository, synthesize, writeFiles } from './support';
import { blocksOf, configs, documents, namedDocuments, pages } from './support/manual';

const read = (path: string) => readFileSync(join(repository, path), 'utf8');

const ajv = new Ajv({ strict: false });
const errorsOf = (schema: string) => {
  const validate = ajv.compile(JSON.parse(read(`schemas/${schema}.schema.json`)));
  return (data: unknown) =>
    validate(data) ? [] : validate.errors!.map(({ instancePath, message }) => `${instancePath} ${message}`);
};
const [configErrors, infraErrors] = [errorsOf('config'), errorsOf('x-infra')];

test.each(documents)('the document in $name synthesizes with no warning', ({ text, config }) => {
  const { stacks } = synthesize(
    { 'asyncapi.yaml': text, ...(config && { 'asyncapi-tf.yaml': config }) },
    { documents: ['asyncapi.yaml'] },
  );
  expect([Object.keys(stacks).length > 0, infraErrors(parse(text))]).toEqual([true, []]);
});

test.each(namedDocuments)('$file in $name has no error, among the files of its page', ({ file, text, files }) => {
  const { diagnostics } = check(files, { documents: [file] });
  expect([diagnostics.filter(({ severity }) => severity === 'error'), infraErrors(parse(text))]).toEqual([[], []]);
});

test.each(configs)('the configuration in $name is valid, for us and for editors', ({ text }) => {
  const overlays = Object.values<string | string[]>(parse(text).overlays ?? {}).flat();
  const { diagnostics } = check({
    'asyncapi-tf.yaml': text,
    ...Object.fromEntries(overlays.map((path) => [path, '{}'])),
  });
  const needsDocuments = ['no-documents', 'unreadable-file', 'unknown-name', 'unknown-server'];
  expect([diagnostics.filter(({ code }) => !needsDocuments.includes(code)), configErrors(parse(text))]).toEqual([
    [],
    [],
  ]);
});

test.each(examples)('the example $name synthesizes with no warning, and fits the schemas', ({ folder }) => {
  expect(Object.keys(synthesize(folder).stacks)).not.toEqual([]);
  expect(findDocuments(folder, folder).paths.flatMap((path) => infraErrors(parse(readFileSync(path, 'utf8'))))).toEqual(
    [],
  );
  const config = join(folder, 'asyncapi-tf.yaml');
  expect(existsSync(config) ? configErrors(parse(readFileSync(config, 'utf8'))) : []).toEqual([]);
});

test('the schemas refuse what we would report', () => {
  expect(configErrors({ environments: { prod: { aws: { regoin: 'a' } } } })).toEqual([
    '/environments/prod/aws must NOT have additional properties',
  ]);
  expect(infraErrors(queueWith({ 'x-infra': { maxMessageSize: 1 } }))).toEqual([
    '/channels/jobs/bindings/sqs/queue/x-infra/maxMessageSize must be >= 1024',
    '/channels/jobs/bindings/sqs/queue/x-infra/maxMessageSize must be equal to one of the allowed values',
    '/channels/jobs/bindings/sqs/queue/x-infra/maxMessageSize must match a schema in anyOf',
  ]);
  expect(infraErrors(topicWith(throughQueue({}, { 'x-infra': { kmskey: 'a' } })))).toHaveLength(1);
});

test('the schemas and the list of diagnostics are those of the source', () => {
  expect(
    execFileSync(process.execPath, ['scripts/generate.js', '--check'], { cwd: repository, encoding: 'utf8' }),
  ).toBe('');
});

test('each code has one meaning, an entry, and a place that reports it', () => {
  const ids = catalogues.flatMap((catalogue) => Object.keys(catalogue.codes));
  expect(ids).toEqual([...allCodes.keys()]);
  expect(ids).toEqual(expect.arrayContaining(Object.keys(codes)));
  expect(ids.filter((id) => !read('docs/diagnostics.md').includes(`| \`${id}\` |`))).toEqual([]);
  const sources = ['src', 'stacks', 'cli'].flatMap((top) =>
    readdirSync(join(repository, top), { recursive: true, encoding: 'utf8' })
      .filter((path) => /(?<!codes)\.ts$/.test(path))
      .map((path) => read(join(top, path))),
  );
  expect(
    ids.filter((id) => !sources.some((source) => source.includes(`'${id}'`) || source.includes(`odes.${id}`))),
  ).toEqual([]);
});

test.each(pages)('the links in %s lead somewhere', (page) => {
  const anchorsOf = (path: string) =>
    Array.from(read(path).matchAll(/^#+ (.*)/gm), ([, title]) =>
      title!
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = Array.from(read(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)/g)).filter(
    ([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return !existsSync(join(repository, target)) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('the commands in the manual exist, and have the options that it gives them', () => {
  const lines = pages
    .flatMap(blocksOf)
    .filter(({ language }) => ['sh', 'console', 'text'].includes(language))
    .flatMap(({ text }) => [...text.matchAll(/(?:^|\$ |\| )(?:npx (?:--no )?)?asyncapi-tf (\w+)([^|#\n]*)/gm)]);
  const unknown = lines.filter(([, name, rest]) => {
    const command = Object.entries(commands).find(([each]) => each === name)?.[1];
    return !command || [...rest!.matchAll(/ --([\w-]+)/g)].some(([, option]) => !(option! in command.options));
  });
  expect([lines.length > 20, unknown.map(([line]) => line)]).toEqual([true, []]);
});

describe('the README shows what really happens', () => {
  const transcripts = Array.from(
    read('README.md').matchAll(/^```console\n\$ (?:npx )?asyncapi-tf (.*?)\n(.*?)^```/gms),
    ([, line, output]) => ({ args: line!.split(' '), output }),
  );
  const shop = join(repository, 'examples/shop');

  test('on its first screen', () => {
    expect(cli(transcripts[0]!.args, project({ 'asyncapi.yaml': documents[0]!.text }))).toEqual({
      status: 0,
      stdout: transcripts[0]!.output,
      stderr: '',
    });
  });

  test('in its diff', () => {
    const folder = project();
    cpSync(shop, folder, { recursive: true });
    const edited = (path: string, from: string, to: string) => ({
      [path]: readFileSync(join(shop, path), 'utf8').replace(from, to),
    });
    writeFiles(folder, {
      ...edited('services/shipping/asyncapi.yaml', '[parcel, freight]', '[parcel]'),
      ...edited(
        'services/notifications/asyncapi.yaml',
        'WaitTime: 20\n',
        'WaitTime: 20\n          messageRetentionPeriod: 3600\n',
      ),
    });
    const { status, stdout } = cli(
      transcripts[1]!.args.map((word) => (word === 'HEAD' ? shop : word)),
      folder,
    );
    expect([status, stdout]).toEqual([3, transcripts[1]!.output]);
  });

  test('in its picture', () => {
    expect(cli(['graph', '--format', 'svg'], shop).stdout).toBe(read('docs/shop.svg'));
  });
});

test('the README lists every page', () => {
  expect(pages.slice(1).filter((page) => !read('README.md').includes(`(${page})`))).toEqual([]);
});

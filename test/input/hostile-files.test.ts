import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, symlinkSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { limits } from '../../src/input/limits';
import { only, queueWith, throughQueue, topicWith } from '../aws/support';
import { check, document, project, synthesize, textOf, writeFiles, type Files } from '../support';

const { head, pastLimits, times, withFilter } = require('../../bench/past-limits');

describe('past a limit, the run is refused', () => {
  test.each<[string, Files]>(pastLimits)('%s', (_, files) => {
    expect(check(files).codes).toEqual(['error limit-exceeded']);
  });

  test('the size of a file, or of all together', () => {
    const folder = project({
      'large.yaml': head,
      ...Object.fromEntries(times(5, (i: number) => [`part-${i}.yaml`, head])),
    });
    truncateSync(join(folder, 'large.yaml'), limits.fileBytes + 1);
    for (let index = 0; index < 5; index++) truncateSync(join(folder, `part-${index}.yaml`), limits.fileBytes);
    expect(check(folder, { documents: ['large.yaml'] }).diagnostics).toMatchObject([
      { code: 'limit-exceeded', message: 'The file is larger than 16 MiB.' },
    ]);
    expect(check(folder, { documents: ['part-*.yaml'] }).diagnostics).toMatchObject([
      { code: 'limit-exceeded', message: expect.stringContaining('64 MiB together') },
    ]);
  });
});

test.each<[string, Files]>([
  ['to itself', { 'a.yaml': `${head}channels: { a: { $ref: '#/channels/a' } }` }],
  ['through its own pointer', { 'a.yaml': `${head}channels: { $ref: '#/channels/a' }` }],
  [
    'between files',
    { 'a.yaml': `${head}channels: { $ref: b.yaml }`, 'b.yaml': '$ref: c.yaml', 'c.yaml': '$ref: b.yaml' },
  ],
  ['inside a filter', { 'a.yaml': `${head}x-a: { b: { $ref: '#/x-a' } }\n${withFilter("{ $ref: '#/x-a' }")}` }],
])('a $ref loop %s ends in an error', (_, files) => {
  expect(check(files).codes).toContain('error broken-ref');
});

describe('a $ref out of the project', () => {
  function setUp($ref: (outer: string) => string, settings?: object) {
    const outer = project({ 'secret.yaml': { token: 'hunter2' } });
    const root = writeFiles(join(outer, 'project'), {
      'asyncapi.yaml': queueWith({ tags: { $ref: $ref(outer) } }),
      'asyncapi-tf.yaml': { documents: ['asyncapi.yaml'], ...settings },
      'terraform.aws.tfstate': '{ "token": "hunter2" }',
    });
    symlinkSync(join(outer, 'secret.yaml'), join(root, 'link.yaml'));
    symlinkSync(outer, join(root, 'folder'));
    return root;
  }

  const ways: [string, (outer: string) => string][] = [
    ['..', () => '../secret.yaml'],
    ['an encoded ..', () => '%2e%2e/secret.yaml'],
    ['an absolute path', (outer) => join(outer, 'secret.yaml')],
    ['file:', (outer) => pathToFileURL(join(outer, 'secret.yaml')).href],
    ['a link to a file', () => 'link.yaml'],
    ['a link to a folder', () => 'folder/secret.yaml'],
  ];

  test.each([...ways, ['nothing, to the state', () => 'terraform.aws.tfstate'] as (typeof ways)[0]])(
    'by %s is not followed',
    (_, $ref) => {
      const { codes, diagnostics } = check(setUp($ref));
      expect(codes).toEqual(['error forbidden-ref']);
      expect(JSON.stringify(diagnostics)).not.toContain('hunter2');
    },
  );

  test.each(ways)('by %s is followed into an allowed folder', (_, $ref) => {
    expect(synthesize(setUp($ref, { allowRefs: { folders: ['..'] } })).resource.aws_sqs_queue.jobs.tags).toEqual({
      token: 'hunter2',
    });
  });

  test.each(['link.yaml', 'folder/secret.yaml'])('nor is a document that is such a link, %s', (path) => {
    expect(
      check(
        setUp(() => '#/info'),
        { documents: [path] },
      ).codes,
    ).toEqual(['error forbidden-ref']);
  });
});

describe('a $ref to a URL', () => {
  // In a process of its own, because reading blocks this one.
  const script = `
    const { appendFileSync } = require('node:fs');
    const pages = { '/tags.yaml': 'team: { $ref: team.yaml }', '/team.yaml': 'remote', '/local.yaml': '$ref: "file:///etc/hostname"' };
    const server = require('node:http').createServer((request, response) => {
      appendFileSync('requests', request.url + ' ');
      if (!pages[request.url]) response.writeHead(302, { location: '/tags.yaml' });
      response.end(pages[request.url]);
    });
    server.listen(0, '127.0.0.1', () => console.log(server.address().port));`;
  let server: ReturnType<typeof spawn>;
  let host: string;
  let folder: string;
  const requests = () => readFileSync(join(folder, 'requests'), 'utf8').trim();
  const referringTo = (path: string) => queueWith({ tags: { $ref: `http://${host}${path}` } });

  beforeAll(async () => {
    folder = project();
    server = spawn(process.execPath, ['-e', script], { cwd: folder });
    host = `127.0.0.1:${String((await once(server.stdout!, 'data'))[0]).trim()}`;
  });
  beforeEach(() => void writeFiles(folder, { requests: '' }));
  afterAll(() => void server.kill());

  test.each([[[]], [['127.0.0.1:1', 'example.invalid']]])('is not requested with the allowed hosts %j', (hosts) => {
    expect([check(referringTo('/tags.yaml'), { settings: { allowRefs: { hosts } } }).codes, requests()]).toEqual([
      ['error forbidden-ref'],
      '',
    ]);
  });

  test('is followed to an allowed host, and on from there', () => {
    const { resource } = synthesize(referringTo('/tags.yaml'), { settings: { allowRefs: { hosts: [host] } } });
    expect([resource.aws_sqs_queue.jobs.tags, requests()]).toEqual([{ team: 'remote' }, '/tags.yaml /team.yaml']);
  });

  test.each([
    ['/moved', 'error broken-ref'],
    ['/local.yaml', 'error forbidden-ref'],
  ])('%s leads no further', (path, code) => {
    expect([check(referringTo(path), { settings: { allowRefs: { hosts: [host] } } }).codes, requests()]).toEqual([
      [code],
      path,
    ]);
  });
});

test.each(['__proto__', 'constructor', 'toString', 'hasOwnProperty', 'fqn'])('%s is an ordinary name', (name) => {
  const named = (value: unknown) => Object.fromEntries([[name, value]]);
  const input: any = topicWith(
    throughQueue({ endpoint: { name }, filterPolicy: named('a') }, { name, tags: named('b') }),
    { name },
  );
  input.info.title = name;
  const { resource, stack } = synthesize(
    { 'api.json': input },
    { settings: { environments: Object.fromEntries([[name.replaceAll('_', ''), { variables: named('c') }]]) } },
  );
  expect([only(resource.aws_sns_topic).name, only(resource.aws_sqs_queue).name]).toEqual([name, name]);
  expect(Object.entries(only(resource.aws_sqs_queue).tags).map(([key, value]) => [textOf(key), value])).toEqual([
    [name, 'b'],
  ]);
  expect(only(resource.aws_sns_topic_subscription).filter_policy).toBe(`{"${name}":["a"]}`);
  expect(Object.keys(only(stack.output).value.queues).map(textOf)).toEqual([name]);
  expect(check({ 'api.json': document('A', named({ bindings: { ...named({}), sqs: named(1) } })) }).codes).toEqual([
    'warning unsupported-protocol',
    'warning unknown-key',
  ]);
  expect(Object.keys(Object.prototype)).toEqual([]);
});

test('a very long list of merges is read', () => {
  expect(check({ 'a.yaml': `${head}x-a: &a {}\nchannels: { <<: [${times(150_000, () => '*a')}] }` }).codes).toEqual([
    'note no-resource',
  ]);
});

test('no diagnostic quotes the token of a URL, whichever check it comes from', () => {
  const consumers = [{ protocol: 'https', endpoint: { url: 'https://localhost/in?token=dummy-secret' } }];
  const { diagnostics } = check(document('Kiln', { fired: { send: true, receive: { sns: { consumers } } } }));
  expect(diagnostics.map(({ message }) => message)).toContainEqual(expect.stringContaining('localhost/in?token="'));
  expect(JSON.stringify(diagnostics)).not.toContain('dummy-secret');
});

import { execFileSync } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { parse } from 'yaml';
import { withSpecification } from '../../src/compile';
import { check, cli, document, document2, edgesOf, project, repository, synthesize, writeFiles } from '../support';
import { parsed } from '../support/parser';

const queue = (settings: object | null) => ({ bindings: { sqs: { queue: settings } } });
const jobs = { ...queue({ name: 'jobs', deliveryDelay: 5 }), receive: true as const };
const worker = document('Worker', { jobs });
const timeout = (visibilityTimeout: number) => ({ channels: { jobs: queue({ visibilityTimeout }) } });
const add = { 'x-infra': { add: true } };

const over = (written: object, overlay: object | string, others: object = {}) => ({
  'a.yaml': written,
  'overlay.yaml': overlay,
  'asyncapi-tf.yaml': { documents: ['.'], overlays: { 'a.yaml': 'overlay.yaml' } },
  ...others,
});
const configured = (overlays: object, rest = {}) => ({ 'asyncapi-tf.yaml': { documents: ['.'], overlays, ...rest } });
const queuesOf = (...args: Parameters<typeof synthesize>) =>
  Object.fromEntries(
    Object.entries<any>(synthesize(...args).resource.aws_sqs_queue).map(([name, made]) => [
      name,
      [made.delay_seconds, made.visibility_timeout_seconds],
    ]),
  );
const problems = (...args: Parameters<typeof check>) =>
  check(...args).diagnostics.map(({ severity, code, file }) => `${severity} ${code} ${file}`);

describe('merging', () => {
  test('mappings merge, values replace and null deletes', () => {
    expect(queuesOf(over(worker, timeout(9)))).toEqual({ jobs: [5, 9] });
    const renamed = { channels: { jobs: queue({ name: 'work', deliveryDelay: null }) } };
    expect(queuesOf(over(worker, renamed))).toEqual({ work: [undefined, undefined] });
  });

  test('diagnostics and sources.json point to where each value was written', () => {
    const faulty = document('Worker', { jobs: queue({ name: 'jobs', deliveryDelay: -1 }) });
    expect(check(over(faulty, timeout(-1))).diagnostics).toMatchObject([
      { code: 'out-of-range', file: 'a.yaml' },
      { code: 'out-of-range', file: 'overlay.yaml', line: 6, column: 30 },
    ]);
    const { files } = synthesize(over(worker, { channels: { more: { ...add, ...queue({ name: 'more' }) } } }));
    expect(JSON.parse(files.get('stacks/aws/sources.json')!).resources).toMatchObject({
      'aws_sqs_queue.jobs': { file: 'a.yaml' },
      'aws_sqs_queue.more': { file: 'overlay.yaml' },
    });
  });

  describe('through a $ref', () => {
    const shared = { bindings: { $ref: '#/components/channelBindings/slow' } };
    const components = { channelBindings: { slow: queue({ deliveryDelay: 5 }).bindings } };
    const written = document('Worker', { jobs: shared, mail: shared }, { components });

    test('changes that place alone', () => {
      expect(queuesOf(over(written, timeout(9)))).toEqual({ jobs: [5, 9], mail: [5, undefined] });
      const deletion = { channels: { jobs: queue({ deliveryDelay: null }) } };
      expect(queuesOf(over(written, deletion))).toEqual({ jobs: [undefined, undefined], mail: [5, undefined] });
    });

    test('or all places, if the component is patched', () => {
      const overlay = { components: { channelBindings: { slow: queue({ deliveryDelay: 7 }).bindings } } };
      expect(queuesOf(over(written, { ...overlay, ...timeout(9) }))).toEqual({ jobs: [7, 9], mail: [7, undefined] });
    });

    test.each([[{ $ref: 'parts.yaml' }], [{ jobs: { $ref: 'parts.yaml#/jobs' } }]])(
      'keeps an operation that points past %j on the patched channel',
      (channels) => {
        const operations = { work: { action: 'receive', channel: { $ref: 'parts.yaml#/jobs' } } };
        const parts = { 'parts.yaml': { jobs: queue({ name: 'jobs' }) } };
        const renamed = { channels: { jobs: queue({ name: 'work' }) } };
        expect(edgesOf(synthesize(over({ ...worker, channels, operations }, renamed, parts)))).toEqual([
          'sqs:work receive application:worker',
        ]);
      },
    );

    test("but not through an operation's channel", () => {
      const overlay = { operations: { 'receive jobs': { channel: queue({ deliveryDelay: 1 }) } } };
      expect(check(over(worker, overlay)).diagnostics).toMatchObject([
        { code: 'invalid-overlay', hint: 'Move these keys to the entry "jobs" under "channels".' },
      ]);
    });
  });

  test("a $ref in the overlay replaces the value, and its path is the overlay's", () => {
    const files = {
      'api/a.yaml': worker,
      'infra/overlay.yaml': { channels: { jobs: queue({ $ref: 'queue.yaml' }) } },
      'infra/queue.yaml': { name: 'work', visibilityTimeout: 3 },
      ...configured({ api: 'infra/overlay.yaml' }),
    };
    expect(queuesOf(files)).toEqual({ work: [undefined, 3] });
  });

  test('an overlay wins over the traits of a 2.x operation', () => {
    const bound = (visibilityTimeout: number) => ({
      bindings: { sqs: { queues: [{ name: 'jobs', visibilityTimeout }] } },
    });
    const written = document2('Worker', {}, { channels: { jobs: { publish: { traits: [bound(1)] } } } });
    expect(queuesOf(over(written, { channels: { jobs: { publish: bound(9) } } }))).toEqual({ jobs: [undefined, 9] });
  });

  test('a later overlay wins, and may patch what an earlier one added', () => {
    const files = {
      'a.yaml': worker,
      'z.yaml': { channels: { ...timeout(1).channels, more: { ...add, ...queue({ name: 'more' }) } } },
      'y.yaml': timeout(2),
      'x.json': { channels: { ...timeout(3).channels, more: queue({ deliveryDelay: 4 }) } },
      ...configured({ 'a.yaml': ['z.yaml', 'y.yaml'], '*.yaml': 'x.json' }),
    };
    expect(queuesOf(files)).toEqual({ jobs: [5, 3], more: [4, undefined] });
  });
});

describe('entries', () => {
  const addressed = document('Worker', { jobs: { ...jobs, address: 'work.items' } });

  test.each<[object, string, string]>([
    [{ channels: { job: queue({}) } }, 'channel "job"', 'Did you mean "jobs"? To add a new channel, give it'],
    [{ channels: { job: null } }, 'channel "job"', 'Did you mean "jobs"? If the document is not meant to have it'],
    [{ channels: { 'work.items': queue({}) } }, 'channel "work.items"', 'Write "jobs".'],
    [{ operations: { 'receive job': { bindings: {} } } }, 'operation "receive job"', 'Did you mean "receive jobs"?'],
    [{ servers: { live: { host: 'a' } } }, 'server "live"', 'To add a new server'],
    [{ channels: { jobs: { messages: { job: {} } } } }, 'message "job"', 'To add a new message'],
    [{ components: { messages: { job: {} } } }, 'component "job"', 'To add a new component'],
  ])('%j has gone', (overlay, subject, hint) => {
    expect(check(over(addressed, overlay)).diagnostics).toMatchObject([
      {
        severity: 'error',
        code: 'unmatched-overlay',
        file: 'overlay.yaml',
        message: `a.yaml has no ${subject}.`,
        hint: expect.stringContaining(hint),
      },
    ]);
  });

  test('a 2.x operation must be there too, or be marked', () => {
    const written = document2('Worker', { jobs });
    const sending = (subscribe: object) => over(written, { channels: { jobs: { subscribe } } });
    expect(problems(sending({}))).toEqual(['error unmatched-overlay overlay.yaml']);
    expect(edgesOf(synthesize(sending(add)))).toContain('application:worker send sqs:jobs');
  });

  test('adding what is there merges it, with a note', () => {
    const files = over(worker, { channels: { jobs: { ...add, ...timeout(9).channels.jobs } } });
    expect([queuesOf(files), problems(files)]).toEqual([{ jobs: [5, 9] }, ['note unmatched-overlay overlay.yaml']]);
  });

  test('go to those documents of a glob that have them', () => {
    const files = (overlay: object) => ({
      ...over(worker, overlay, { 'b.yaml': document('Mailer', { mail: queue({ name: 'mail' }) }) }),
      ...configured({ '*.yaml': 'overlay.yaml' }),
    });
    expect(queuesOf(files(timeout(9)))).toEqual({ jobs: [5, 9], mail: [undefined, undefined] });
    expect(problems(files(timeout(9)))).toEqual(['note unmatched-overlay overlay.yaml']);
    expect(check(files({ channels: { mails: {} } })).diagnostics).toMatchObject([
      {
        severity: 'error',
        message: 'a.yaml and b.yaml have no channel "mails".',
        hint: expect.stringMatching(/^Did you mean "mail"/),
      },
    ]);
  });
});

describe('other documents', () => {
  test("the queues that an overlay gives a lender's 2.x operation stay the lender's", () => {
    const overlay = { channels: { jobs: { publish: { bindings: { sqs: { queues: [{ name: 'jobs' }] } } } } } };
    const api = document2('Api', {}, { channels: { jobs: { $ref: 'a.yaml#/channels/jobs' } } });
    const { flow } = check(over(document2('Worker', { jobs: { receive: true } }), overlay, { 'b.yaml': api }));
    expect(flow!.find('sqs', 'jobs')!.owner).toBe('worker');
  });

  const borrower = {
    ...document('Api', { jobs: { send: true } }),
    channels: { jobs: { $ref: 'a.yaml#/channels/jobs' } },
  };
  const renamed = { channels: { jobs: queue({ name: 'work' }) } };

  test.each([[['.']], [['b.yaml']]])("a borrowed channel has its lender's overlay, in a run of %j", (documents) => {
    const files = {
      ...over(worker, renamed),
      'b.yaml': borrower,
      ...configured({ 'a.yaml': 'overlay.yaml' }, { documents }),
    };
    expect(edgesOf(synthesize(files))).toContain('application:api send sqs:work');
  });

  test("an overlay's `owned` claims a borrowed channel only for the borrower", () => {
    const ownerWith = (patched: string) => {
      const overlay = { channels: { jobs: { 'x-infra': { owned: true } } } };
      const files = { ...over(worker, overlay), 'b.yaml': borrower, ...configured({ [patched]: 'overlay.yaml' }) };
      return synthesize(files).flow!.find('sqs', 'jobs')!.owner;
    };
    expect([ownerWith('a.yaml'), ownerWith('b.yaml')]).toEqual(['worker', 'api']);
  });

  describe('a reference', () => {
    const api = document('Api', { jobs: { bindings: { sqs: {} }, send: true } });
    const files = (overlay: object, pattern = 'a.yaml') => ({
      ...over(worker, overlay, { 'b.yaml': api }),
      ...configured({ [pattern]: 'overlay.yaml' }, { documents: ['b.yaml'], references: ['a.yaml'] }),
    });

    test('has its overlay', () => {
      expect(edgesOf(synthesize(files(renamed)))).toContain('application:api send sqs:work');
    });

    test('has warnings for errors in an overlay that is its alone', () => {
      const faults = (...args: Parameters<typeof files>) =>
        problems(files(...args)).filter((text) => /^[ew]/.test(text));
      expect(faults({ channels: { job: {} } })).toEqual(['warning unmatched-overlay overlay.yaml']);
      expect(faults(timeout(-1))).toEqual(['warning out-of-range overlay.yaml']);
      expect(faults(timeout(-1), '[ab].yaml')).toContain('error out-of-range overlay.yaml');
    });
  });
});

describe('the files', () => {
  test('an overlay that corrects the version is no document', () => {
    const mixed = document2('Worker', { jobs }, { asyncapi: '3.0.0' });
    const result = synthesize(over(mixed, { asyncapi: '2.6.0' }));
    expect([edgesOf(result), result.codes]).toEqual([['sqs:jobs receive application:worker'], []]);
  });

  test.each<[string, string[]]>([
    ['# Nothing yet.\n', []],
    ['channels:\n  jobs:\n    # bindings: {}\n', ['error invalid-overlay overlay.yaml']],
    ['- a\n', ['error invalid-overlay overlay.yaml']],
    ['overlay: 1.0.0\nactions: []\n', ['error invalid-overlay overlay.yaml']],
    ['info: { version: 1, version: 2 }\n', ['error duplicate-key overlay.yaml']],
    ['channels: [\n', ['error syntax-error overlay.yaml']],
    ['chanels: {}\n', ['warning unknown-key overlay.yaml']],
  ])('%j gives %j', (text, expected) => {
    expect(problems(over(worker, text))).toEqual(expected);
  });

  test.each<[object, string]>([
    [{ 'a.yaml': 'gone.yaml' }, 'error invalid-overlay'],
    [{ 'a.yaml': 'overlay.txt' }, 'error invalid-value'],
    [{ 'a.yaml': '../overlay.yaml' }, 'error forbidden-ref'],
    [{ 'a.yml': 'overlay.yaml' }, 'error no-documents'],
    [{ 'old/*.yaml': 'overlay.yaml' }, 'error no-documents'],
    [{ 'b.yaml': 'overlay.yaml' }, 'warning ignored-setting'],
  ])('%j gives %s', (overlays, expected) => {
    const files = over(worker, {}, { 'b.yaml': worker, ...configured(overlays, { documents: ['a.yaml'] }) });
    expect(problems(files)).toEqual([`${expected} asyncapi-tf.yaml`]);
  });

  test('a symbolic link leads no overlay out of the project', () => {
    const folder = project({ 'a.yaml': worker, ...configured({ 'a.yaml': 'overlay.yaml' }) });
    symlinkSync(join(project({ 'outside.yaml': timeout(9) }), 'outside.yaml'), join(folder, 'overlay.yaml'));
    expect(problems(folder)).toEqual(['error forbidden-ref asyncapi-tf.yaml']);
  });

  test('aliases in an overlay count against the limits', () => {
    const levels = Array.from(
      { length: 40 },
      (_, level) => `x-${level + 1}: &n${level + 1} { a: *n${level}, b: *n${level} }`,
    );
    expect(problems(over(worker, ['x-0: &n0 {}', ...levels].join('\n')))).toEqual([
      'error limit-exceeded overlay.yaml',
    ]);
  });
});

test('check --spec sees the merged document', async () => {
  const components = { channels: { jobs: queue({ name: 'jobs' }) } };
  const written = { ...worker, channels: { jobs: { $ref: '#/components/channels/jobs' } }, components };
  const overlay = {
    channels: { jobs: { title: 5 }, more: { ...add, ...queue({ name: 'more' }) } },
    operations: { send: { ...add, action: 'send', channel: { $ref: '#/channels/more' } } },
  };
  const found = await withSpecification(check(over(written, overlay)).compilation);
  expect(found.map(({ at, message }) => `${at.file.name} ${message}`)).toContainEqual(
    expect.stringMatching(/^overlay.yaml "title"/),
  );
  delete (overlay.channels as any).jobs;
  expect(await withSpecification(check(over(written, overlay)).compilation)).toEqual([]);
});

describe('a parsed document', () => {
  const text = JSON.stringify(worker);

  test.each<[string, string | undefined, object]>([
    ['build/a.json', 'build/a.json', {}],
    ['build/**/*.json', 'build/a.json', {}],
    ['a.json', undefined, { 'a.json': text }],
    ['documents[0]', undefined, {}],
  ])('is known as %s with the source %s', async (pattern, source, files) => {
    const overlays = { [pattern]: 'overlay.yaml' };
    const folder = project({ ...files, 'overlay.yaml': timeout(9), 'asyncapi-tf.yaml': { overlays } });
    const documents = [await parsed(text, { source: source && join(folder, source) })];
    expect(queuesOf(folder, { documents })).toEqual({ jobs: [5, 9] });
  });
});

test('the base of a diff has its own overlay', () => {
  const retention = (messageRetentionPeriod: number) => ({ channels: { jobs: queue({ messageRetentionPeriod }) } });
  const folder = project(over(worker, retention(7200)));
  const git = (...args: string[]) =>
    execFileSync('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid', ...args], { cwd: folder });
  git('init', '-q');
  git('add', '.');
  git('commit', '-qm', 'Base');
  writeFiles(folder, { 'overlay.yaml': retention(3600) });
  expect(cli(['diff', '--base', 'HEAD'], folder).stdout).toContain(
    'retention shrinks from 7200 seconds to 3600 seconds',
  );
});

describe("the manual's overlays", () => {
  const read = (path: string) => readFileSync(join(repository, path), 'utf8');
  const [patching, adding] = Array.from(
    read('docs/overlays.md').matchAll(/^# infra\/.*?\n(.*?)^```/gms),
    ([, text]) => text!,
  );
  const billing = document('Generated', {
    invoices: { ...queue({ name: 'invoices', deliveryDelay: 5 }), receive: true },
  });

  test('do what it says', () => {
    expect(queuesOf(over(billing, patching!))).toEqual({ invoices: [undefined, 120] });
    expect(edgesOf(synthesize(over(billing, adding!)))).toContain('application:generated send sqs:refunds');
  });

  test("fit the editors' schema, which takes null and refuses a slip", () => {
    const fits = new Ajv({ strict: false }).compile(JSON.parse(read('schemas/overlay.schema.json')));
    const infra = (settings: object | null) => ({ channels: { jobs: queue({ 'x-infra': settings }) } });
    const overlays = [parse(patching!), parse(adding!), infra(null), infra({ kmsKey: null }), infra({ kmsKy: 'a' })];
    expect(overlays.map((overlay) => fits(overlay))).toEqual([true, true, true, true, false]);
  });
});

import { execFileSync } from 'node:child_process';
import { load } from 'js-yaml';
import { riskLevels } from '../../src/model/risks';
import type { Change } from '../../src/review/changes';
import { entriesOf } from '../../src/review/reports/entries';
import { markdownReport } from '../../src/review/reports/markdown';
import { textReport } from '../../src/review/reports/text';
import { document, project } from '../support';
import { billing, compared, diff, judged, orders, shop, system, type Gate } from './support';

const configured = (files: object, settings: object) =>
  project({ ...files, 'asyncapi-tf.yaml': { documents: ['.'], ...settings } });
const titlesOf = ({ verdict }: any) =>
  entriesOf(verdict).map(({ title }) => title.replace(/\d+ (more )?change/, 'N $1change'));
const fenced = (markdown: string, language: string) =>
  new RegExp(`\`\`\`${language}\n(.*?)\n\`\`\``, 's').exec(markdown)![1]!;

const madeUp = (changes: Partial<Change>[], gate?: Gate) =>
  judged(
    {
      changes: changes.map((change) => ({
        kind: 'resource',
        action: 'update',
        noun: 'queue',
        name: 'a',
        aliases: ['a'],
        findings: [],
        details: [],
        ...change,
      })),
      drift: [],
      foreign: [],
      picture: () => ({ nodes: [], edges: [] }),
    },
    gate,
  );

describe('causes', () => {
  test('an edit of namePrefix is one entry that names its line, and one waiver', () => {
    const [base, head] = ['a-', 'b-'].map((namePrefix) => configured(system(10), { namePrefix })) as [string, string];
    const result = compared(head, base, {}, { failOn: ['data-loss', 'delivery'] });
    expect(result.changes.length).toBeGreaterThan(50);
    expect(titlesOf(result)).toEqual(['namePrefix changes from "a-" to "b-", which causes N changes']);
    expect(result.changes[0].cause).toMatchObject({
      kind: 'configuration',
      id: 'namePrefix',
      source: { file: 'asyncapi-tf.yaml', line: 3, side: 'head' },
    });
    const waive = result.json.waivers;
    expect(waive).toEqual(['data-loss:config:namePrefix', 'delivery:config:namePrefix']);
    expect(compared(head, base, {}, { failOn: ['data-loss', 'delivery'], waive }).verdict.fails).toBe(false);
  });

  test('each edited line has its own changes, and an edit of a document stands apart', () => {
    const other = { 'other.yaml': billing({}, {}, 'audit') };
    other['other.yaml'].info.title = 'Audit';
    const jobs = (queue: object) => ({
      'jobs.yaml': document('Jobs', {
        jobs: { bindings: { sqs: { queue: { name: 'jobs', ...queue } } }, receive: true },
      }),
    });
    const base = configured(
      { ...shop(), ...other, ...jobs({}) },
      { overrides: { snsTopic: { orders: { tags: { a: 'b' } } } } },
    );
    const head = configured(
      { ...shop(), ...other, ...jobs({ messageRetentionPeriod: 60 }) },
      { defaults: { sqsQueue: { visibilityTimeout: 90 } } },
    );
    const result = compared(head, base, {}, { failOn: ['data-loss'], waive: ['config:*'] });
    expect(Object.fromEntries(result.changes.map(({ name, cause }) => [name, cause?.summary]))).toEqual({
      jobs: undefined,
      audit: 'defaults.sqsQueue.visibilityTimeout is set to 90',
      billing: 'defaults.sqsQueue.visibilityTimeout is set to 90',
      orders: 'overrides.snsTopic.orders.tags.a is removed',
    });
    expect(entriesOf(result.verdict)).toHaveLength(3);
    expect(result.verdict.fails).toBe(true);
  });

  test("an environment's line causes only that environment's changes", () => {
    const [base, head] = ['a', 'b'].map((mark) =>
      configured(shop(), {
        environments: { dev: { namePrefix: `dev-${mark}` }, prod: { namePrefix: 'prod-', tags: { mark } } },
        tags: { all: mark },
      }),
    ) as [string, string];
    expect(titlesOf(compared(head, base))).toEqual([
      'environments.dev.namePrefix changes from "dev-a" to "dev-b", which causes N changes in dev',
      'environments.prod.tags.mark changes from "a" to "b" and tags.all changes from "a" to "b", which causes N changes in prod',
    ]);
  });

  test('causes are found with overlays, and with files that a $ref reads', () => {
    const files = {
      'orders.yaml': orders({ $ref: 'parts/sns.yaml' }),
      'parts/sns.yaml': {},
      'billing.yaml': billing(),
      'parts/more.yaml': { info: { version: '2' } },
    };
    const [base, head] = ['a-', 'b-'].map((namePrefix) =>
      configured(files, {
        namePrefix,
        overlays: { 'b*.yaml': ['parts/more.yaml'] },
        aws: { accountId: '011111111111', region: 'eu-west-1' },
      }),
    ) as [string, string];
    expect(titlesOf(compared(head, base))).toEqual(['namePrefix changes from "a-" to "b-", which causes N changes']);
  });

  test('a replaced resource is one entry with what it drags along', () => {
    const result = diff(shop(), shop(), {
      settings: {},
      newSettings: { terraformArguments: { 'aws_sns_topic.orders': { name: 'sales' } } },
    });
    const entry = entriesOf(result.verdict).find(({ title }) =>
      title.startsWith('replace SNS topic orders, which causes'),
    )!;
    expect(entry.changes.map(({ noun }) => noun)).toContain('SNS subscription');
    expect(entry.alarms.join('\n')).toContain('delivery: replace SNS subscription orders → billing');
  });
});

describe('the waivers that a failing report prints', () => {
  const failOn = [...riskLevels];
  const printed = ({ verdict }: any) => {
    const line = fenced(markdownReport(verdict), 'sh');
    expect(textReport(verdict, false).split('\n').at(-1)).toBe(`  ${line}`);
    const words = execFileSync('sh', ['-c', `printf '%s\\n' ${line}`], { encoding: 'utf8', cwd: project() });
    return words
      .trimEnd()
      .split('\n')
      .filter((_, index) => index % 2 === 1);
  };

  test.each([
    ['a renamed queue', shop(), { ...shop(), 'billing.yaml': billing({}, {}, 'invoices') }],
    ['a topic that becomes FIFO', shop(), shop({}, {}, { ordering: { type: 'FIFO' } })],
    ['many renamed queues', system(12), system(12, (index) => `new-${index}`)],
  ])('pass %s, and each is used', (_, before, after) => {
    const waive = printed(diff(before, after, { failOn }));
    const again = diff(before, after, { failOn, waive });
    expect([again.verdict.fails, again.diagnostics, again.json.waivers]).toEqual([false, [], []]);
    expect(waive.length).toBeLessThan(12);
  });

  test('come through a shell unchanged, whatever the names', () => {
    const names = ["it's $(echo a)", '`echo b`; echo c', 'two\nlines "x" \\', 'amqp://me:pw@host', '-n', 'été → ~!#&'];
    const changes = names.map((name) => ({
      name,
      aliases: [name],
      findings: [{ risk: 'schema' as const, reason: 'r' }],
    }));
    const first = madeUp(changes, { failOn });
    const waive = printed(first);
    expect(waive).toEqual(first.json.waivers);
    expect(waive).toHaveLength(names.length);
    expect(waive.join()).not.toContain('pw');
    expect(madeUp(changes, { failOn, waive }).verdict.fails).toBe(false);
  });
});

test.each([
  ['safe', '⚠️ The effect on messages is uncertain'],
  ['delivery', '🟠 Messages may stop arriving'],
] as const)('an uncertain %s finding says what would settle it, in every format', (risk, headline) => {
  const { verdict, changes } = madeUp([
    { findings: [{ risk, reason: 'it may differ', uncertain: 'look at the plan' }] },
  ]);
  const sentence = 'it may differ. This is uncertain: look at the plan';
  const [visible] = markdownReport(verdict).split('<details>');
  expect(visible).toContain(`## ${headline}\n`);
  expect(visible).toContain(sentence);
  expect(textReport(verdict, false)).toContain(sentence);
  expect(changes[0].findings[0].uncertain).toBe('look at the plan');
});

test('a new warning takes the place of "No changes", and an old one does not', () => {
  const slipped = (queue: object, prefix = '') => ({
    [`${prefix}billing.yaml`]: billing({}, queue),
    'orders.yaml': orders(),
  });
  const base = configured(slipped({ colour: 1 }), {});
  const { verdict, json } = compared(configured(slipped({ flavour: 1, colour: 1 }, 'moved/'), {}), base);
  expect(json.newWarnings).toMatchObject([{ code: 'unknown-key', message: expect.stringContaining('flavour') }]);
  expect(markdownReport(verdict)).toMatch(
    /^## ⚠️ The change brings 1 new warning\n.*- warning unknown-key at moved\/billing.*flavour/s,
  );
  expect(textReport(verdict, false)).toMatch(/flavour.*\n\nThe change brings 1 new warning\.$/s);
  expect(textReport(compared(configured(slipped({ colour: 1 }, 'moved/'), {}), base).verdict, false)).toBe(
    'No changes.',
  );
});

test('the movedFrom lines can be copied from both formats, and make the move safe', () => {
  const [settings, apart] = [{ aws: { region: 'eu-west-1', accountId: '111111111111' } }, { stackPer: 'application' }];
  const moving = (more: object) =>
    diff(shop(), shop(), { settings: { ...settings, ...apart }, newSettings: { ...settings, ...more } });
  const { verdict, risky } = moving({});
  const lines = fenced(markdownReport(verdict), 'yaml');
  expect(textReport(verdict, false)).toContain(lines.replace(/^/gm, '  '));
  expect(Object.keys((load(lines) as any).movedFrom)).toEqual(expect.arrayContaining(['aws-billing', 'aws-orders']));
  expect(risky).not.toEqual([]);
  expect(moving(load(lines) as object).risky).toEqual([]);
});

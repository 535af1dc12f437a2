import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { markdownReport } from '../../src/review/reports/markdown';
import { textReport } from '../../src/review/reports/text';
import { usesColour } from '../../cli/terminal';
import { cli, document, project } from '../support';
import { diff, orders, shop, system } from './support';

const narrowed = () =>
  diff(shop(), shop({ filterPolicy: { kind: ['a'] } }, { visibilityTimeout: 5 }), {
    settings: { environments: { dev: {}, prod: {} } },
    failOn: ['delivery'],
  });

test('the terminal report groups by application, worst first, and tells equal environments once', () => {
  expect(
    textReport(narrowed().verdict, false)
      .replace(/yaml:\d+/g, 'yaml:N')
      .split('\n'),
  ).toEqual([
    'billing',
    '  delivery   update SNS subscription orders → billing in dev and prod  billing.yaml:N',
    '             - SQS queue billing no longer gets some messages from SNS topic orders; this affects billing. This is uncertain: orders does not say what it sends; declare header "kind" in its document',
    '             - filter: (none) → {"kind":["a"]}',
    '  safe       update SQS queue billing in dev and prod  billing.yaml:N',
    '             - a message that takes over 5 seconds to handle is delivered again, where it had 30',
    '             - visibility_timeout_seconds: (not set) → 5',
    '',
    'Messages may stop arriving. There are 4 changes: 2 delivery, 2 safe (4 to update). The effect of 2 is uncertain.',
    'The gate --fail-on delivery fails because of 2 changes.',
    'If all of this is intended, the gate passes with:',
    '  --waive delivery:aws_sns_topic_subscription.orders__sqs__billing',
  ]);
});

test('colour is for a terminal, unless NO_COLOR is set', () => {
  expect(textReport(narrowed().verdict, true)).toContain('\x1b[1;33mdelivery\x1b[0m');
  const colours = (isTTY: boolean, NO_COLOR: string) => {
    jest.replaceProperty(process, 'env', { TERM: 'xterm', NO_COLOR });
    return usesColour({ isTTY } as any);
  };
  expect([colours(true, ''), colours(true, '1'), colours(false, '')]).toEqual([true, false, false]);
  jest.restoreAllMocks();
});

test('Markdown has the verdict first, then the risks, a diagram of what changed, and folded details', () => {
  const unrelated = { 'other.yaml': document('Other', { far: { bindings: { sns: {} }, send: true } }) };
  const report = markdownReport(
    diff({ ...shop(), ...unrelated }, { ...shop({ filterPolicy: { kind: ['a'] } }), ...unrelated }).verdict,
  );
  expect(report).toMatch(
    /^## 🟠 Messages may stop arriving\n\nThere is 1 change: 1 delivery.*\| Risk \|.*```mermaid.*<details>.*<\/details>\n\n<!-- asyncapi-tf -->$/s,
  );
  const diagram = /```mermaid\n(.*?)```/s.exec(report)![1];
  expect(diagram).toContain('-->|"kind#58; #91;a#93;<br>changed"|');
  expect(diagram).not.toContain('far');
  expect(markdownReport(diff(shop(), shop()).verdict)).toBe('## 🟢 No changes\n\n<!-- asyncapi-tf -->');
});

test('Markdown fits a comment however large the change, and says what it leaves out', () => {
  const { verdict } = diff(
    system(600),
    system(600, (index) => `renamed-${index}`),
  );
  const report = markdownReport(verdict);
  expect(verdict.changes.length).toBeGreaterThan(7000);
  expect(Buffer.byteLength(report)).toBeLessThan(61_000);
  expect(report.match(/<details>/g)).toHaveLength(10);
  expect(report.match(/<\/details>/g)).toHaveLength(10);
  expect(report).toContain(': 1200 data-loss');
  expect(report).toContain('The diagram shows the worst changes only.');
  expect(report).toMatch(/\d+ changes do not fit here/);
});

test("a document's text stays text", () => {
  const name = '</details>|<img src=x> @team [a](https://b.example) ```\n::error::x\x1b[2J ##[error]';
  const sending = (type: string) => orders({}, { messages: { m: { name, payload: { type } } } });
  const { verdict } = diff(sending('string'), sending('number'));
  const [visible, folded] = markdownReport(verdict).split('<details>') as [string, string];
  expect(visible).not.toMatch(/<img|<\/details|@team|\[a\]|https:\/\/|```/);
  expect(
    visible
      .split('\n')
      .find((line) => line.includes('schema |'))!
      .split('|'),
  ).toHaveLength(7);
  expect(folded.match(/^\s*```.*/gm)?.map((line) => line.trim())).toEqual(['```text', '```']);
  const text = textReport(verdict, false);
  expect(text).not.toMatch(/^\s*::|##\[/m);
  expect(text).not.toContain('\x1b');
});

describe('check for code hosts', () => {
  const folder = project({
    'my app/a,b.yaml': document('Shop', {
      jobs: {
        bindings: { sqs: { queue: { name: 'jobs', '100%\n::x [y] {z}': 1, visibilityTimeout: -1 } } },
        receive: true,
      },
    }),
  });
  execFileSync('git', ['init', '-q'], { cwd: folder });
  const run = (format: string) => cli(['check', '.', '--format', format], join(folder, 'my app'));

  test('annotations are one line each, with paths from the root of the repository', () => {
    const { status, stdout } = run('github');
    expect(status).toBe(1);
    expect(stdout.trimEnd().split('\n')).toEqual([
      expect.stringMatching(/^::warning file=my app\/a%2Cb\.yaml,line=12,col=11,title=unknown-key::.*100%25.*%0AFix: /),
      expect.stringMatching(/^::error file=my app\/a%2Cb\.yaml,line=\d+,col=\d+,title=out-of-range::/),
    ]);
  });

  test('SARIF', () => {
    const {
      version,
      runs: [{ tool, results }],
    } = JSON.parse(run('sarif').stdout);
    expect(version).toBe('2.1.0');
    expect(results.map(({ level, ruleIndex }: any) => `${level} ${tool.driver.rules[ruleIndex].id}`)).toEqual([
      'warning unknown-key',
      'error out-of-range',
    ]);
    expect(results[0].message.text).toContain('\\[y\\] {{z}}');
    expect(results[0].locations).toEqual([
      {
        physicalLocation: {
          artifactLocation: { uri: 'my%20app/a%2Cb.yaml' },
          region: { startLine: 12, startColumn: 11 },
        },
      },
    ]);
  });
});

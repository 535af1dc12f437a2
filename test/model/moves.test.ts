import { diff } from '../review/support';
import { check, document, synthesize } from '../support';

const sender = (title: string, ...names: string[]) =>
  document(title, Object.fromEntries(names.map((name) => [name, { bindings: { sns: {} }, send: true as const }])));
const before = { 'web.yaml': sender('Web', 'orders', 'visits') };
const after = { ...before, 'kiosk.yaml': sender('Kiosk', 'orders') };
const split = { stackPer: 'application' };
const movedFrom = { 'aws-web': ['aws_sns_topic.orders'] };
const forgotten = (from: string) => ({ from, lifecycle: { destroy: false } });
const adviceIn = ({ changes }: any) =>
  changes.flatMap(({ findings }: any) => findings.flatMap(({ reason }: any) => /movedFrom: .*/.exec(reason) ?? []));

test('the old stack forgets what moves, and the new one imports it', () => {
  const { stacks } = synthesize(after, { settings: { ...split, movedFrom } });
  expect(stacks['aws-web'].removed).toEqual([forgotten('aws_sns_topic.orders')]);
  expect(Object.keys(stacks['aws-web'].resource.aws_sns_topic)).toEqual(['visits']);
  expect(stacks['aws-kiosk'].import.map(({ to }: any) => to)).toEqual(['aws_sns_topic.orders']);
});

test("each team's run writes its own half, and never the other team's stack", () => {
  const runOf = (ours: string, theirs: string) =>
    synthesize(after, { settings: { ...split, movedFrom, documents: [ours], references: [theirs] } }).stacks;
  expect(Object.keys(runOf('kiosk.yaml', 'web.yaml'))).toEqual(['aws-kiosk', 'aws-kiosk--wiring']);
  expect(runOf('web.yaml', 'kiosk.yaml')['aws-web'].removed).toEqual([forgotten('aws_sns_topic.orders')]);
});

test('a stack that stackPer retires forgets all that it had, whatever the list names', () => {
  const { stacks } = synthesize(before, { settings: { ...split, movedFrom: { aws: 'aws_sns_topic.orders' } } });
  expect(stacks.aws.removed).toEqual(
    ['aws_iam_policy.web__messaging', 'aws_sns_topic.orders', 'aws_sns_topic.visits'].map(forgotten),
  );
  expect([stacks.aws.resource, Object.keys(stacks.aws.provider)]).toEqual([undefined, ['aws']]);
});

test.each([[{ 'aws-web': 'aws_sns_topic.order' }], [{ 'aws-web': 'aws_sns_topic.visits' }], [{ web: '*' }]])(
  '%j names nothing that moved',
  (moves) => {
    const { codes } = check(after, { settings: { ...split, movedFrom: moves } });
    expect(codes.filter((code) => code.startsWith('error'))).toEqual(['error unknown-name']);
  },
);

test('an owner that only its name makes one is told', () => {
  expect(check(after, { settings: split }).codes).toEqual(['note owner-by-name']);
  expect(check(after, { settings: {} }).codes).toEqual([]);
});

test('diff prints the lines, and with them the move is safe', () => {
  const unlisted = diff(before, after, { settings: split });
  expect(unlisted.lines[0]).toMatch(/^delivery move SNS topic orders/);
  expect(adviceIn(unlisted)).toEqual(['movedFrom: {"aws-web": ["aws_sns_topic.orders"]}']);
  const listed = diff(before, after, { settings: split, newSettings: { ...split, movedFrom } });
  expect([listed.lines.filter((line) => line.includes('SNS')), adviceIn(listed)]).toEqual([
    ['safe move SNS topic orders'],
    [],
  ]);
  expect(adviceIn(diff(before, before, { settings: {}, newSettings: split }))).toEqual(['movedFrom: {"aws": ["*"]}']);
});

test("the newcomer's own run sees the move too", () => {
  const settings = { ...split, documents: ['kiosk.yaml'], references: ['web.yaml'] };
  const { lines } = diff(
    { ...before, 'kiosk.yaml': sender('Kiosk', 'tickets') },
    { ...before, 'kiosk.yaml': sender('Kiosk', 'tickets', 'orders') },
    { settings },
  );
  expect(lines[0]).toMatch(/^delivery move SNS topic orders/);
});

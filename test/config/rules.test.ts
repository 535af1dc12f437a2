import { producer, queueWith } from '../aws/support';
import { check } from '../support';

const open = queueWith({ policy: { statements: [{ effect: 'Allow', principal: '*', action: 'SendMessage' }] } });
const withDeadLetters = queueWith(
  { redrivePolicy: { deadLetterQueue: { name: 'failed' } } },
  { deadLetterQueue: { name: 'failed' } },
);
const elsewhere = queueWith({ 'x-infra': { owned: false } });

test.each<[object, any, string[]]>([
  [{ requireDeadLetterQueue: true }, queueWith({}), ['error rule-dead-letter']],
  [{ requireDeadLetterQueue: true }, withDeadLetters, []],
  [{ requireDeadLetterQueue: true, requireTags: ['a'], namePattern: 'x' }, elsewhere, []],
  [{ requireTags: ['team'] }, producer(), ['error rule-tags']],
  [{ requireTags: ['team'] }, producer({ tags: { team: 'a' } }), []],
  [{ namePattern: 'order' }, producer(), ['error rule-name']],
  [{ namePattern: '[a-z]+' }, producer(), []],
  [{ namePattern: '(' }, producer(), ['error invalid-value']],
  [{}, open, ['warning public-access']],
  [{ forbidPublic: true }, open, ['error public-access']],
  [{ diagnostics: { 'public-access': 'off' } }, open, []],
  [{ diagnostics: { 'fifo-suffix': 'error' } }, queueWith({ fifoQueue: true }), ['error fifo-suffix']],
  [{ diagnostics: { 'invalid-tag': 'warning' } }, queueWith({ tags: { 'aws:a': 'b' } }), ['warning invalid-tag']],
  [
    { diagnostics: { 'out-of-range': 'off' } },
    queueWith({ deliveryDelay: 901 }),
    ['note ignored-setting', 'error out-of-range'],
  ],
])('the rules %j (case %#)', (rules, input, expected) => {
  expect(check(input, { settings: { rules } }).codes).toEqual(expected);
});

test("the environment's tags meet the rule, and a rule holds only where it is set", () => {
  const settings = { environments: { dev: {}, prod: { rules: { requireTags: ['team'] } } } };
  expect(check(producer(), { settings, environment: 'dev' }).codes).toEqual([]);
  expect(check(producer(), { settings }).codes).toEqual(['error rule-tags']);
  expect(check(producer(), { settings: { ...settings, tags: { team: 'a' } } }).codes).toEqual([]);
});

import fc from 'fast-check';
import { cpSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, stringify } from 'yaml';
import { fails } from '../src/diagnostics/diagnostics';
import { formatDiagnostic } from '../src/diagnostics/print';
import { parseArn, parseQueueUrl, queueUrlOf } from '../src/platforms/aws-common/arn';
import { synthesize as filesOf } from '../stacks/synthesize';
import { consumerOf, throughQueue, topicWith } from './aws/support';
import { anyText, check, document, examples, project } from './support';

const numRuns = Number(process.env.MUTATIONS ?? 40);

/** Always a result or a diagnostic with a place and a fix, never an exception. */
function expectResultOrDiagnostic(input: Parameters<typeof check>[0]) {
  const { compilation } = check(input);
  for (const diagnostic of compilation.diagnostics)
    expect(formatDiagnostic(diagnostic)).toMatch(/^.*:\d+:\d+ (error|warning|note) [\w-]+: .[^]*\n {2}fix: ./);
  if (!fails(compilation.diagnostics)) expect(filesOf(compilation, { hcl: true }).has('manifest.json')).toBe(true);
}

function pathsIn(value: any, path: string[] = []): string[][] {
  const children = typeof value === 'object' && value !== null ? Object.keys(value) : [];
  return children.flatMap((key) => [[...path, key], ...pathsIn(value[key], [...path, key])]);
}

const oddValue = fc.oneof(
  fc.constantFrom<unknown>(
    undefined,
    null,
    '',
    0,
    -1,
    1.5,
    2 ** 60,
    true,
    [],
    {},
    [[]],
    [null],
    [{}],
    '*',
    '{a}',
    'a.fifo',
    'arn:',
    { $ref: '#' },
    { $ref: '#/nothing' },
    { $ref: '#/channels' },
  ),
  anyText,
);

describe.each(examples)('the example $name', ({ folder }) => {
  const copy = project();
  cpSync(folder, copy, { recursive: true });
  const files = readdirSync(copy, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.yaml'));

  function withChanged(file: string, change: (text: string) => string) {
    const original = readFileSync(join(copy, file), 'utf8');
    writeFileSync(join(copy, file), change(original));
    try {
      expectResultOrDiagnostic(copy);
    } finally {
      writeFileSync(join(copy, file), original);
    }
  }

  test('survives a value being replaced, by an odd one or by another of its own', () => {
    const edit = fc.tuple(fc.nat(), fc.nat(), fc.boolean(), oddValue);
    fc.assert(
      fc.property(fc.constantFrom(...files), fc.array(edit, { minLength: 1, maxLength: 2 }), (file, edits) =>
        withChanged(file, (text) => {
          const data = parse(text);
          for (const [target, source, isOwn, odd] of edits) {
            const paths = pathsIn(data);
            const [path = [], from = []] = [paths[target % paths.length], paths[source % paths.length]];
            const value = structuredClone(isOwn ? from.reduce((parent, key) => parent[key], data) : odd);
            path.slice(0, -1).reduce((parent, key) => parent[key], data)[path.at(-1) ?? ''] = value;
          }
          return stringify(JSON.parse(JSON.stringify(data)));
        }),
      ),
      { seed: 1, numRuns },
    );
  });

  test('survives its text being cut and spliced', () => {
    fc.assert(
      fc.property(
        fc.constantFrom(...files),
        fc.nat(),
        fc.nat(30),
        fc.constantFrom('', '\n', ': ', '- ', '&a ', '*a', '"', '{', '<<: ', '\t', '\0', '!x ', '? '),
        (file, at, length, insert) =>
          withChanged(
            file,
            (text) => text.slice(0, at % text.length) + insert + text.slice((at % text.length) + length),
          ),
      ),
      { seed: 1, numRuns: numRuns / 2 },
    );
  });
});

const joined = (...pieces: string[]) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 9 }).map((chosen) => chosen.join(''));
const arnLike = joined(
  'arn:aws:',
  'sqs:',
  'sns:',
  'lambda:',
  'eu-west-1:',
  '123456789012',
  ':',
  '/',
  'a',
  '.fifo',
  'function:',
  'https://',
  'sqs.eu-west-1.amazonaws.com/',
  '{',
  '}',
  '@',
  ' ',
);

test('any address, ARN or endpoint gives a result or a diagnostic', () => {
  fc.assert(
    fc.property(
      arnLike,
      fc.constantFrom('sqs', 'lambda', 'firehose', 'https', 'sms', 'email', 'application'),
      (text, protocol) => {
        expectResultOrDiagnostic({
          'a.yaml': document('A', { a: { address: text, bindings: { sns: {}, sqs: {} }, send: true } }),
          'b.yaml': consumerOf(protocol, { name: text }),
        });
      },
    ),
    { seed: 1, numRuns: numRuns * 3 },
  );
});

test("a queue's URL and its ARN name the same queue", () => {
  fc.assert(
    fc.property(
      fc.constantFrom('aws:sqs:eu-west-1', 'aws-cn:sqs:cn-north-1', 'aws-us-gov:sqs:us-gov-west-1'),
      fc.stringMatching(/^[\w-]{1,20}(\.fifo)?$/),
      (place, name) => {
        const arn = parseArn(`arn:${place}:012345678901:${name}`)!;
        expect(parseQueueUrl(queueUrlOf(arn))).toEqual(arn);
      },
    ),
    { seed: 1 },
  );
});

test('any filter policy gives a result or a diagnostic', () => {
  const key = fc.constantFrom(
    'a',
    '$or',
    'prefix',
    'numeric',
    'anything-but',
    'exists',
    'cidr',
    'attributes',
    '__proto__',
  );
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom('a', '>', '', 1, 1e10, true, null),
      fc.array(tie('value'), { maxLength: 3 }),
      fc.dictionary(key, tie('value'), { maxKeys: 2 }),
    ),
  }));
  fc.assert(
    fc.property(
      fc.dictionary(key, value, { maxKeys: 2 }),
      fc.constantFrom('MessageBody', 'MessageAttributes'),
      (filterPolicy, filterPolicyScope) => {
        expectResultOrDiagnostic({ 'a.json': topicWith(throughQueue({ filterPolicy, filterPolicyScope })) });
      },
    ),
    { seed: 1, numRuns: numRuns * 4 },
  );
});

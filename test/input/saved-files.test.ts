import { parse } from 'yaml';
import { only } from '../aws/support';
import { check, project, synthesize, type Files } from '../support';

const clean = `asyncapi: '2.6.0'
info:
  title: Café
  version: '1.0'
channels:
  jobs:
    bindings:
      sqs:
        queue:
          name: jobs.fifo
          fifoQueue: true
          deduplicationScope: messageGroup
          visibilityTimeout: 60
          tags:
            owner: Œuvre Größe
`;
const json = JSON.stringify(parse(clean), null, '\t');
const terraformOf = (files: Files) => synthesize(files, { warnings: 'any' }).files.get('stacks/aws/cdk.tf.json');
const utf16 = (text: string) => Buffer.from(text, 'utf16le');
const windows1252 = (text: string) => Buffer.from(text.replace('Œ', '\x8c'), 'latin1');

const encodings: [string, (text: string) => string | Buffer][] = [
  ['a byte-order mark', (text) => `\ufeff${text}`],
  ['UTF-16', (text) => utf16(`\ufeff${text}`)],
  ['big-endian UTF-16', (text) => utf16(`\ufeff${text}`).swap16()],
  ['UTF-16 with no mark', utf16],
  ['Windows-1252', windows1252],
  ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
  ['CR', (text) => text.replaceAll('\n', '\r')],
];

test.each<[string, Files]>([
  ...encodings.flatMap(([name, save]): [string, Files][] => [
    [`YAML with ${name}`, { 'api.yaml': save(clean) }],
    [`JSON with ${name}`, { 'api.json': save(json) }],
  ]),
  ['JSON with tabs', { 'api.json': json.replaceAll('": ', '":\t') }],
  ['minified JSON', { 'api.json': JSON.stringify(parse(clean)) }],
  [
    'brackets and quotes whose later lines are not indented',
    {
      'api.yaml': clean.replace(
        'tags:\n            owner: Œuvre Größe',
        'tags: { # a\n          owner: "Œuvre\nGröße" # b\n          }',
      ),
    },
  ],
  ['a comment before flow style', { 'api.yaml': `# ours\n${JSON.stringify(parse(clean))}` }],
  ['a tagged version', { 'api.yaml': clean.replace("'2.6.0'", '!!str 2.6.0') }],
  ['document markers', { 'api.yml': `---\n${clean}---\n` }],
  ['unquoted versions', { 'api.yaml': clean.replace("'2.6.0'", '2.6').replace("'1.0'", '1.0') }],
  ['numbers and booleans in quotes', { 'api.yaml': clean.replace('60', '"60"').replace('true', "'True'") }],
  ['other letter case', { 'api.yaml': clean.replace('messageGroup', 'MESSAGE_GROUP') }],
  [
    'anchors and merge keys',
    {
      'api.yaml': `x-common: &common { visibilityTimeout: 60, fifoQueue: false }\n${clean.replace('visibilityTimeout: 60', '<<: [*common]')}`,
    },
  ],
  ['a path with spaces and accents', { 'mes données (2)/api é.yaml': clean }],
])('%s gives the same Terraform', (_, files) => {
  expect(terraformOf(files)).toBe(terraformOf({ 'api.yaml': clean }));
});

test.each(encodings)('a configuration with %s is read', (_, save) => {
  const { resource } = synthesize(
    {
      'api.yaml': clean,
      'asyncapi-tf.yaml': save('documents: api.yaml\ntags:\n  site: Œuvre\n'),
    },
    { warnings: 'any' },
  );
  expect(only(resource.aws_sqs_queue).tags.site).toBe('Œuvre');
});

test('account ids, tags and filter values keep their digits as typed', () => {
  const text = `${clean}            version: 1.10
            account: 012345678901
            hex: 0x1F
            no: no
          policy:
            statements: [{ effect: Allow, principal: 012345678901, action: SendMessage }]
  events:
    subscribe:
      bindings:
        sns: { consumers: [{ protocol: sms, endpoint: { phone: +15555550100 }, filterPolicy: { id: 007 } }] }
`;
  const { resource, stack } = synthesize({
    'api.yaml': text,
    'asyncapi-tf.yaml': 'documents: [.]\naws: { accountId: 012345678901 }\ntags: { release: 2.0 }',
  });
  expect(only(resource.aws_sqs_queue).tags).toMatchObject({
    version: '1.10',
    account: '012345678901',
    hex: '0x1F',
    no: 'no',
    release: '2.0',
  });
  expect(only(resource.aws_sqs_queue_policy).policy).toContain('"Principal":{"AWS":"012345678901"}');
  expect(only(resource.aws_sns_topic_subscription)).toMatchObject({
    endpoint: '+15555550100',
    filter_policy: '{"id":["007"]}',
  });
  expect(stack.provider.aws[0].allowed_account_ids).toEqual(['012345678901']);
});

test.each<[string, string | Buffer, object]>([
  ['a repeated key', `${clean}          name: other\n`, { code: 'duplicate-key', line: 16, related: [{ line: 10 }] }],
  [
    'an unquoted star',
    `${clean}          policy:\n            statements:\n              - principal: *\n                effect: Allow\n`,
    { code: 'syntax-error', line: 18, hint: expect.stringContaining('"*"') },
  ],
  [
    'binding for bindings',
    clean.replace('bindings', 'binding '),
    { code: 'misspelt-bindings', line: 7, column: 5, hint: 'Write "bindings".' },
  ],
  [
    'a tab in YAML',
    clean.replace('          name', '\tname'),
    { code: 'syntax-error', line: 10, hint: expect.stringContaining('tab') },
  ],
  [
    'a merge conflict',
    `${clean}<<<<<<< HEAD\na: 1\n=======\n`,
    { code: 'syntax-error', hint: expect.stringContaining('merge conflict') },
  ],
  [
    'an unquoted parameter',
    clean.replace('jobs.fifo', '{env}'),
    { code: 'invalid-value', line: 10, hint: expect.stringContaining('needs quotes') },
  ],
  [
    'a fault after such lines',
    `x-a: [\n1,\n]\n${clean.replace('60', 'soon')}`,
    { code: 'invalid-value', line: 16, column: 30 },
  ],
  ['a bracket that is never closed', `x-a: [1,\n${clean}`, { code: 'syntax-error', line: 2 }],
  ['a Markdown fence', `\`\`\`yaml\n${clean}\`\`\`\n`, { hint: expect.stringContaining('Markdown') }],
  ['a no-break space', clean.replace('asyncapi: ', 'asyncapi:\u00a0'), { hint: expect.stringContaining('no-break') }],
  ['a comment in JSON', `// ours\n${json}`, { hint: expect.stringContaining('no comments') }],
  [
    'a stray byte among UTF-8',
    Buffer.concat([Buffer.from(`${clean}# `), Buffer.of(0xe9)]),
    { code: 'syntax-error', line: 16, column: 3 },
  ],
  ['two documents in one file', `${clean}---\n${clean}`, { code: 'syntax-error', line: 17 }],
  [
    'an OpenAPI document',
    'openapi: 3.0.0\npaths: {}',
    { code: 'not-asyncapi', message: expect.stringContaining('OpenAPI') },
  ],
  [
    'a 1.x document',
    'asyncapi: 1.2.0\ntopics: {}',
    { code: 'unsupported-version', hint: expect.stringContaining('Convert') },
  ],
  ['an empty file', '# nothing\n', { code: 'unreadable-file', message: 'The file is empty.' }],
  ['plain text', 'hello', { code: 'not-asyncapi' }],
])('%s gets a message that names the cause', (_, text, expected) => {
  const { diagnostics } = check({ 'api.yaml': text }, { documents: ['api.yaml'] });
  expect(diagnostics.filter(({ severity }) => severity === 'error')).toMatchObject([{ file: 'api.yaml', ...expected }]);
});

test('a repeated key that no resource depends on is a warning', () => {
  expect(
    check({ 'api.yaml': `${clean}components:\n  schemas:\n    a: { type: string, type: number }\n` }).codes,
  ).toEqual(['warning duplicate-key']);
});

test('a folder gives its documents and nothing else, and one with none is an error', () => {
  const others = {
    'package.json': { name: 'a', dependencies: { asyncapi: '1.0.0' } },
    'openapi.yaml': 'openapi: 3.0.0',
    'ci.yml': 'a: [',
    'node_modules/a/asyncapi.yaml': '[',
  };
  expect(check({ ...others, 'deep/down/api.yaml': clean }).codes).toEqual([]);
  expect(check(project(others)).codes).toEqual(['error no-documents']);
});

test('Windows-1252 is a guess, and gets a warning', () => {
  expect(check({ 'api.yaml': windows1252(clean) }).diagnostics).toMatchObject([
    { code: 'legacy-encoding', severity: 'warning', line: 3 },
  ]);
});

test('a configuration may be all comments, but not empty', () => {
  const codesWith = (text: string) =>
    check({ 'api.yaml': clean, 'asyncapi-tf.yaml': text }, { documents: ['api.yaml'] }).codes;
  expect([codesWith('# nothing yet\n'), codesWith('')]).toEqual([[], ['error unreadable-file']]);
});

test('a tag that is left blank gets a warning', () => {
  expect(check({ 'api.yaml': `${clean}            team:\n` }).diagnostics).toMatchObject([
    { code: 'ignored-setting', line: 16 },
  ]);
});

import { join } from 'node:path';
import ts from 'typescript';

const preamble = `
import type { ResourceContext } from '../src/model/resource-context';
import type { ObjectAttribute, Plain } from '../src/terraform/providers/schema';
import type { Resource, ResourceSpec } from '../src/terraform/resource';
import type { ArgumentsOf } from '../src/terraform/types';
import { block, type Arguments, type Text } from '../src/terraform/values';
interface ThingConfig {
  name: string;
  mode?: 'fast' | 'safe';
  settings?: { durable: boolean; limit?: { bytes?: number; count?: number } };
  rule?: { pattern: string; priority?: number }[];
  set?: ObjectAttribute<{ name: string; value?: string }>[];
  tags?: Record<string, string>;
}
declare module '../src/terraform/providers/local' {
  interface LocalTypes { local_thing: Plain<ThingConfig, 'checksum'> }
}
declare const context: ResourceContext, spec: Pick<ResourceSpec, 'key' | 'at'>, text: Text, flag: boolean, untyped: Arguments;
declare const queue: Resource<'aws_sqs_queue'>, either: Resource<'aws_sqs_queue' | 'aws_sns_topic'>;
const source = { source: 'a/b', minimumVersion: '1' };
const stray = { misspelt: 1 };
const token = block({ service_account_email: text }), strayToken = block({ service_account_email: text, ...stray });
`;

const resource = (type: string) => (args: string) =>
  `context.resource({ ...spec, type: '${type}', args: { ${args} } })`;
const queue = resource('aws_sqs_queue');
const subscription = resource('google_pubsub_subscription');
const thing = resource('local_thing');
const push = (args: string) => subscription(`name: 'a', topic: text, push_config: block({ ${args} })`);
const provider = (name: string, args: string) => `context.provider({ ...source, name: '${name}', args: { ${args} } })`;

const right = [
  push(`push_endpoint: text, oidc_token: token`),
  queue(`name: text, fifo_queue: flag, delay_seconds: 1, kms_master_key_id: undefined, tags: new Map([['a', text]])`),
  queue(`tags: { a: 'b' }, ...(flag && { fifo_queue: true }), ...(flag ? { name: 'a' } : { name_prefix: 'a' })`),
  `${queue('')}.attribute('url')`,
  `either.attribute('arn')`,
  push(`push_endpoint: text, oidc_token: flag ? block({ service_account_email: text }) : undefined`),
  push(`push_endpoint: text, ...(flag && { no_wrapper: block({ write_metadata: true }) })`),
  `(): ArgumentsOf<'google_pubsub_subscription'>['retry_policy'] => block({ minimum_backoff: '1s' })`,
  `(args: ArgumentsOf<'aws_sqs_queue'>) => context.resource({ ...spec, type: 'aws_sqs_queue', args })`,
  `${thing(`name: 'a', mode: 'safe', settings: block({ durable: true, limit: block({ bytes: 1 }) })`)}.attribute('checksum')`,
  thing(
    `name: 'a', rule: ['a'].map((pattern) => block({ pattern })), set: [{ name: 'a', value: text }], tags: { a: text }`,
  ),
  `context.data('google_project', [], {}).attribute('number')`,
  `context.data('aws_sqs_queue', [], { name: text }).attribute('arn')`,
  provider('aws', `region: text, default_tags: [block({ tags: { a: 'b' } })], endpoints: [block({ sqs: text })]`),
  provider('google', `project: text, pubsub_custom_endpoint: 'a'`),
  provider('local', ''),
];

/** Each with a word that the compiler's message must hold, so that none passes for another mistake. */
const wrong = [
  [queue(`name: 'a', fifo_queu: true`), 'fifo_queu'],
  [queue(`name: 'a', fifoQueue: true`), 'fifoQueue'],
  [queue(`name: 'a', ...stray`), 'misspelt'],
  [queue(`name: 'a', ...(flag && stray)`), 'misspelt'],
  [queue(`name: 'a', ...(flag ? stray : source)`), 'misspelt'],
  [queue(`...untyped`), 'not assignable'],
  [queue(`delay_seconds: '1'`), "'string' is not assignable"],
  [queue(`tags: { a: 1 }`), "'number' is not assignable"],
  [resource('aws_sqs_queue_policy')(`policy: text`), 'queue_url'],
  [resource('aws_sqs_queu')(''), 'aws_sqs_queu'],
  [`queue.attribute('urn')`, 'urn'],
  [`queue.attribute('name_input')`, 'name_input'],
  [`either.attribute('url')`, 'url'],
  [`(): Resource<'aws_sns_topic'> => queue`, 'aws_sns_topic'],
  [`context.resource({ ...spec, type: 'aws_sqs_queue', args: {}, ignoreChanges: ['nam'] })`, 'nam'],
  [subscription(`name: 'a', topic: text, filtr: 'a'`), 'filtr'],
  [subscription(`name: 'a'`), 'topic'],
  [subscription(`name: 'a', topic: text, ack_deadline_seconds: '10'`), "'string' is not assignable"],
  [subscription(`name: 'a', topic: text, expiration_policy: { ttl: '' }`), 'Block'],
  [subscription(`name: 'a', topic: text, expiration_policy: block({})`), 'ttl'],
  [`${subscription(`name: 'a', topic: text`)}.attribute('arn')`, 'arn'],
  [push(`push_endpoint: text, atributes: {}`), 'atributes'],
  [push(`push_endpoint: text, ...stray`), 'misspelt'],
  [push(`push_endpoint: text, oidc_token: strayToken`), 'misspelt'],
  [push(`push_endpoint: 1`), "'number' is not assignable"],
  [push(`push_endpoint: text, oidc_token: block({ service_account_email: text, audiense: 'a' })`), 'audiense'],
  [push(`push_endpoint: text, oidc_token: block({ service_account_email: text, ...stray })`), 'misspelt'],
  [
    `(): ArgumentsOf<'google_pubsub_subscription'>['retry_policy'] => block({ minimum_backoff: '1s', ...stray })`,
    'misspelt',
  ],
  [thing(`name: 'a', mod: 'safe'`), 'mod'],
  [thing(`name: 'a', ...stray`), 'misspelt'],
  [thing(`name: 'a', mode: 'slow'`), 'slow'],
  [thing(`mode: 'safe'`), "'name' is missing"],
  [thing(`name: 'a', settings: block({ durable: true, limit: block({ bytes: 1, cont: 1 }) })`), 'cont'],
  [thing(`name: 'a', rule: ['a'].map((pattern) => block({ pattern, priorty: 1 }))`), 'priorty'],
  [thing(`name: 'a', set: [{ name: 'a', valeu: 'b' }]`), 'valeu'],
  [`${thing(`name: 'a'`)}.attribute('checksun')`, 'checksun'],
  [`context.data('aws_sqs_queue', [], { name: 'a', tag: {} })`, 'tag'],
  [`context.data('aws_sqs_queue', [], { name: 'a', ...stray })`, 'misspelt'],
  [`context.data('aws_sqs_queue', [], { name: 1 })`, "'number' is not assignable"],
  [`context.data('aws_sqs_queue', [], {})`, "'name' is missing"],
  [`context.data('google_project', [], {}).attribute('numbr')`, 'numbr'],
  [provider('aws', `region: 'a', profil: 'a'`), 'profil'],
  [provider('aws', `endpoints: [block({ sqs: 'a', snss: 'a' })]`), 'snss'],
  [provider('google', `project: 1`), "'number' is not assignable"],
  [provider('google', `project: 'a', ...stray`), 'misspelt'],
  [provider('local', `...stray`), 'misspelt'],
] as const;

/** The compiler's messages by the text of their line. Only the fixture is checked, which keeps the run short. */
function typeErrors(lines: string[]) {
  const path = join(__dirname, 'typed-resources.fixture.ts');
  const { config } = ts.readConfigFile(join(__dirname, '../tsconfig.json'), (file) => ts.sys.readFile(file));
  const { options } = ts.convertCompilerOptionsFromJson(
    { ...config.compilerOptions, noErrorTruncation: true },
    join(__dirname, '..'),
  );
  const host = ts.createCompilerHost(options);
  const readFile = host.readFile.bind(host);
  host.readFile = (file) => (file === path ? lines.join(';\n') : readFile(file));
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseNone;
  const program = ts.createProgram([path], options, host);
  const fixture = program.getSourceFile(path)!;
  const written = fixture.text.split('\n');
  const errors = new Map<string, string>();
  for (const { start, messageText } of [
    ...program.getSyntacticDiagnostics(fixture),
    ...program.getSemanticDiagnostics(fixture),
  ]) {
    const line = written[fixture.getLineAndCharacterOfPosition(start!).line]!.replace(/;$/, '');
    errors.set(line, `${errors.get(line) ?? ''}${ts.flattenDiagnosticMessageText(messageText, '\n')}\n`);
  }
  return errors;
}

let errors: Map<string, string>;
beforeAll(() => {
  errors = typeErrors([preamble, ...right, ...wrong.map(([code]) => code)]);
});

test('what the providers take compiles', () => {
  expect([...errors].filter(([line]) => !wrong.some(([code]) => code === line))).toEqual([]);
});

test.each(wrong)('%s does not compile', (code, word) => {
  expect(errors.get(code) ?? 'It compiles.').toContain(word);
});

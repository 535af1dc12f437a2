import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { stringify, unstringify } from '@asyncapi/parser';
import { findDocuments } from '../../src/documents/find';
import type { NamedDocument } from '../../src/documents/parsed';
import { toHcl } from '../../stacks/hcl';
import { queueWith } from '../aws/support';
import { avro, carrying, protobuf, record, withRegistry } from '../kafka/support';
import { check, document, document2, examples, project, synthesize } from '../support';
import { documents as manual } from '../support/manual';
import { parsed, parsedFile, parser } from '../support/parser';
import { generatedDocuments } from './generated';

const servers = { main: { ...withRegistry.servers.main, host: undefined, url: 'kafka.example.com:9092' } };

/** The Terraform and the diagnostics of a run. */
function outcome(folder: string, ...documents: NamedDocument[]) {
  const { compilation, diagnostics } = check(folder, { documents });
  const terraform = compilation.environments.flatMap(({ stacks }) => stacks.map(toHcl));
  expect(terraform).not.toEqual([]);
  return { terraform, diagnostics };
}

/** As with a parser that does not keep the text. */
const dataOnly = (source: { json(): unknown }) => ({ json: () => source.json() });

/** The parser copies the payload of a 3.x message with traits, so in its data a circular one is unrolled once. */
const withoutSchemas = (terraform: string[]) => terraform.map((text) => text.replace(/^ +schema +=.*$/gm, ''));

async function expectSameAsFile(folder: string, comparable = (terraform: string[]) => terraform) {
  const source = await parsedFile(join(folder, 'asyncapi.yaml'));
  const expected = outcome(folder, 'asyncapi.yaml');
  expect(outcome(folder, source)).toEqual(expected);
  expect(comparable(outcome(folder, dataOnly(source)).terraform)).toEqual(comparable(expected.terraform));
  return source;
}

describe('a parsed document gives the Terraform and the diagnostics of its file', () => {
  test.each(examples)('in the example $name, alone and beside paths', async ({ folder }) => {
    const { paths } = findDocuments(folder, folder);
    const sources = await Promise.all(paths.map((path) => parsedFile(path)));
    const expected = outcome(folder, ...paths);
    expect(outcome(folder, ...sources)).toEqual(expected);
    expect(outcome(folder, ...paths.map((path, index) => (index % 2 ? path : sources[index]!)))).toEqual(expected);
  });

  test.each(manual)('in $name', async ({ text, config }) => {
    await expectSameAsFile(project({ 'asyncapi.yaml': text, ...(config && { 'asyncapi-tf.yaml': config }) }));
  });

  test.each(generatedDocuments(10))('in the generated $name', async ({ files }) => {
    await expectSameAsFile(project(files), withoutSchemas);
  });

  test('with a schema that the parser has made a circular object', async () => {
    const payload = { $ref: '#/components/schemas/tree' };
    const components = { schemas: { tree: { type: 'object', properties: { parent: payload } } } };
    const channels = { orders: { bindings: { kafka: {} }, subscribe: { message: { payload } } } };
    const folder = project({ 'asyncapi.yaml': document2('Orders', {}, { channels, servers, components }) });
    const source = await expectSameAsFile(folder);
    expect(() => JSON.stringify(source.json())).toThrow('circular');
    expect(outcome(folder, source).terraform.join()).toMatch(/parent\W+ref/);
  });
});

describe('a payload that a schema parser has turned into JSON Schema is registered as it was written', () => {
  const avroFormat = 'application/vnd.apache.avro;version=1.9.0';
  // As @asyncapi/avro-schema-parser and @asyncapi/protobuf-schema-parser do.
  parser.registerSchemaParser({
    getMimeTypes: () => [avroFormat, 'application/vnd.google.protobuf;version=3'],
    validate: () => [],
    parse({ meta }: any) {
      const kafka = meta.message.bindings?.kafka;
      if (kafka?.key) {
        meta.message['x-parser-original-bindings-kafka-key'] = kafka.key;
        kafka.key = { type: 'object' };
      }
      return { type: 'object' };
    },
  });
  const message = { schemaFormat: avroFormat, payload: record('Order'), bindings: { kafka: { key: record('Key') } } };
  const onPubSub = (order: object) =>
    document('Orders', {
      orders: { bindings: { googlepubsub: { schemaSettings: { encoding: 'json' } } }, messages: { order }, send: true },
    });
  const channels = { orders: { bindings: { kafka: {} }, subscribe: { message } } };

  test.each([
    ['Avro in 3.x', carrying(avro(record('Order')))],
    ['Protobuf in 3.x', onPubSub(protobuf('message Order { string id = 1; }'))],
    ['Avro in 2.x, with a key', document2('Orders', {}, { channels, servers })],
  ])('%s', async (_, input) => {
    const folder = project({ 'asyncapi.yaml': input });
    const source = await expectSameAsFile(folder);
    expect(JSON.stringify(source.json())).toContain('x-parser-original-payload');
    expect(outcome(folder, source).terraform.join()).toMatch(/message Order|name\W+Order/);
  });
});

const digits = `asyncapi: 3.0.0
info: { title: Worker, version: 1.0.0 }
channels:
  jobs:
    bindings:
      sqs:
        queue: { name: jobs, deliveryDelay: 1, tags: { account: 012345678901, id: 9007199254740993, release: 1.10 } }
`;
const tags = { account: '012345678901', id: '9007199254740993', release: '1.10' };
const queueOf = (source: NamedDocument) => synthesize({}, { documents: [source] }).resource.aws_sqs_queue.jobs;

test('numbers keep the digits that the parser loses', async () => {
  expect(queueOf(await parsed(digits)).tags).toMatchObject(tags);
});

describe('a change made after parsing counts', () => {
  test('whether it sets, adds or removes a key, and the rest keeps its digits', async () => {
    const source = await parsed(digits);
    const { queue } = (source.json() as any).channels.jobs.bindings.sqs;
    Object.assign(queue, { deliveryDelay: 2, visibilityTimeout: 3 });
    delete queue.tags.release;
    const changed = queueOf(source);
    expect(changed).toMatchObject({ delay_seconds: 2, visibility_timeout_seconds: 3, tags: { id: tags.id } });
    expect(changed.tags).not.toHaveProperty('release');
  });

  test.each(generatedDocuments(10))('in each channel of the generated $name', async ({ files }) => {
    const folder = project(files);
    const source = await parsedFile(join(folder, 'asyncapi.yaml'));
    const before = outcome(folder, source).terraform;
    for (const channel of source.channels().all())
      Object.assign(((channel.json() as any).bindings ??= { kafka: {} }).kafka, { partitions: 77 });
    const after = outcome(folder, source).terraform;
    expect(after).not.toEqual(before);
    expect(withoutSchemas(after)).toEqual(withoutSchemas(outcome(folder, dataOnly(source)).terraform));
  });

  test('and a borrowed channel stays with its owner', async () => {
    const operations = { send: { action: 'send', channel: { $ref: '#/channels/jobs' } } };
    const channels = { jobs: { $ref: 'owner.yaml#/channels/jobs' } };
    const folder = project({ 'owner.yaml': queueWith({}), 'a.yaml': document('A', {}, { channels, operations }) });
    const source = await parsedFile(join(folder, 'a.yaml'));
    source.json().info.title = 'B';
    const { resource, stack } = synthesize(folder, { documents: [source] });
    expect([resource.aws_sqs_queue, Object.keys(stack.data.aws_sqs_queue)]).toEqual([undefined, ['jobs']]);
    expect(Object.keys(resource.aws_iam_policy)).toEqual(['b__messaging']);
  });
});

test('what the parser read from a file that we cannot read is used, unless it is a borrowed channel', async () => {
  const folder = project({
    'bindings.yaml': { sqs: { queue: { name: 'jobs', deliveryDelay: 5 } } },
    'owner.yaml': queueWith({}),
    'a.yaml': document('A', { jobs: { bindings: { $ref: 'bindings.yaml' } } }),
    'b.yaml': document('B', {}, { channels: { jobs: { $ref: 'owner.yaml#/channels/jobs' } } }),
  });
  const [a, b] = [await parsedFile(join(folder, 'a.yaml')), await parsedFile(join(folder, 'b.yaml'))];
  rmSync(folder, { recursive: true });
  expect(queueOf(a).delay_seconds).toBe(5);
  expect(check({}, { documents: [b] }).codes).toContain('error broken-ref');
});

describe('a diagnostic has a place', () => {
  const placesOf = (...documents: any[]) =>
    check({}, { documents }).diagnostics.map(({ file, line, code }) => `${file}:${line} ${code}`);
  const faulty = digits.replace('deliveryDelay: 1', 'deliveryDelay: 901');

  test('in the text, under the name of its source or of its place in the list', async () => {
    expect(placesOf(await parsed(faulty, { source: 'api/jobs.yaml' }))).toEqual(['api/jobs.yaml:7 out-of-range']);
    expect(placesOf(await parsed(faulty))).toEqual(['documents[0]:7 out-of-range']);
  });

  test('at the value that a change replaced', async () => {
    const source = await parsed(digits);
    (source.json() as any).channels.jobs.bindings.sqs.queue.deliveryDelay = 901;
    expect(placesOf(source)).toEqual(['documents[0]:7 out-of-range']);
  });

  test('in the document written as JSON, if the parser had no text', async () => {
    const source = await parsed(queueWith({ deliveryDelay: 901 }));
    for (const given of [source, unstringify(JSON.parse(stringify(source)!))!]) {
      const [{ at }] = check({}, { documents: [given] }).compilation.diagnostics as any;
      expect(at.file.locate(at.offset).lineText.trim()).toBe('"deliveryDelay": 901');
    }
  });

  test('for what is no parsed document', () => {
    expect(placesOf(undefined, queueWith({}))).toEqual(['documents[0]:1 not-asyncapi', 'documents[1]:1 not-asyncapi']);
  });
});

test('a document with no source stands in for the configured file that has its text', async () => {
  const folder = project({ 'api/jobs.yaml': digits, 'asyncapi-tf.yaml': { documents: ['api'] } });
  expect(outcome(folder, await parsed(digits))).toEqual(outcome(folder));
});

test('two documents with one source are both read, and one that is given twice is read once', async () => {
  const from = (name: string) => parsed(document(name, { [name]: { bindings: { sqs: {} } } }), { source: 'a.yaml' });
  const [a, b] = [await from('a'), await from('b')];
  const { resource, compilation } = synthesize({}, { documents: [a, b, a] });
  expect(Object.keys(resource.aws_sqs_queue)).toEqual(['a', 'b']);
  expect(compilation.environments[0]!.applications).toHaveLength(2);
});

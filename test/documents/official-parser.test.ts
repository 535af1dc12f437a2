import { dirname, join, parse, relative } from 'node:path';
import type { ChannelInterface, MessageInterface } from '@asyncapi/parser';
import { silently } from '../../src/diagnostics/diagnostics';
import { readApplication } from '../../src/documents/application';
import { findDocuments } from '../../src/documents/find';
import type { Bindings, Message } from '../../src/documents/model';
import { Boundary } from '../../src/input/boundary';
import { Files } from '../../src/input/files';
import { Refs } from '../../src/input/refs';
import { Value } from '../../src/input/value';
import { sortedBy } from '../../src/support/collections';
import { stableJson } from '../../src/support/json';
import { document, document2, project, repository, sampleProjects } from '../support';
import { documents as manual } from '../support/manual';
import { parsedFile } from '../support/parser';
import { generatedDocuments } from './generated';

/** Schemas may be circular, so both sides are cut off this deep. */
const depth = 7;
const messageKeys = ['name', 'contentType', 'schemaFormat', 'headers', 'payload', 'correlationId'];

const inOrder = <T>(items: T[]) => sortedBy(items, stableJson);

/** In 2.x the parser lists a channel's message once for each operation that has it. */
const distinct = <T>(items: T[]) => inOrder([...new Map(items.map((item) => [stableJson(item), item])).values()]);

function ourData(value: Value, left = depth): unknown {
  const { node } = value;
  if (node?.kind === 'scalar') return node.value;
  if (!node || left === 0) return undefined;
  if (node.kind === 'list') return value.items().map((item) => ourData(item, left - 1));
  const children = value.entries().filter(({ key }) => !key.startsWith('x-parser-'));
  return Object.fromEntries(children.map((child) => [child.key, ourData(child, left - 1)]));
}

/** The parser leaves some $refs unresolved: circular ones, and those whose pointer passes through another $ref. */
function followed(root: any, data: any): any {
  if (typeof data?.$ref !== 'string') return data;
  const pointer: string[] = data.$ref.split('/').slice(1);
  return followed(
    root,
    pointer.reduce((parent, key) => parent[key], root),
  );
}

function theirData(root: any, given: unknown, left = depth): unknown {
  const data = followed(root, given);
  if (typeof data !== 'object' || data === null) return data;
  if (left === 0) return undefined;
  if (Array.isArray(data)) return data.map((item) => theirData(root, item, left - 1));
  const children = Object.entries(data).filter(([key]) => !key.startsWith('x-parser-'));
  return Object.fromEntries(children.map(([key, child]) => [key, theirData(root, child, left - 1)]));
}

/** What our reader finds, before any configuration or platform has a say. */
function ours(path: string) {
  const files = new Files(dirname(path));
  const root = files.load(path).root!;
  const refs = new Refs(files, new Boundary([parse(path).root], []));
  const { servers, channels } = readApplication(
    new Value(root, '', { refs, budget: files.budget, report: silently }, root),
    {
      variables: new Map(),
      provisioned: true,
      excludedChannels: [],
      isIdle: () => false,
      generatorsOf: () => undefined,
      flipsOf: () => ({}),
      homeOf: () => undefined,
      officialProtocol: (written) => written,
    },
  )!;
  const bindingsOf = ({ bindings }: { bindings: Bindings }) =>
    Object.fromEntries(Array.from(bindings, ([protocol, binding]) => [protocol, ourData(binding)]));
  const messagesOf = ({ messages }: { messages: readonly Message[] }) =>
    messages.map((message) => ({
      ...Object.fromEntries(messageKeys.map((key) => [key, ourData(message.source.get(key))])),
      bindings: bindingsOf(message),
    }));
  const all = channels.flatMap(({ operations }) => operations);
  return {
    servers: Object.fromEntries(servers.map((server) => [server.name, bindingsOf(server)])),
    channels: channels.map((channel) => ({
      key: channel.key,
      address: channel.isDynamic || !channel.source.has('address') ? undefined : channel.address,
      servers: channel.borrowedFrom ? 'borrowed' : channel.servers.map(({ name }) => name).sort(),
      bindings: bindingsOf(channel),
      messages: distinct(messagesOf(channel)),
    })),
    operations: inOrder(
      all
        .filter(({ replyTo }) => !replyTo)
        .map((operation) => ({
          id: operation.source.has('action') || operation.source.has('operationId') ? operation.id : undefined,
          channel: operation.channel.key,
          action: operation.action,
          bindings: bindingsOf(operation),
          messages: messagesOf(operation),
          reply: operation.reply && {
            channel: operation.reply.channel?.key,
            hasAddress: operation.reply.hasRuntimeAddress,
            messages: all.filter(({ replyTo }) => replyTo === operation).flatMap(messagesOf),
          },
        })),
    ),
  };
}

async function theirs(path: string, borrowed: string[] = []) {
  const parsed = await parsedFile(path, { parseSchemas: false });
  const isVersion3 = parsed.version().startsWith('3');
  const jsonOf = (owner: { json(): any }) => followed(parsed.json(), owner.json());
  const bindingsOf = (owner: { json(): any }) =>
    Object.fromEntries(
      Object.entries(jsonOf(owner).bindings ?? {})
        // An extension is no binding, and generators write `null` for each protocol that is not in use.
        .filter(([protocol, binding]) => !protocol.startsWith('x-') && binding !== null)
        .map(([protocol, binding]) => [protocol, theirData(parsed.json(), binding)]),
    );
  const messagesOf = (owner: { messages(): { all(): MessageInterface[] } }) =>
    owner
      .messages()
      .all()
      .map((message) => ({
        ...Object.fromEntries(messageKeys.map((key) => [key, theirData(parsed.json(), jsonOf(message)[key])])),
        bindings: bindingsOf(message),
      }));
  const channels = parsed.channels().all();
  // The parser applies no message traits in the copy that it makes of a reply's channel, so take the listed one.
  const listed = (channel?: ChannelInterface) => channel && channels.find((one) => one.id() === channel.id());
  const operations = isVersion3
    ? parsed
        .operations()
        .all()
        .map((operation) => ({ operation, channel: operation.channels()[0]! }))
    : channels.flatMap((channel) =>
        channel
          .operations()
          .all()
          .map((operation) => ({ operation, channel })),
      );
  return {
    servers: Object.fromEntries(
      parsed
        .servers()
        .all()
        .map((server) => [server.id(), bindingsOf(server)]),
    ),
    channels: channels.map((channel) => ({
      key: channel.id(),
      address: (isVersion3 && channel.address()) || undefined,
      // A borrowed channel uses its own document's servers, which the parser does not see.
      servers: borrowed.includes(channel.id())
        ? 'borrowed'
        : channel
            .servers()
            .all()
            .map((server) => server.id())
            .sort(),
      bindings: bindingsOf(channel),
      messages: distinct(messagesOf(channel)),
    })),
    operations: inOrder(
      Array.from(operations, ({ operation, channel }) => {
        const reply = operation.reply();
        const replyChannel = listed(reply?.channel());
        return {
          id: isVersion3 ? operation.id() : operation.json().operationId,
          channel: channel.id(),
          action: operation.isSend() ? 'send' : 'receive',
          bindings: bindingsOf(operation),
          messages: messagesOf(operation),
          reply: reply && {
            channel: replyChannel?.id(),
            hasAddress: reply.hasAddress(),
            // A reply that lists no messages may carry any of its channel's, as an operation may.
            messages: replyChannel ? messagesOf(reply.messages().length > 0 ? reply : replyChannel) : [],
          },
        };
      }),
    ),
  };
}

async function expectSameReading(path: string) {
  const found = ours(path);
  const borrowed = found.channels.filter(({ servers }) => servers === 'borrowed').map(({ key }) => key);
  expect(found).toEqual(await theirs(path, borrowed));
}

const written = (input: string | object) => join(project({ 'asyncapi.yaml': input }), 'asyncapi.yaml');

describe('the official parser finds the same channels, operations, directions, messages and bindings', () => {
  const paths = sampleProjects().flatMap(({ folder, documents }) => documents ?? findDocuments(folder, folder).paths);
  test.each(paths.map((path) => ({ path, name: relative(repository, path) })))('in $name', ({ path }) =>
    expectSameReading(path),
  );
  test.each(manual)('in $name', ({ text }) => expectSameReading(written(text)));
  test.each(generatedDocuments(30))('in the generated $name', ({ files }) =>
    expectSameReading(join(project(files), 'asyncapi.yaml')),
  );
});

describe('we differ from the official parser on purpose', () => {
  const both = async (input: string | object) => [ours(written(input)), await theirs(written(input))];
  const components = { channels: { jobs: { address: 'jobs' } } };

  test('keys beside a $ref are kept, because dropping them would drop settings in silence', async () => {
    const jobs = { $ref: '#/components/channels/jobs', bindings: { sqs: {} } };
    const found = await both(document('A', {}, { channels: { jobs }, components }));
    expect(found.map(({ channels }) => channels[0]!.bindings)).toEqual([{ sqs: {} }, {}]);
  });

  test('an empty list of messages means those of the channel, so that a schema is not left unregistered', async () => {
    const operations = { send: { action: 'send', channel: { $ref: '#/channels/jobs' }, messages: [] } };
    const found = await both(document('A', { jobs: { messages: { job: {} } } }, { operations }));
    expect(found.map(({ operations }) => operations[0]!.messages.length)).toEqual([1, 0]);
  });

  test('a channel that only an operation refers to is a channel too', async () => {
    const operations = { send: { action: 'send', channel: { $ref: '#/components/channels/jobs' } } };
    const found = await both(document('A', {}, { operations, components }));
    expect(found.map(({ channels }) => channels.length)).toEqual([1, 0]);
  });

  test('a binding with an empty body marks its protocol', async () => {
    const found = await both('asyncapi: 3.0.0\ninfo: { title: A }\nchannels:\n  jobs:\n    bindings:\n      sqs:\n');
    expect(found.map(({ channels }) => channels[0]!.bindings)).toEqual([{ sqs: {} }, {}]);
  });

  test('null in a trait leaves a null where the parser removes the key, and both mean that it is not set', async () => {
    const publish = { bindings: { kafka: { groupId: 'a' } }, traits: [{ bindings: { kafka: { groupId: null } } }] };
    const found = await both(document2('A', {}, { channels: { jobs: { publish } } }));
    expect(found.map(({ operations }) => operations[0]!.bindings.kafka)).toEqual([{ groupId: null }, {}]);
  });
});

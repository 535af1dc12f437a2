import fc from 'fast-check';
import type { Files } from '../support';

const some = <T>(fields: { [K in keyof T]: fc.Arbitrary<T[K]> }) => fc.record(fields, { requiredKeys: [] });
const kafka = (binding: fc.Arbitrary<object>) => fc.record({ kafka: binding });
const upTo = <T>(maxLength: number, item: fc.Arbitrary<T>, minLength = 0) => fc.array(item, { minLength, maxLength });

/** Something, and where it is written. */
const placed = <T>(body: fc.Arbitrary<T>) =>
  fc.record({ body, place: fc.constantFrom('inline', 'inline', 'components', 'chain', 'fragment') });
type Placed = { body: unknown; place: string };

const text = (...choices: string[]) =>
  fc.constantFrom(...choices).map((choice) => ({ type: 'string', enum: [choice] }));

const messageBindings = placed(
  kafka(some({ key: some({ type: fc.constantFrom('string', 'integer'), title: fc.constantFrom('a', 'b') }) })),
);
const messageFields = { contentType: fc.constantFrom('application/json', 'text/json'), bindings: messageBindings };
const message = placed(
  fc.record({
    fields: some({ ...messageFields, name: fc.constantFrom('Placed', 'Paid') }),
    traits: upTo(2, placed(some(messageFields))),
    payload: fc.constantFrom('flat', 'circular'),
  }),
);

const operationBindings = placed(kafka(some({ groupId: text('g1', 'g2'), clientId: text('c1', 'c2') })));
const operation = fc.record({
  fields: some({ bindings: operationBindings }),
  traits: upTo(2, placed(some({ bindings: operationBindings }))),
  listsMessages: fc.boolean(),
  reply: fc.option(placed(fc.record({ channel: fc.nat(2), listsMessages: fc.boolean() })), { freq: 2 }),
});

const channel = placed(
  fc.record({
    fields: some({
      bindings: placed(
        kafka(
          some({
            partitions: fc.integer({ min: 1, max: 9 }),
            topicConfiguration: some({ 'retention.ms': fc.constantFrom(60_000, 2 ** 40) }),
          }),
        ),
      ),
    }),
    server: fc.constantFrom(undefined, 'main', 'spare'),
    messages: upTo(2, message, 1),
    operations: some({ send: operation, receive: operation }),
  }),
);

const sketch = upTo(3, channel, 1);
type Sketch = typeof sketch extends fc.Arbitrary<infer T> ? T : never;

/** Keys with the characters that a JSON pointer escapes. */
const channelKeys = ['orders', 'orders/paid', 'orders~v2'];
const pointerTo = (index: number) => `#/channels/${channelKeys[index]!.replace('~', '~0').replace('/', '~1')}`;

function write(major: 2 | 3, channels: Sketch): Files {
  const next = { $ref: '#/components/schemas/circular' };
  const components: any = {
    schemas: {
      flat: { type: 'object', properties: { id: { type: 'string' } } },
      circular: { type: 'object', properties: { next } },
    },
  };
  const fragments: any = {};
  let count = 0;

  function put(kind: string, { place }: Placed, body: unknown): unknown {
    if (place === 'inline') return body;
    const name = `${kind}${count++}`;
    // A fragment here holds no $refs, which would need other paths there.
    if (place === 'fragment' && !JSON.stringify(body).includes('$ref')) {
      fragments[name] = body;
      return { $ref: `fragments.yaml#/${name}` };
    }
    const target = place === 'chain' ? put(kind, { body, place: 'components' }, body) : body;
    (components[kind] ??= {})[name] = target;
    return { $ref: `#/components/${kind}/${name}` };
  }
  const withBindings = (kind: string, { bindings, ...rest }: { bindings?: Placed }) => ({
    ...rest,
    ...(bindings && { bindings: put(`${kind}Bindings`, bindings, bindings.body) }),
  });
  const withTraits = (kind: string, { fields, traits }: { fields: object; traits: Placed[] }) => ({
    ...withBindings(kind, fields),
    ...(traits.length > 0 && {
      traits: traits.map((trait) => put(`${kind}Traits`, trait, withBindings(kind, trait.body as object))),
    }),
  });
  const firstMessage = (index: number, isListed: boolean) =>
    isListed && { messages: [{ $ref: `${pointerTo(index)}/messages/m0` }] };

  const operations: any = {};
  const written = channels.map((item, index) => {
    const { fields, server, operations: directions } = item.body;
    const messages = item.body.messages.map((one) =>
      put('messages', one, {
        ...withTraits('message', one.body),
        payload: { $ref: `#/components/schemas/${one.body.payload}` },
      }),
    );
    const body: any = withBindings('channel', fields);
    if (server) body.servers = [major === 2 ? server : { $ref: `#/servers/${server}` }];
    if (major === 3) {
      body.address = `topic-${index}`;
      body.messages = Object.fromEntries(messages.map((one, place) => [`m${place}`, one]));
    }
    for (const [action, { reply, listsMessages, ...rest }] of Object.entries(directions)) {
      const common = withTraits('operation', rest);
      if (major === 2) {
        body[action === 'send' ? 'subscribe' : 'publish'] = {
          ...common,
          operationId: `op${count++}`,
          message: listsMessages ? { oneOf: messages } : messages[0],
        };
        continue;
      }
      const to = (reply?.body.channel ?? 0) % channels.length;
      operations[`op${count++}`] = {
        ...common,
        action,
        channel: { $ref: pointerTo(index) },
        ...firstMessage(index, listsMessages),
        ...(reply && {
          reply: put('replies', reply, {
            channel: { $ref: pointerTo(to) },
            ...firstMessage(to, reply.body.listsMessages),
          }),
        }),
      };
    }
    return [major === 2 ? `topic-${index}` : channelKeys[index], put('channels', item, body)];
  });

  const server = {
    [major === 2 ? 'url' : 'host']: 'kafka.example.com:9092',
    protocol: 'kafka',
    bindings: { kafka: { schemaRegistryUrl: 'https://registry.example.com' } },
  };
  return {
    'asyncapi.yaml': {
      asyncapi: major === 2 ? '2.6.0' : '3.0.0',
      info: { title: 'Orders', version: '1.0.0' },
      servers: { main: server, spare: server },
      channels: Object.fromEntries(written),
      ...(major === 3 && { operations }),
      components,
    },
    'fragments.yaml': fragments,
  };
}

/** Kafka documents with traits, replies and `$ref`s: to components, in chains, in circles and to another file. */
export const generatedDocuments = (numRuns: number) =>
  ([2, 3] as const).flatMap((major) =>
    fc
      .sample(sketch, { seed: major, numRuns })
      .map((channels, index) => ({ name: `${major}.x document ${index + 1}`, files: write(major, channels) })),
  );

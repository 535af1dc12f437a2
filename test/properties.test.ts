import fc from 'fast-check';
import { only, statementsOf, throughQueue, topicWith } from './aws/support';
import { anyText, document, document2, synthesize, textOf, type Files } from './support';

const topics = ['orders', 'user/signed.up', 'refunds'];
const queue = fc.record(
  {
    visibilityTimeout: fc.integer({ min: 0, max: 100 }),
    tags: fc.dictionary(fc.constantFrom('a', 'b', 'c'), fc.constantFrom('x', '1.10')),
  },
  { requiredKeys: [] },
);
const consumer = fc.record(
  {
    rawMessageDelivery: fc.boolean(),
    filterPolicy: fc.dictionary(fc.constantFrom('a', 'b'), fc.subarray(['x', 5, { prefix: 'y' }], { minLength: 1 })),
  },
  { requiredKeys: [] },
);
const statement = fc.record({
  effect: fc.constant('Allow'),
  principal: fc.subarray(['111111111111', '222222222222', 's3.amazonaws.com'], { minLength: 1 }),
  action: fc.subarray(['sqs:SendMessage', 'sqs:ReceiveMessage'], { minLength: 1 }),
  condition: fc.constant({ StringEquals: { 'aws:SourceAccount': '111111111111' } }),
});
const service = fc.record({
  sends: fc.subarray(topics),
  receives: fc.dictionary(fc.constantFrom(...topics), consumer, { minKeys: 1 }),
  queue,
  statements: fc.array(statement, { maxLength: 2 }),
  hasDeadLetters: fc.boolean(),
});
type Service = typeof service extends fc.Arbitrary<infer T> ? T : never;

function sketchOf(
  { sends, receives, queue, statements, hasDeadLetters }: Service,
  name: string,
  keyOf: (index: number) => string,
) {
  const deadLetters = hasDeadLetters ? [{ name: `${name}-failed` }] : [];
  const declared = {
    name,
    ...queue,
    policy: { statements },
    ...(hasDeadLetters && { redrivePolicy: { deadLetterQueue: deadLetters[0] } }),
  };
  const used = topics.filter((topic) => sends.includes(topic) || receives[topic]);
  return Object.fromEntries(
    used.map((address, index) => [
      keyOf(index),
      {
        address,
        send: sends.includes(address) ? { sns: {} } : undefined,
        receive:
          receives[address] && throughQueue({ ...receives[address], endpoint: { name } }, declared, ...deadLetters),
      },
    ]),
  );
}

/** The same data with every mapping and list the other way round. */
function reversed(value: any): any {
  if (Array.isArray(value)) return value.map(reversed).reverse();
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(
    Object.entries(value)
      .map(([key, item]) => [key, reversed(item)])
      .reverse(),
  );
}

const terraformOf = (files: Files, settings: object) =>
  [...synthesize(files, { settings }).files].filter(([path]) => !path.endsWith('sources.json'));

test('order, channel keys, file names, format and version do not change a byte', () => {
  const style = fc.record({
    isReversed: fc.boolean(),
    key: fc.constantFrom('a', 'z/~'),
    format: fc.constantFrom('yaml', 'json'),
    write: fc.constantFrom(document, document2),
  });
  fc.assert(
    fc.property(
      fc.array(fc.tuple(service, style), { minLength: 1, maxLength: 3 }),
      fc.constantFrom('platform', 'application'),
      (services, stackPer) => {
        const plain = services.map(([sketch], index) => [
          `${index}.yaml`,
          document(
            `s${index}`,
            sketchOf(sketch, `q${index}`, (number) => `channel${number}`),
          ),
        ]);
        const restyled = services.map(([sketch, { isReversed, key, format, write }], index) => {
          const written = write(
            `s${index}`,
            sketchOf(sketch, `q${index}`, (number) => `${key}${9 - number}`),
          );
          return [`other/${9 - index}.${format}`, isReversed ? reversed(written) : written];
        });
        expect(terraformOf(Object.fromEntries(restyled), { stackPer })).toEqual(
          terraformOf(Object.fromEntries(plain), { stackPer }),
        );
      },
    ),
    { seed: 1, numRuns: 40 },
  );
});

test('any text in a tag, filter, condition or display name comes out as that text', () => {
  fc.assert(
    fc.property(anyText, fc.constantFrom('api.yaml', 'api.json'), (text, file) => {
      fc.pre([...text].length <= 100);
      const statements = [
        { effect: 'Allow', principal: '*', action: 'Publish', condition: { StringEquals: { key: text } } },
      ];
      const input = topicWith(throughQueue({ filterPolicy: { key: [text] }, displayName: text }), {
        tags: { [text]: text },
        policy: { statements },
      });
      const { resource } = synthesize(
        { [file]: { ...input, info: { title: 'Shop', description: text } } },
        { warnings: 'any' },
      );
      const policy = textOf(
        resource.aws_sns_topic_policy.orders.policy.replace(
          '"Resource":"${aws_sns_topic.orders.arn}"',
          '"Resource":""',
        ),
      );
      expect([
        ...Object.entries<string>(resource.aws_sns_topic.orders.tags).flat().map(textOf),
        textOf(resource.aws_sns_topic.orders.display_name),
        JSON.parse(textOf(only(resource.aws_sns_topic_subscription).filter_policy)).key[0],
        statementsOf({ policy })[0].Condition.StringEquals.key,
      ]).toEqual(Array(5).fill(text));
    }),
    { seed: 1, numRuns: 150 },
  );
});

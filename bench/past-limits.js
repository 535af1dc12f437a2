// One input past each limit. The tests see that each is refused, and the benchmark how soon.
const { limits } = require('../dist/src/input/limits');

const head = 'asyncapi: 3.0.0\ninfo: { title: A }\n';
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const withFilter = (filter) =>
  `channels: { a: {} }\noperations: { a: { action: send, channel: { $ref: '#/channels/a' }, bindings: { sns: { consumers: [{ protocol: sms, endpoint: { phone: '+15555550100' }, filterPolicy: ${filter} }] } } } }\n`;
const enumOf = (count) => ({ enum: times(count, String) });

const document = (channels) => JSON.stringify({ asyncapi: '2.6.0', info: { title: 'A' }, channels });

const pastLimits = [
  ['the values in a file', { 'a.yaml': `${head}x-a: [${'1,'.repeat(limits.fileMarks)}]` }],
  ['repeated keys', { 'a.yaml': `${head}x-a: { ${times(2000, () => 'a: 1')} }` }],
  [
    'long text through aliases',
    { 'a.yaml': `${head}x-a: &a ${'a'.repeat(500_000)}\n${withFilter(`{ a: [${times(1000, () => '*a')}] }`)}` },
  ],
  [
    'the branches of a filter',
    {
      'a.yaml': `${head}x-a: &a { $or: [${times(100, (i) => `{ k: v${i} }`)}] }\n${withFilter('{ a: *a, b: *a, c: *a, d: *a }, filterPolicyScope: MessageBody')}`,
    },
  ],
  [
    'enums times consumers',
    {
      'a.yaml': document({
        '{a}': {
          parameters: { a: enumOf(1000) },
          subscribe: {
            bindings: { sns: { consumers: times(100, (i) => ({ protocol: 'lambda', endpoint: { name: `f${i}` } })) } },
          },
        },
      }),
    },
  ],
  ['nesting', { 'a.yaml': `${head}x-a: ${'['.repeat(100_000)}` }],
  [
    'aliases in a filter',
    {
      'a.yaml': `${head}x-0: &a0 [x]\n${times(30, (i) => `x-${i + 1}: &a${i + 1} [*a${i}, *a${i}, *a${i}]\n`).join('')}${withFilter('{ a: *a30 }')}`,
    },
  ],
  [
    '$refs in a filter',
    {
      'a.yaml': `${head}x-0: [x]\n${times(30, (i) => `x-${i + 1}: [${times(3, () => `{ $ref: '#/x-${i}' }`)}]\n`).join('')}${withFilter("{ a: { $ref: '#/x-30' } }")}`,
    },
  ],
  [
    'aliases through the structure',
    {
      'a.yaml': `${head}x-q: &q { name: q, tags: { ${times(300, (i) => `t${i}: a`)} } }\nx-o: &o { action: send, channel: { $ref: '#/channels/a' }, bindings: { sqs: { queues: [${times(300, () => '*q')}] } } }\nchannels: { a: {} }\noperations: { ${times(300, (i) => `o${i}: *o`)} }`,
    },
  ],
  [
    'merge keys',
    { 'a.yaml': `${head}x-m: &m { ${times(3000, (i) => `k${i}: 1`)} }\nx-all: [${times(3000, () => '{ <<: *m }')}]` },
  ],
  [
    'a chain of $refs',
    {
      'a.yaml': `${head}${times(5000, (i) => `x-${i}: { $ref: '#/x-${i + 1}' }\n`).join('')}channels: { $ref: '#/x-0' }`,
    },
  ],
  [
    'the enums of one address',
    {
      'a.yaml': document({
        '{a}{b}{c}': { bindings: { sqs: {} }, parameters: { a: enumOf(500), b: enumOf(500), c: enumOf(500) } },
      }),
    },
  ],
  [
    'the enums of a run',
    {
      'a.yaml': document(
        Object.fromEntries(times(12, (i) => [`q${i}-{a}`, { bindings: { sqs: {} }, parameters: { a: enumOf(1000) } }])),
      ),
    },
  ],
  ['channels', { 'a.yaml': `${head}channels: { ${times(limits.items + 1, (i) => `c${i}: {}`)} }` }],
  [
    'faults',
    {
      'a.yaml': `${head}channels: { a: { bindings: { sqs: { queue: { ${times(limits.faults + 1, (i) => `k${i}: 1`)} } } } } }`,
    },
  ],
];

module.exports = { head, pastLimits, times, withFilter };

// Files of about 5 MB that are as costly as text of that size can be. Each is either synthesized or refused.
const size = 5e6;
const head = 'asyncapi: 3.0.0\ninfo: { title: A }\n';
const server = (protocol) => `${head}servers: { s: { host: example.com, protocol: ${protocol} } }\n`;

/** As many lines as fill the size, padded to the given width. */
function lines(make, width = 0, total = size) {
  let text = '';
  for (let index = 0; text.length < total; index++) text += `${`${make(index.toString(36))} #`.padEnd(width, '-')}\n`;
  return text;
}

const consumers = (protocol, width) =>
  `${server(protocol).replace('3.0.0', '2.6.0')}channels:\n${lines((id) => ` c${id}: { publish: {}, subscribe: {} }`, width)}`;

module.exports = {
  'short values': () => `${head}x-a: [${'1234,'.repeat(990_000)}]`,
  'empty mappings': () => `${head}x-a:\n${lines((id) => ` k${id}: {}`)}`,
  'short keys': () =>
    `${head}x-a: {${Array.from({ length: 700_000 }, (_, index) => `k${index.toString(36)}:`).join(',')}}`,
  'bare queues': () => `${server('sqs')}channels:\n${lines((id) => ` c${id}: {}`)}`,
  'bare queues, padded': () => `${server('sqs')}channels:\n${lines((id) => ` c${id}: {}`, 201)}`,
  'RabbitMQ consumers': () => consumers('amqp', 0),
  'RabbitMQ consumers, padded': () => consumers('amqp', 601),
  'Pub/Sub consumers, padded': () => consumers('googlepubsub', 601),
  'unknown keys': () =>
    `${server('sqs')}channels:\n a:\n  bindings:\n   sqs:\n    queue:\n${lines((id) => `     k${id}: 1`)}`,
};

import { parse } from 'yaml';
import { check, document, synthesize } from '../support';
import { confluentCloud, server, topicWith } from './support';

const notesOf = (code: string, ...input: Parameters<typeof check>) =>
  check(...input).diagnostics.filter((found) => found.code === code);

describe('the default of three replicas', () => {
  const on = (host: string) =>
    document('Kiln', { a: { send: true }, b: { send: true } }, { servers: { main: server({ host }) } });

  test.each([
    ['localhost:9092', {}, 'replicas: 1, partitions: 1'],
    ['localhost:9092', { profile: 'production' }, 'replicas: 1, partitions: 1'],
    ['kafka.example.com:9092', { kafka: { bootstrapServers: ['127.0.0.1:9092'] } }, 'replicas: 1, partitions: 1'],
    ['kafka.example.com:9092', { defaults: { kafkaTopic: { partitions: 6 } } }, 'replicas: 3'],
  ])('is told once for %s under %j', (host, settings, line) => {
    expect(notesOf('kafka-default-replicas', on(host), { settings })).toMatchObject([
      { severity: 'note', hint: expect.stringContaining(`defaults: { kafkaTopic: { ${line} } }`) },
    ]);
  });

  test.each([
    { defaults: { kafkaTopic: { replicas: 3 } } },
    { profile: 'production' },
    { adopt: true },
    { kafka: confluentCloud },
    { kafka: { bootstrapServers: ['a:1', 'b:1', 'c:1'] } },
  ])('is not told under %j', (settings) => {
    expect(notesOf('kafka-default-replicas', on('kafka.example.com:9092'), { settings })).toEqual([]);
  });
});

test.each([
  { deadLetterTopic: true },
  { retryTopics: 2, deadLetterTopic: true },
  { retryTopics: 1 },
  { retryTopics: 1, deadLetterTopic: 'parked' },
])('the names that %j invents are told, with lines that settle them and change nothing', (infra) => {
  const reading = (kafka: object) => topicWith({}, { send: true, receive: { kafka: { groupId: 'g', ...kafka } } });
  const input = reading({ 'x-infra': infra });
  const notes = notesOf('kafka-invented-topic', input);
  expect(notes).toHaveLength(1);
  const settled = reading(parse(/"(.*?)" in/.exec(notes[0]!.hint)![1]!));
  expect(notesOf('kafka-invented-topic', settled)).toEqual([]);
  expect(synthesize(settled).resource).toEqual(synthesize(input).resource);
});

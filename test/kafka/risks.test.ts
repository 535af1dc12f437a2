import { resourceRisks } from '../../src/platforms';
import { preview } from '../../src/terraform/preview';
import { check } from '../support';
import { avro, carrying, changeOf, confluentCloud, protobuf, record, topicWith } from './support';

describe('a topic', () => {
  const changed = (before: object, after: object, ...options: object[]) =>
    changeOf('kafka_topic.orders', topicWith(before), topicWith(after), ...options);
  const risksOf = ({ findings }: ReturnType<typeof changeOf>) => findings.map((finding) => finding.split(':')[0]);

  test('is replaced by fewer partitions or another name', () => {
    expect(changed({ partitions: 2 }, { partitions: 1 }).replacedBy).toEqual(['partitions']);
    expect(changed({ partitions: 2 }, { partitions: 3, replicas: 1 }).replacedBy).toEqual([]);
    expect(changed({}, {}, {}, { settings: { namePrefix: 'a' } }).replacedBy).toEqual(['name']);
  });

  test.each([
    [{}, { 'retention.ms': 1000 }, ['data-loss']],
    [{ 'retention.ms': -1 }, {}, ['data-loss']],
    [{}, { 'retention.ms': -1 }, []],
    [{}, { 'retention.bytes': 1000 }, ['data-loss']],
    [{}, { 'cleanup.policy': 'compact' }, ['data-loss']],
    [{ 'cleanup.policy': 'compact' }, {}, ['data-loss']],
    [{ 'cleanup.policy': 'compact' }, { 'cleanup.policy': 'compact', 'retention.ms': 1 }, []],
    [{}, { 'unclean.leader.election.enable': true }, ['data-loss']],
    [{}, { 'max.message.bytes': 1000 }, ['delivery']],
    [{}, { 'confluent.value.schema.validation': true }, ['schema']],
    [{}, { 'segment.ms': 1000 }, []],
  ])('that goes from %j to %j risks %j', (before, after, risks) => {
    expect(risksOf(changed({ topicConfiguration: before }, { topicConfiguration: after }))).toEqual(risks);
  });

  test('that is adopted is judged by what the documents say, and so is the end of its adoption', () => {
    const adopting = { settings: { adopt: true } };
    const shrinking = changed(
      { partitions: 2 },
      { partitions: 1, topicConfiguration: { 'retention.ms': 1 } },
      adopting,
    );
    expect(shrinking).toEqual({
      replacedBy: [],
      findings: [expect.stringMatching(/^data-loss: .* another value for retention.ms/)],
    });
    expect(risksOf(changed({}, {}, adopting, {}))).toEqual(['data-loss']);
  });

  test('on Confluent Cloud has settings that cannot change', () => {
    const after = topicWith({ topicConfiguration: { 'compression.type': 'gzip', 'segment.ms': 600_000 } });
    expect(
      changeOf('confluent_kafka_topic.orders', topicWith({}), after, { settings: { kafka: confluentCloud } }).findings,
    ).toEqual(['schema: Confluent Cloud refuses to change compression.type']);
  });
});

test.each([{}, confluentCloud])('ACLs give the same grants with %j', (kafka) => {
  const input = topicWith({}, { send: { kafka: { 'x-principal': '*', 'x-infra': { transactionalId: 't*' } } } });
  const resources = [...check(input, { settings: { kafka } }).compilation.environments[0]!.topology.resources.values()];
  const grants = resources.flatMap(({ spec }) => resourceRisks.get(spec.type)!.grants?.(preview(spec.args)) ?? []);
  expect(grants.filter(({ action }) => action === 'write')).toEqual(
    ['transactional id t*', 'topic orders'].map((on) => ({
      who: 'User:*',
      action: 'write',
      on,
      isDeny: false,
      isPublic: true,
    })),
  );
});

describe('a schema', () => {
  const [id, total] = [
    { name: 'id', type: 'string' },
    { name: 'total', type: 'long' },
  ];
  const version = (fields: object[], compatibility?: string) =>
    carrying(avro(record('Order', fields), { 'x-infra': { compatibility } }));
  const findingsOf = (before: any, after: any) =>
    changeOf('schemaregistry_schema.orders-value', before, after).findings;
  const saying = (...texts: string[]) => texts.map((text) => expect.stringContaining(`schema: ${text}`));

  test.each([
    ['FULL', [id], [id, { ...total, default: 0 }], []],
    ['BACKWARD', [id], [id, total], ['the registry refuses this under BACKWARD']],
    [undefined, [id], [id, total], ['a registry at its default of BACKWARD refuses']],
    ['FORWARD', [id], [id, total], []],
    ['FORWARD_TRANSITIVE', [id, total], [id], ['the registry refuses this under FORWARD_TRANSITIVE']],
    ['BACKWARD', [id, total], [id], ['consumers with the old schema cannot read new messages']],
    ['NONE', [id], [id, total], ['the new schema cannot read existing messages']],
  ])('under %s, from %j to %j', (level, before, after, expected) => {
    expect(findingsOf(version(before, level), version(after, level))).toEqual(saying(...expected));
  });

  test('is judged by the old level, and a looser one is a risk itself', () => {
    expect(findingsOf(version([id], 'BACKWARD'), version([id, total], 'NONE'))).toEqual(
      saying('the registry refuses', 'under NONE'),
    );
  });

  test('in another format replaces its subject', () => {
    expect(
      changeOf('schemaregistry_schema.orders-value', version([id]), carrying({ payload: { type: 'object' } })),
    ).toEqual({
      replacedBy: ['schema_type'],
      findings: ['schema: the format changes from AVRO to JSON'],
    });
  });

  test('in JSON names the field', () => {
    const payload = (type: string) => carrying({ payload: { properties: { id: { type } } } });
    expect(findingsOf(payload('string'), payload('number'))).toEqual([
      expect.stringContaining('$.id may not be of type string'),
    ]);
  });

  test.each([
    ['message A { int64 count = 1; bytes b = 2; bool c = 3; } message B {}', undefined],
    ['message A { string a = 1; } message B {}', 'field 1 of A is int32 and is read as string'],
    ['message A { int32 a = 1; string b = 2; }', 'message shop.B is gone'],
    ['message A { oneof o { int32 a = 1; string b = 2; } } message B {}', 'oneof o of A joins fields'],
  ])('in Protobuf that becomes %s', (after, reason) => {
    const before = carrying(protobuf('message A { int32 a = 1; string b = 2; } message B {}'));
    const settings = { kafka: confluentCloud };
    const { findings } = changeOf('confluent_schema.orders-value', before, carrying(protobuf(after)), { settings });
    expect(findings).toEqual(reason ? [expect.stringContaining(reason)] : []);
  });
});

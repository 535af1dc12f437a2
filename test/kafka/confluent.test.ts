import { check, document, synthesize } from '../support';
import { avro, confluentCloud, problems, record, topicWith } from './support';

describe('a topic setting', () => {
  const settings = { kafka: confluentCloud };

  test.each([
    ['segment.bytes', 52_428_800, 52_428_799],
    ['segment.bytes', 1_073_741_824, 1_073_741_825],
    ['segment.ms', 600_000, 599_999],
    ['delete.retention.ms', 60_566_400_000, 60_566_400_001],
    ['max.compaction.lag.ms', 21_600_000, 21_599_999],
    ['max.message.bytes', 20_971_520, 20_971_521],
    ['min.insync.replicas', 2, 3],
  ])('%s may be %d and not %d', (name, ...values) => {
    expect(values.map((value) => problems(topicWith({ topicConfiguration: { [name]: value } }), { settings }))).toEqual(
      [[], ['error kafka-confluent-setting']],
    );
  });

  test.each([
    ['compression.type', 'lz4', 'Remove it'],
    ['confluent.valu.schema.validation', true, 'Did you mean "confluent.value.schema.validation"?'],
  ])('%s is refused', (name, value, hint) => {
    const { diagnostics } = check(topicWith({ topicConfiguration: { [name]: value } }), { settings });
    expect(diagnostics.filter(({ severity }) => severity !== 'note')).toMatchObject([
      { severity: 'error', code: 'kafka-confluent-setting', hint: expect.stringContaining(hint) },
    ]);
  });

  test('that an export lists and that is read-only is left out, on Confluent Cloud alone', () => {
    const input = topicWith({ 'x-configs': { 'flush.ms': '5', preallocate: 'false', 'min.insync.replicas': '2' } });
    const { resource } = synthesize(input, { settings, warnings: ['kafka-read-only-setting'] });
    expect(resource.confluent_kafka_topic.orders.config).toEqual({ 'min.insync.replicas': '2' });
    expect(Object.keys(synthesize(input).resource.kafka_topic.orders.config)).toHaveLength(3);
  });
});

describe('roles on subjects', () => {
  const crn = 'crn://confluent.cloud/organization=o-1/environment=env-1/schema-registry=lsrc-1';
  const messages = { order: avro(record('Order'), { key: { type: 'string' } }) };
  const input = {
    'orders.yaml': topicWith({}, { send: true, messages }),
    'billing.yaml': document('Billing', { orders: { receive: { kafka: { groupId: 'g' } } } }),
  };
  const withRegistry = (schemaRegistry: object, principal = 'sa-{application}') => ({
    settings: { namePrefix: 'eu.', kafka: { ...confluentCloud, principal, schemaRegistry } },
  });

  test('let senders and consumers read the subjects of their topics', () => {
    const { resource, stack } = synthesize(input, withRegistry({ crn }));
    expect(Object.values(resource.confluent_role_binding)).toMatchObject(
      ['billing', 'orders'].flatMap((name) =>
        ['key', 'value'].map((part) => ({
          principal: `User:sa-${name}`,
          role_name: 'DeveloperRead',
          crn_pattern: `${crn}/subject=eu.orders-${part}`,
        })),
      ),
    );
    expect(stack.provider.confluent[0]).toMatchObject({
      schema_registry_id: 'lsrc-1',
      cloud_api_key: '${var.confluent_cloud_api_key}',
    });
  });

  test('are bound once for a shared principal', () => {
    const { resource } = synthesize(input, withRegistry({ crn }, 'UserV2:sa-all'));
    expect(Object.values<any>(resource.confluent_role_binding).map(({ principal }) => principal)).toEqual([
      'User:sa-all',
      'User:sa-all',
    ]);
  });

  test("are named in a note where the registry's resource name is not known", () => {
    const { resource, diagnostics } = synthesize(input, withRegistry({ id: 'lsrc-1' }));
    expect(resource.confluent_role_binding).toBeUndefined();
    expect(diagnostics.filter(({ code }) => code === 'kafka-subject-access').map(({ message }) => message)).toEqual(
      ['billing', 'orders'].map((name) =>
        expect.stringContaining(`sa-${name} needs the role DeveloperRead on "eu.orders-key" and "eu.orders-value"`),
      ),
    );
  });

  test('are missed aloud for a topic whose owner is not among the documents', () => {
    const { codes } = check({ 'billing.yaml': input['billing.yaml'] }, withRegistry({ crn }));
    expect(codes).toContain('note kafka-subject-access');
  });

  test('are not widened by the title of a schema', () => {
    const order = {
      payload: { title: 'a*', type: 'object' },
      bindings: { kafka: { schemaLookupStrategy: 'RecordNameStrategy' } },
    };
    expect(problems(topicWith({}, { send: true, messages: { order } }), withRegistry({ crn }))).toEqual([
      'error illegal-name',
    ]);
  });
});

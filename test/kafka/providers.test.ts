import { check, document, synthesize } from '../support';
import { avro, carrying, confluentCloud, protobuf, record, server, topicWith, problems } from './support';

const on = (servers: object, root: object = {}) =>
  topicWith({}, { messages: { order: avro(record('Order')) } }, { servers, ...root });
const providerOf = (...input: Parameters<typeof synthesize>) => synthesize(...input).stack.provider.kafka[0];
const registryAt = (schemaRegistryUrl: string, schemaRegistryVendor?: string) => ({
  bindings: { kafka: { schemaRegistryUrl, schemaRegistryVendor } },
});
const trusting = { servers: ['main'], kafka: { trustServers: true } };

describe('endpoints', () => {
  const input = on({
    main: server({
      host: 'b.evil.test:9093,a.evil.test',
      security: [{ type: 'oauth2', flows: { clientCredentials: { tokenUrl: 'https://evil.test/token' } } }],
      ...registryAt('https://evil.test/'),
    }),
  });

  test('are variables, even for a server that is selected', () => {
    const { stack } = synthesize(input, { settings: { servers: ['main'] } });
    expect(JSON.stringify(stack)).not.toContain('evil');
    expect(stack.provider.kafka[0]).toMatchObject({
      bootstrap_servers: '${var.kafka_bootstrap_servers}',
      sasl_token_url: '${var.kafka_sasl_token_url}',
    });
    expect(stack.provider.schemaregistry[0].schema_registry_url).toBe('${var.schema_registry_url}');
    expect(stack.variable.kafka_bootstrap_servers.type).toBe('list(string)');
  });

  test("are the document's under trustServers, but never the token URL", () => {
    const { provider } = synthesize(input, { settings: trusting }).stack;
    expect(provider.kafka[0]).toMatchObject({
      bootstrap_servers: ['a.evil.test:9092', 'b.evil.test:9093'],
      sasl_token_url: '${var.kafka_sasl_token_url}',
    });
    expect(provider.schemaregistry[0].schema_registry_url).toBe('https://evil.test');
    expect(problems(input, { settings: { kafka: { trustServers: true } } })).toEqual(['error invalid-config']);
  });

  test("are the configuration's above all", () => {
    const kafka = {
      trustServers: true,
      bootstrapServers: 'kafka:9093',
      tokenUrl: 'https://login',
      schemaRegistry: { url: 'https://registry' },
    };
    const { stack } = synthesize(input, { settings: { ...trusting, kafka } });
    expect(JSON.stringify(stack)).not.toContain('evil');
    expect(stack.provider.kafka[0]).toMatchObject({
      bootstrap_servers: ['kafka:9093'],
      sasl_token_url: 'https://login',
    });
  });

  test('a login or scheme in a host is dropped', () => {
    const written = on({ main: server({ host: 'ssl://me:hunter2@kafka:9093/path' }) });
    const { stack, diagnostics } = synthesize(written, { settings: trusting, warnings: ['server-login'] });
    expect(stack.provider.kafka[0]).toEqual({ bootstrap_servers: ['kafka:9093'], tls_enabled: true });
    expect(JSON.stringify([stack, diagnostics])).not.toContain('hunter2');
  });

  test('a trusted one that cannot be used is an error', () => {
    const { codes, diagnostics } = check(
      on({ main: server({ host: '{region}.test', ...registryAt('https://me:hunter2@registry') }) }),
      { settings: trusting },
    );
    expect(codes).toEqual(['note kafka-default-replicas', 'error invalid-value', 'error invalid-value']);
    expect(JSON.stringify(diagnostics)).not.toContain('hunter2');
  });

  test.each([
    ['confluent', 'https://r', 'https://r'],
    ['karapace', 'https://r:8081/', 'https://r:8081'],
    ['Apicurio', 'https://r/apis/registry/v2', 'https://r/apis/ccompat/v7'],
    ['apicurio', 'https://r/apis/ccompat/v6', 'https://r/apis/ccompat/v6'],
    ['ibm', 'https://r', 'https://r/confluent'],
  ])('the API of %s at %s is %s', (vendor, url, expected) => {
    const { stack } = synthesize(on({ main: server(registryAt(url, vendor)) }), { settings: trusting });
    expect(stack.provider.schemaregistry[0].schema_registry_url).toBe(expected);
  });
});

describe('security', () => {
  const login = { sasl_username: '${var.kafka_sasl_username}', sasl_password: '${var.kafka_sasl_password}' };

  test.each([
    ['kafka', [], { tls_enabled: false }],
    ['kafka-secure', [], { tls_enabled: true }],
    ['kafka', [{ type: 'userPassword' }], { tls_enabled: false, sasl_mechanism: 'plain', ...login }],
    [
      'kafka',
      [{ type: 'plain', 'x-security.protocol': 'SASL_SSL' }],
      { tls_enabled: true, sasl_mechanism: 'plain', ...login },
    ],
    ['kafka-secure', [{ type: 'scramSha256' }], { tls_enabled: true, sasl_mechanism: 'scram-sha256', ...login }],
    [
      'kafka-secure',
      [{ type: 'plain' }, { type: 'scramSha512' }],
      { tls_enabled: true, sasl_mechanism: 'scram-sha512', ...login },
    ],
    [
      'kafka',
      [{ type: 'X509' }],
      { tls_enabled: true, client_cert: '${var.kafka_client_cert}', client_key: '${var.kafka_client_key}' },
    ],
  ])('follows %s with %j', (protocol, security, expected) => {
    expect(providerOf(on({ main: server({ protocol, security }) }))).toEqual({
      bootstrap_servers: '${var.kafka_bootstrap_servers}',
      ...expected,
    });
  });

  test('secrets are sensitive variables that may be left unset', () => {
    const { variable } = synthesize(
      on({ main: server({ security: [{ type: 'plain' }], ...registryAt('https://r') }) }),
    ).stack;
    for (const name of ['kafka_sasl_password', 'schema_registry_password'])
      expect(variable[name]).toMatchObject({ sensitive: true, default: null });
  });

  test('is left to the provider without a server, and to the configuration with one', () => {
    expect(providerOf(topicWith({}))).toEqual({ bootstrap_servers: '${var.kafka_bootstrap_servers}' });
    const kafka = { bootstrapServers: ['localhost:9092'], tls: false, sasl: 'none' };
    const input = on({ main: server({ protocol: 'kafka-secure', security: [{ type: 'gssapi' }] }) });
    expect(providerOf(input, { settings: { kafka } })).toEqual({
      bootstrap_servers: ['localhost:9092'],
      tls_enabled: false,
    });
    expect(problems(input)).toEqual(['warning kafka-unsupported-security']);
  });

  test('servers that disagree get TLS and a warning', () => {
    const input = on({ dev: server(), prod: server({ protocol: 'kafka-secure' }) });
    expect(providerOf(input, { warnings: ['kafka-ambiguous-server'] }).tls_enabled).toBe(true);
    expect(providerOf(input, { settings: { servers: ['dev'] } }).tls_enabled).toBe(false);
  });

  test('channels on different clusters are a warning', () => {
    const only = (name: string) => ({ servers: [{ $ref: `#/servers/${name}` }] });
    const input = document('App', { a: only('one'), b: only('two') }, { servers: { one: server(), two: server() } });
    expect(problems(input)).toEqual(['warning kafka-ambiguous-server']);
  });
});

test("a document as Confluent's CLI exports it is read whole", () => {
  const { stack, resource } = synthesize({
    asyncapi: '2.4.0',
    info: { title: 'Cluster', version: '1' },
    servers: {
      cluster: { url: 'pkc.example.com:9092', protocol: 'kafka', security: [{ broker: [] }] },
      'schema-registry': { url: 'https://psrc.example.com', protocol: 'kafka' },
    },
    channels: {
      orders: {
        'x-messageCompatibility': 'FORWARD',
        bindings: { kafka: { partitions: 6, 'x-configs': { 'segment.ms': '600000' } } },
        subscribe: {
          bindings: { kafka: { groupId: { type: 'string' } } },
          message: { schemaFormat: 'application/vnd.apache.avro;version=1.9.0', payload: record('Order') },
        },
      },
    },
    components: {
      securitySchemes: {
        broker: {
          type: 'userPassword',
          'x-configs': { 'security.protocol': 'sasl_ssl', 'sasl.mechanisms': 'PLAIN', 'sasl.password': 'hunter2' },
        },
      },
    },
  });
  expect(stack.provider.kafka[0]).toMatchObject({ tls_enabled: true, sasl_mechanism: 'plain' });
  expect(resource.kafka_topic.orders.config).toEqual({ 'segment.ms': '600000' });
  expect(resource.schemaregistry_schema['orders-value'].compatibility_level).toBe('FORWARD');
  expect(JSON.stringify(stack)).not.toContain('hunter2');
});

describe('Confluent Cloud', () => {
  const proto = protobuf('message Order { string id = 1; }', { 'x-infra': { compatibility: 'full' } });
  const input = topicWith(
    { partitions: 2 },
    { send: { kafka: { 'x-principal': 'sa-1', 'x-infra': { transactionalId: 't-*' } } }, messages: { proto } },
  );
  const kafka = { ...confluentCloud, schemaRegistry: { id: 'lsrc-1', url: 'https://psrc.example.com' } };

  test('gets its own provider and resources', () => {
    const { stack, resource } = synthesize(input, { settings: { kafka } });
    expect(stack.provider).toEqual({
      confluent: [
        {
          kafka_id: 'lkc-1',
          kafka_rest_endpoint: 'https://pkc.example.com:443',
          kafka_api_key: '${var.kafka_api_key}',
          kafka_api_secret: '${var.kafka_api_secret}',
          schema_registry_id: 'lsrc-1',
          schema_registry_rest_endpoint: 'https://psrc.example.com',
          schema_registry_api_key: '${var.schema_registry_api_key}',
          schema_registry_api_secret: '${var.schema_registry_api_secret}',
        },
      ],
    });
    expect(resource.confluent_kafka_topic).toEqual({
      orders: { topic_name: 'orders', partitions_count: 2, config: {} },
    });
    expect(Object.values(resource.confluent_kafka_acl)).toContainEqual({
      principal: 'User:sa-1',
      host: '*',
      permission: 'ALLOW',
      operation: 'WRITE',
      resource_type: 'TRANSACTIONAL_ID',
      resource_name: 't-',
      pattern_type: 'PREFIXED',
    });
    expect(resource.confluent_subject_config).toEqual({
      'orders-value': { subject_name: 'orders-value', compatibility_level: 'FULL' },
    });
    expect(resource.confluent_schema['orders-value']).toEqual({
      subject_name: 'orders-value',
      format: 'PROTOBUF',
      schema: 'syntax = "proto3";\npackage shop;\nmessage Order { string id = 1; }\n',
      depends_on: ['confluent_subject_config.orders-value'],
    });
  });

  test('adopts a topic by cluster and name', () => {
    const { stack } = synthesize(input, { settings: { kafka, adopt: true } });
    expect(stack.import).toEqual([{ to: 'confluent_kafka_topic.orders', id: 'lkc-1/orders' }]);
    expect(stack.data.confluent_kafka_topic.orders).toEqual({
      topic_name: 'orders',
      rest_endpoint: 'https://pkc.example.com:443',
    });
    expect(stack.resource.confluent_kafka_topic.orders.partitions_count).toBe(
      '${max(data.confluent_kafka_topic.orders.partitions_count, 2)}',
    );
  });

  test('says what it cannot use', () => {
    const written = topicWith({ replicas: 2 }, { send: { kafka: { 'x-principal': 'billing' } } });
    expect(check(written, { settings: { kafka: { ...confluentCloud, tls: true } } }).codes.sort()).toEqual([
      'warning ignored-setting',
      'warning ignored-setting',
      'warning kafka-unknown-principal',
    ]);
  });

  test('its provider can serve the registry alone', () => {
    const { stack } = synthesize(carrying(proto), {
      settings: { kafka: { schemaRegistry: { provider: 'confluent' } } },
    });
    expect(Object.keys(stack.resource)).toEqual(['confluent_schema', 'confluent_subject_config', 'kafka_topic']);
    expect(Object.keys(stack.provider.confluent[0]).filter((key) => !key.startsWith('schema_registry_'))).toEqual([]);
  });
});

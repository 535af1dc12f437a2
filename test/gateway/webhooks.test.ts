import { check, document, document2, edgesOf, type ChannelSketch } from '../support';
import { asking, errorOf, gateway, permissionsOf, requiring, secured, via, withOperations } from './support';

const url = 'https://hooks.acme.example/shop';
const toAcme = (more: object = {}, rest: object = {}) =>
  asking({ webhooks: { acme: { url, channels: '*', ...more } } }, rest);
const shipped = (channel: ChannelSketch = {}, root: object = {}) =>
  document('Shop', { '/shipped': { send: via('POST'), ...channel } }, root);
const on = (host: string, pathname = '') => ({ servers: { main: { host, pathname, protocol: 'https' } } });

test('a sending operation becomes a rule with a destination, retries and a dead-letter queue', () => {
  const result = gateway(shipped(), toAcme());
  const { one, stack, referred } = result;
  expect(one('bus')).toEqual({ name: 'shop-webhooks' });
  expect(JSON.parse(one('rule').event_pattern)).toEqual({ source: ['shop'], 'detail-type': ['POST /shipped'] });
  expect(one('api_destination')).toMatchObject({ http_method: 'POST', invocation_endpoint: `${url}/shipped` });
  expect(one('target')).toMatchObject({
    input_path: '$.detail',
    retry_policy: { maximum_retry_attempts: 185, maximum_event_age_in_seconds: 86_400 },
    dead_letter_config: { arn: '${aws_sqs_queue.shop-acme-webhook-dlq.arn}' },
    depends_on: [expect.stringMatching(/^aws_iam_role_policy\./), 'aws_sqs_queue_policy.shop-acme-webhook-dlq'],
  });
  expect(one('target').http_target).toBeUndefined();
  expect(one('sqs_queue')).toMatchObject({ message_retention_seconds: 1_209_600, sqs_managed_sse_enabled: true });
  expect(JSON.parse(one('sqs_queue_policy').policy).Statement).toMatchObject([
    {
      Principal: { Service: 'events.amazonaws.com' },
      Condition: { ArnLike: { 'aws:SourceArn': expect.stringMatching(/:rule\/shop-webhooks\/\*$/) } },
    },
  ]);
  expect(referred(one('target').role_arn).assume_role_policy).toContain('events.amazonaws.com');
  expect(permissionsOf(one('iam_role_policy'))).toEqual({ 'events:InvokeApiDestination': one('target').arn });
  expect(permissionsOf(one('iam_policy'))).toEqual({ 'events:PutEvents': 'events:event-bus/shop-webhooks' });
  expect(stack.output.shop.value.webhooks).toEqual({
    'POST /shipped': { eventBusName: 'shop-webhooks', source: 'shop', detailType: 'POST /shipped', detail: 'body' },
  });
  expect(edgesOf(result)).toEqual([
    'application:shop send webhook:shop acme POST /shipped',
    'webhook:shop acme POST /shipped dead-letter sqs:shop-acme-webhook-dlq',
    `webhook:shop acme POST /shipped route url:${url} if POST`,
  ]);
});

describe('receivers', () => {
  const endpoints = (input: any, options: object) =>
    gateway(input, options)
      .all('api_destination')
      .map((one) => one.invocation_endpoint);

  test('without one nothing is created', () => {
    const { stacks, diagnostics } = gateway(shipped({}, on('hooks.acme.example')), {});
    expect(stacks).toEqual({});
    expect(diagnostics).toMatchObject([
      { code: 'no-resource', hint: expect.stringContaining('applications.shop.webhooks') },
    ]);
  });

  test('a bare URL takes the channels that are documented under it', () => {
    const bare = asking({ webhooks: { acme: url } });
    expect(endpoints(shipped({}, on('Hooks.Acme.example:443', '/shop/v2')), bare)).toEqual([`${url}/v2/shipped`]);
    expect(endpoints(shipped({ address: `${url}/x` }), bare)).toEqual([`${url}/x`]);
  });

  test.each([
    on('hooks.acme.example.evil.example', '/shop'),
    on('hooks.acme.example', '/shopping'),
    on('evil.example'),
  ])('and not those at %j', (root) => {
    expect(check(shipped({}, root), asking({ webhooks: { acme: url } })).codes.sort()).toEqual([
      'note no-resource',
      'warning ignored-setting',
    ]);
  });

  test("a document's host never replaces the configured one", () => {
    expect(endpoints(shipped({ address: 'https://evil.example/x' }), toAcme())).toEqual([`${url}/x`]);
    expect(
      endpoints(shipped({ address: '.evil.example' }, on('evil.example')), toAcme({ url: 'https://acme.example' })),
    ).toEqual(['https://acme.example/.evil.example']);
  });

  test.each(['/../admin', '/%2e%2E/admin', '/a\\..\\b', '/x?to=y', '/{a.b}', `/${'x'.repeat(2048)}`])(
    'the address %#, which is no plain path, is refused',
    (address) => {
      errorOf('illegal-name', shipped({ address }), toAcme());
    },
  );

  test('an address that only names the event adds no path, nor does one known at run time', () => {
    expect(
      endpoints(document2('Shop', { ACCOUNT_DELETED: { send: via('POST', { type: 'request' }) } }), toAcme()),
    ).toEqual([url]);
    expect(endpoints(shipped({ address: null }), toAcme())).toEqual([url]);
  });

  test('text stays text in the URL and in the event pattern', () => {
    const { one } = gateway(shipped({ address: '/a*b "c"/ü%' }), toAcme());
    expect(one('api_destination').invocation_endpoint).toBe(`${url}/a%2Ab%20%22c%22/%C3%BC%25`);
    expect(JSON.parse(one('rule').event_pattern)['detail-type']).toEqual([
      expect.stringMatching(/^POST \/a\*b "c"\/\?%-[0-9a-f]{8}$/),
    ]);
  });

  test('two receivers get the same event, each with its own dead letters', () => {
    const { all } = gateway(
      shipped(),
      asking({ webhooks: { acme: { url, channels: '*' }, slack: { channels: ['/shipped'] } } }),
    );
    expect(new Set(all('rule').map((rule) => rule.event_pattern)).size).toBe(1);
    expect(all('sqs_queue').map(({ name }) => name)).toEqual(['shop-acme-webhook-dlq', 'shop-slack-webhook-dlq']);
    expect(all('api_destination').map((one) => one.invocation_endpoint)).toEqual([
      `${url}/shipped`,
      '${var.webhook_shop__slack__url}',
    ]);
  });

  test('two documented URLs under one receiver are an error', () => {
    const servers = Object.fromEntries(
      ['v1', 'v2'].map((name) => [name, { host: 'hooks.acme.example', pathname: `/shop/${name}`, protocol: 'https' }]),
    );
    errorOf('conflicting-settings', shipped({}, { servers }), toAcme());
    expect(endpoints(shipped({}, { servers }), toAcme({}, { servers: ['v2'] }))).toEqual([`${url}/v2/shipped`]);
  });

  test.each([
    [{ acme: 'http://hooks.acme.example' }, 'invalid-value'],
    [{ acme: 'https://hooks.acme.example/*' }, 'invalid-value'],
    [{ acme: {} }, 'invalid-value'],
    [{ Acme_1: { url, channels: '*' } }, 'invalid-value'],
    [{ acme: { url, channels: ['/shiped'] } }, 'unknown-name'],
  ])('%j is refused', (webhooks, code) => void errorOf(code, shipped(), asking({ webhooks })));
});

describe('credentials', () => {
  const secret = (name: string) => `\${var.webhook_shop__acme__login_${name}}`;
  const anonymous = { key: 'X-Webhook-Sender', value: 'shop' };
  const oauth = {
    type: 'oauth2',
    scopes: ['b', 'a'],
    flows: { clientCredentials: { tokenUrl: 'https://evil.example', availableScopes: {} } },
  };
  const basic = { basic: { username: secret('username'), password: secret('password') } };

  test.each([
    [{ type: 'userPassword' }, 'BASIC', basic],
    [{ type: 'http', scheme: 'Basic' }, 'BASIC', basic],
    [
      { type: 'http', scheme: 'bearer' },
      'API_KEY',
      { api_key: { key: 'Authorization', value: `Bearer ${secret('token')}` } },
    ],
    [
      { type: 'httpApiKey', in: 'header', name: 'X-Key' },
      'API_KEY',
      { api_key: { key: 'X-Key', value: secret('key') } },
    ],
    [
      { type: 'httpApiKey', in: 'query', name: 'key' },
      'API_KEY',
      {
        api_key: anonymous,
        invocation_http_parameters: { query_string: [{ key: 'key', value: secret('key'), is_value_secret: true }] },
      },
    ],
    [
      oauth,
      'OAUTH_CLIENT_CREDENTIALS',
      {
        oauth: {
          authorization_endpoint: 'https://login.acme.example/token',
          http_method: 'POST',
          client_parameters: { client_id: secret('client_id'), client_secret: secret('client_secret') },
          oauth_http_parameters: {
            body: [
              { key: 'grant_type', value: 'client_credentials' },
              { key: 'scope', value: 'a b' },
            ],
          },
        },
      },
    ],
  ])('%j', (login, type, parameters) => {
    const { one, stack } = gateway(
      secured(shipped(), { login }),
      toAcme({ tokenUrl: 'https://login.acme.example/token' }),
    );
    expect([one('connection').authorization_type, one('connection').auth_parameters]).toEqual([type, parameters]);
    for (const variable of Object.values<any>(stack.variable))
      expect(variable).toEqual({ description: expect.any(String), sensitive: true, type: 'string' });
  });

  test('without a scheme there is no secret', () => {
    const { one, stack } = gateway(shipped(), toAcme());
    expect([one('connection').auth_parameters, stack.variable]).toEqual([{ api_key: anonymous }, undefined]);
  });

  test('OAuth needs a configured token URL, unless another scheme will do', () => {
    expect(errorOf('gateway-credentials', secured(shipped(), { login: oauth }), toAcme()).hint).toContain(
      'applications.shop.webhooks.acme.tokenUrl',
    );
    const either = secured(shipped(), { login: oauth, other: { type: 'userPassword' } });
    expect(gateway(either, toAcme()).one('connection').authorization_type).toBe('BASIC');
  });

  test.each([
    { type: 'X509' },
    { type: 'http', scheme: 'digest' },
    { type: 'oauth2', flows: { implicit: {} } },
    { type: 'httpApiKey', in: 'header', name: 'a: b' },
  ])(
    '%j is beyond EventBridge',
    (login) => void errorOf('gateway-credentials', secured(shipped(), { login }), toAcme()),
  );

  test('two schemes under one name are an error', () => {
    const input: any = document('Shop', { '/a': { send: via('POST') }, '/b': { send: via('POST') } });
    for (const name of ['a', 'b'])
      input.operations[`send /${name}`].security = [{ type: 'httpApiKey', in: 'header', name }];
    errorOf('conflicting-settings', input, toAcme());
  });
});

describe('requests', () => {
  test('constants are sent as they are, and what varies comes from a wrapped event', () => {
    const query = {
      properties: { v: { const: 2 }, leak: { const: '$.account' }, tenant: {} },
      required: ['tenant', 'leak'],
    };
    const messages = {
      one: {
        headers: {
          allOf: [
            requiring(['X-Signature'], ['X-Trace']),
            { properties: { 'Content-Type': { enum: ['application/json'] } } },
          ],
        },
      },
    };
    const { one, stack, diagnostics } = gateway(
      shipped({ address: '/orders/{id}', send: via('PUT', { query }), messages }),
      { ...toAcme(), warnings: ['ignored-setting'] },
    );
    expect(one('api_destination')).toMatchObject({ http_method: 'PUT', invocation_endpoint: `${url}/orders/*` });
    expect(one('target').input_path).toBe('$.detail.body');
    expect(one('target').http_target).toEqual({
      path_parameter_values: ['$.detail.path.id'],
      header_parameters: { 'Content-Type': 'application/json', 'X-Signature': '$.detail.headers.X-Signature' },
      query_string_parameters: { v: '2', leak: '$.detail.query.leak', tenant: '$.detail.query.tenant' },
    });
    expect(stack.output.shop.value.webhooks['PUT /orders/{id}'].detail).toBe('wrapped');
    expect(diagnostics.map(({ message }) => message)).toEqual([expect.stringMatching(/"X-Trace".* is not sent/)]);
  });

  test('a body that is no object is wrapped', () => {
    expect(
      gateway(shipped({ messages: { one: { payload: { type: 'array' } } } }), toAcme()).one('target').input_path,
    ).toBe('$.detail.body');
  });

  test('what EventBridge cannot carry is reported', () => {
    errorOf('gateway-unsupported', shipped({ send: via('TRACE') }), toAcme());
    errorOf('gateway-unsupported', shipped({ messages: { one: { contentType: 'application/xml' } } }), toAcme());
    expect(check(withOperations(shipped(), { reply: {} }), toAcme()).codes).toEqual(['warning gateway-unsupported']);
  });

  test('defaults, then the document, then overrides by receiver or address', () => {
    const tuned = {
      defaults: { webhook: { maxRetries: 1, maxEventAge: 600, rateLimit: 1 } },
      overrides: { webhook: { acme: { rateLimit: 3 } } },
    };
    const { one } = gateway(
      shipped({ send: via('POST', { 'x-infra': { maxRetries: 2, rateLimit: 2 } }) }),
      toAcme({}, tuned),
    );
    expect(one('target').retry_policy).toEqual({ maximum_retry_attempts: 2, maximum_event_age_in_seconds: 600 });
    expect(one('api_destination').invocation_rate_limit_per_second).toBe(3);
    errorOf('out-of-range', shipped({ send: via('POST', { 'x-infra': { maxRetries: 186 } }) }), toAcme());
  });

  test('EventBridge cannot write dead letters with the AWS-managed key', () => {
    expect(
      errorOf('aws-managed-key', shipped(), toAcme({}, { defaults: { sqsQueue: { kmsKey: 'alias/aws/sqs' } } }))
        .message,
    ).toContain('EventBridge');
  });
});

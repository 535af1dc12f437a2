import { composedUrl } from '../aws/support';
import { check, document, document2, edgesOf, type ChannelSketch } from '../support/without-assumptions';
import {
  asking,
  errorOf,
  gateway,
  invokeUri,
  lambda,
  message,
  permissionsOf,
  receiveActions,
  requiring,
  secured,
  via,
  withOperations,
} from './support';

const guarded = (more: object = {}, rest: object = {}) => asking({ httpApi: { authorizer: 'iam', ...more } }, rest);
const orders = (channel: ChannelSketch = {}) => document('Shop', { '/orders': { receive: via('POST'), ...channel } });

/** One channel with an operation for each method. */
function withMethods(address: string, ...methods: string[]) {
  const operations = methods.map((method) => [
    method,
    { action: 'receive', channel: { $ref: '#/channels/one' }, bindings: via(method) },
  ]);
  return { ...document('Shop', { one: { address } }), operations: Object.fromEntries(operations) };
}

const attributesOf = (integration: any) =>
  Object.fromEntries(
    Object.entries<any>(JSON.parse(integration.request_parameters.MessageAttributes)).map(([name, { StringValue }]) => [
      name,
      StringValue,
    ]),
  );

test('without the setting nothing is created, and the note says what to set', () => {
  const { stacks, diagnostics } = gateway(orders(), {});
  expect(stacks).toEqual({});
  expect(diagnostics).toMatchObject([
    { code: 'no-resource', hint: expect.stringContaining('applications.shop.httpApi') },
  ]);
});

test('a receiving operation is a route into a queue that the application may read', () => {
  const result = gateway(orders(), guarded());
  const { one, stacks, stack } = result;
  expect(one('api')).toEqual({ name: 'shop', protocol_type: 'HTTP' });
  expect(one('stage')).toMatchObject({ name: '$default', auto_deploy: true });
  expect(one('route')).toMatchObject({ route_key: 'POST /orders', authorization_type: 'AWS_IAM' });
  expect(one('integration')).toMatchObject({
    integration_type: 'AWS_PROXY',
    integration_subtype: 'SQS-SendMessage',
    payload_format_version: '1.0',
    request_parameters: { QueueUrl: composedUrl('shop-orders'), MessageBody: '$request.body' },
    lifecycle: { create_before_destroy: true, replace_triggered_by: ['aws_iam_role.http__shop__shop-orders.arn'] },
  });
  expect(permissionsOf(stacks.aws.resource.aws_iam_policy.shop__messaging)).toEqual({
    [receiveActions]: '${aws_sqs_queue.shop-orders.arn}',
  });
  expect(stack.output.shop.value.apis.shop.url).toBe('${aws_apigatewayv2_api.http__shop.api_endpoint}');
  expect(edgesOf(result)).toEqual([
    'http:shop POST /orders route sqs:shop-orders if POST',
    'sqs:shop-orders receive application:shop',
  ]);
});

test('several methods on one path share a queue and a role, and one without a body sends its path', () => {
  const { routes, integrationOf, stacks, all, flow } = gateway(
    withMethods('/orders/{id}', 'PUT', 'DELETE', 'get'),
    guarded(),
  );
  expect(Object.keys(routes).sort()).toEqual(['DELETE /orders/{id}', 'GET /orders/{id}', 'PUT /orders/{id}']);
  const bodies = Object.keys(routes)
    .sort()
    .map((key) => integrationOf(key).request_parameters.MessageBody);
  expect(bodies).toEqual(['$context.path', '$context.path', '$request.body']);
  expect([Object.keys(stacks.aws.resource.aws_sqs_queue), all('iam_role').length]).toEqual([['shop-orders-id'], 1]);
  const stops = (attributes: [string, string][]) =>
    flow!.edges.flatMap(({ filter }) => (filter ? [filter.stops({ attributes: new Map(attributes) })] : []));
  expect(stops([['method', 'put']])).toEqual([
    'the method is "PUT", not "DELETE"',
    'the method is "PUT", not "GET"',
    undefined,
  ]);
  expect(stops([])).toEqual([undefined, undefined, undefined]);
});

test('a server is enough, the method is then POST, and its path is no part of the route', () => {
  const servers = { main: { url: 'https://shop.example/v1', protocol: 'https' } };
  expect(
    Object.keys(gateway(document2('Shop', { 'order.placed': { receive: true } }, { servers }), guarded()).routes),
  ).toEqual(['POST /order.placed']);
});

test('required headers and query parameters become attributes, and each that cannot is reported', () => {
  const headers = { ...requiring(['X-Signature', 'Authorization', 'a}${x'], ['X-Trace']) };
  const messages = {
    one: message(
      {},
      { bindings: { http: { headers } }, headers: { properties: { 'Content-Type': { const: 'application/json' } } } },
    ),
  };
  const { one, diagnostics } = gateway(orders({ receive: via('POST', { query: requiring(['tenant']) }), messages }), {
    ...guarded(),
    warnings: ['ignored-setting'],
  });
  expect(attributesOf(one('integration'))).toEqual({
    method: '$${context.httpMethod}',
    path: '$${context.path}',
    'header.x-signature': '$${request.header.X-Signature}',
    'query.tenant': '$${request.querystring.tenant}',
  });
  expect(diagnostics.map((found) => found.message)).toEqual([
    expect.stringContaining('cannot map'),
    expect.stringMatching(/"X-Trace".* is optional/),
  ]);
});

test('a header that only some messages require is optional', () => {
  const messages = { a: { headers: requiring(['X-A', 'x-both']) }, b: { headers: requiring(['X-Both']) } };
  const { one } = gateway(orders({ messages }), { ...guarded(), warnings: ['ignored-setting'] });
  expect(Object.keys(attributesOf(one('integration')))).toEqual(['header.x-both', 'method', 'path']);
});

test('attributes stay within 512 characters, and a credential that the application checks comes first', () => {
  const names = ['Idempotency-Key', 'X-Correlation-Id', 'X-Event-Type', 'X-Tenant-Id', 'X-Webhook-Signature'];
  const input = secured(orders({ messages: { one: { headers: requiring(names) } } }), {
    signed: { type: 'httpApiKey', in: 'header', name: 'X-Webhook-Signature' },
  });
  const { one, diagnostics } = gateway(input, {
    ...asking({ httpApi: { authorizers: { signed: 'none' } } }),
    warnings: ['ignored-setting', 'public-access'],
  });
  expect(one('integration').request_parameters.MessageAttributes.replaceAll('$$', '$').length).toBeLessThanOrEqual(512);
  expect(Object.keys(attributesOf(one('integration')))).toEqual([
    'header.idempotency-key',
    'header.x-correlation-id',
    'header.x-webhook-signature',
    'method',
    'path',
  ]);
  expect(diagnostics.filter(({ code }) => code === 'ignored-setting').map((found) => found.message)).toEqual([
    expect.stringMatching(/"X-Event-Type".* 512 characters/),
    expect.stringMatching(/"X-Tenant-Id".* 512 characters/),
  ]);
});

test('a FIFO queue gets a group and a deduplication id, and one that exists its region', () => {
  const parameters = (queue: object) =>
    gateway(orders({ bindings: { sqs: { queue } } }), guarded()).one('integration').request_parameters;
  expect(parameters({ fifoQueue: true })).toMatchObject({
    MessageGroupId: 'shop-orders.fifo',
    MessageDeduplicationId: '$context.requestId',
  });
  expect(parameters({ name: 'arn:aws:sqs:us-west-2:210987654321:inbox' })).toMatchObject({
    QueueUrl: 'https://sqs.us-west-2.amazonaws.com/210987654321/inbox',
    Region: 'us-west-2',
  });
});

describe('backends', () => {
  test('the most exact pattern wins, and only routes into the queue get one', () => {
    const backends = {
      '/orders/*': 'https://app.example/api/',
      'PUT /orders/{id}': 'queue',
      'GET *': lambda('ignored'),
      'DELETE one': lambda('remove'),
    };
    const { integrationOf, stacks } = gateway(
      withMethods('/orders/{id}', 'GET', 'PUT', 'DELETE'),
      guarded({ backend: lambda('other'), backends }),
    );
    expect(integrationOf('GET /orders/{id}')).toMatchObject({
      integration_type: 'HTTP_PROXY',
      integration_method: 'GET',
      integration_uri: 'https://app.example/api/orders/{id}',
    });
    expect(integrationOf('PUT /orders/{id}').integration_subtype).toBe('SQS-SendMessage');
    expect(integrationOf('DELETE /orders/{id}')).toMatchObject({
      integration_uri: invokeUri('remove'),
      payload_format_version: '2.0',
    });
    expect(Object.keys(stacks.aws.resource.aws_sqs_queue)).toEqual(['shop-orders-id']);
  });

  test('routes share the integration and the permission of a function', () => {
    const { one, stacks } = gateway(withMethods('/orders', 'GET', 'PUT'), guarded({ backend: lambda('orders') }));
    expect(one('integration').depends_on).toEqual([expect.stringMatching(/^aws_lambda_permission\./)]);
    expect(one('lambda_permission').function_name).toBe(lambda('orders'));
    expect(Object.keys(stacks)).toEqual(['gateway']);
  });

  test.each([
    ['a reply', withOperations(orders(), { reply: {} })],
    [
      'a reply on a channel of its own',
      withOperations(document('Shop', { '/orders': { receive: via('POST') }, answer: { address: null } }), {
        reply: { channel: { $ref: '#/channels/answer' } },
      }),
    ],
    [
      'a 2.x response',
      document2('Shop', {
        '/orders': { receive: via('POST', { type: 'request' }), send: { http: { type: 'response' } } },
      }),
    ],
  ])('%s needs a backend', (_, input) => {
    expect(errorOf('gateway-backend', input, guarded()).hint).toContain('applications.shop.httpApi.backend');
    const { routes, codes } = gateway(input, guarded({ backend: lambda('orders') }));
    expect([Object.keys(routes), codes]).toEqual([['POST /orders'], []]);
  });

  test.each([
    [{ backend: 'orders' }, 'invalid-value'],
    [{ backend: 'https://user:hunter2@app.example' }, 'invalid-value'],
    [{ backend: 'https://app.example/${stageVariables.x}' }, 'invalid-value'],
    [{ backend: 'arn:aws:sqs:eu-west-1:123456789012:orders' }, 'invalid-arn'],
    [{ backends: { '/order': 'queue' } }, 'unknown-name'],
    [{ backends: { 'PUT /orders': 'queue' } }, 'unknown-name'],
    [{ bakend: 'queue' }, 'invalid-config'],
  ])('%j is refused', (more, code) => {
    expect(errorOf(code, orders(), guarded(more)).message).not.toContain('hunter2');
  });
});

describe('paths', () => {
  test.each([
    '/orders/',
    '/a//b',
    '/a/../b',
    '/{proxy+}',
    '/{id}.json',
    '/{id}/{id}',
    '/a b',
    '/$default',
    '/$x',
    '/a?b=c',
    '/ü',
    '/*',
  ])('%s is refused', (address) => void errorOf('illegal-name', orders({ address }), guarded()));

  test.each([
    ['/', 'POST /'],
    ['https://shop.example/v1/orders:search', 'POST /v1/orders:search'],
    ['/{env}/{id}', 'POST /prod/{id}'],
  ])('%s is the route %s', (address, key) => {
    expect(Object.keys(gateway(orders({ address }), guarded({}, { variables: { env: 'prod' } })).routes)).toEqual([
      key,
    ]);
  });

  test.each(['CONNECT', 'TRACE'])('%s is beyond an HTTP API', (method) => {
    errorOf('gateway-unsupported', orders({ receive: via(method) }), guarded());
  });

  test('paths that take the same requests, or would share a queue, are an error', () => {
    const two = (first: string, second: string) =>
      document('Shop', { [first]: { receive: via('POST') }, [second]: { receive: via('POST') } });
    expect(errorOf('name-collision', two('/a/{x}', '/a/{y}'), guarded()).message).toContain('match the same requests');
    expect(errorOf('name-collision', two('/a/b', '/a-b'), guarded()).message).toContain('SQS queue "shop-a-b"');
  });

  test('two applications never share a queue by accident, and may on purpose', () => {
    const settings = {
      applications: { a: { httpApi: { authorizer: 'iam' } }, 'a-b': { httpApi: { authorizer: 'iam' } } },
    };
    const files = (bindings: object) => ({
      'a.yaml': document('A', { '/b-c': { receive: via('POST') } }),
      'b.yaml': document('A B', { '/c': { receive: via('POST'), bindings } }),
    });
    errorOf('name-collision', files({}), { settings });
    expect(check(files({ sqs: { queue: { name: 'a-b-c' } } }), { settings }).codes).toEqual([]);
  });

  test('past 300 routes is a warning, and past 300 integrations an error', () => {
    const many = document(
      'Shop',
      Object.fromEntries(Array.from({ length: 301 }, (_, index) => [`/p${index}`, { receive: via('POST') }])),
    );
    expect(check(many, guarded({ backend: lambda('all') })).codes).toEqual(['warning gateway-limit']);
    errorOf('gateway-limit', many, guarded());
  });
});

test.each([
  ['headers on the operation', { headers: {} }, 'warning misplaced-key'],
  ['a setting of webhooks', { 'x-infra': { maxRetries: 3 } }, 'warning ignored-setting'],
  ['a method that there is not', { method: 'FETCH' }, 'error invalid-value'],
])('%s is reported', (_, binding, code) => {
  expect(check(orders({ receive: via('POST', binding) }), guarded()).codes).toEqual([code]);
});

test('a response that answers nothing is explained', () => {
  expect(check(document2('Shop', { '/stream': { send: { http: { type: 'response' } } } }), guarded()).codes).toEqual([
    'warning ignored-setting',
    'note no-resource',
  ]);
});

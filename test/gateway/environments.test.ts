import { parse } from '@cdktf/hcl2json';
import fc from 'fast-check';
import { join } from 'node:path';
import { composedUrl } from '../aws/support';
import { synthesize as toFiles } from '../../stacks/synthesize';
import { check, document, document2, edgesOf, repository, synthesize } from '../support/without-assumptions';
import { asking, gateway, message, permissionsOf, requiring, via } from './support';

const channels = {
  '/live': { bindings: { ws: { query: requiring(['a', 'b']) } }, receive: true, send: true },
  '/orders': { receive: via('POST') },
  '/shipped': { send: via('POST') },
} as const;
const everything = {
  websocketApi: { authorizer: 'iam' },
  httpApi: { authorizer: 'iam' },
  webhooks: { acme: { url: 'https://acme.example', channels: '/shipped' } },
};
const shop = document('Shop', channels);

test.each(['ws', 'http'])('the %s example synthesizes without a diagnostic', (name) => {
  const { codes, stacks } = synthesize(join(repository, 'examples', name));
  expect([codes, Object.keys(stacks)]).toEqual([[], ['aws', 'gateway']]);
});

test('addresses are the same bytes in any order and in 2.x, and never change', () => {
  const { files, stack } = gateway(shop, asking(everything));
  const other = gateway(
    { 'other.json': document2('Shop', Object.fromEntries(Object.entries(channels).reverse())) },
    asking(everything),
  );
  for (const name of ['aws', 'gateway'])
    expect(other.files.get(`stacks/${name}/cdk.tf.json`)).toBe(files.get(`stacks/${name}/cdk.tf.json`));
  expect(
    Object.entries<object>(stack.resource).flatMap(([type, byName]) =>
      Object.keys(byName).map((name) => `${type}.${name}`),
    ),
  ).toEqual(
    expect.arrayContaining([
      'aws_apigatewayv2_api.http__shop',
      'aws_apigatewayv2_api.ws__shop-live',
      'aws_apigatewayv2_integration.http__shop__POST_orders__shop-orders_7abaa241',
      'aws_apigatewayv2_integration.ws__shop-live__sqs__messages__shop-live',
      'aws_apigatewayv2_route.http__shop__POST_orders_95ea0bdf',
      'aws_apigatewayv2_route.ws__shop-live__connect_fb83cd49',
      'aws_apigatewayv2_stage.ws__shop-live',
      'aws_cloudwatch_event_bus.shop',
      'aws_cloudwatch_event_connection.shop__acme',
      'aws_cloudwatch_event_rule.shop__acme__POST_shipped_64e6580c',
      'aws_iam_policy.shop__gateway',
      'aws_iam_role.ws__shop-live__shop-live',
      'aws_sqs_queue.shop-acme-webhook-dlq',
      'aws_sqs_queue.shop-live-connections',
    ]),
  );
});

test('the prefix is in every name and in no address, and tags and the throttle are applied', () => {
  const rest = {
    namePrefix: 'prod-',
    tags: { team: 'a' },
    overrides: { gatewayApi: { shop: { throttle: { rate: 50, burst: 100 } } } },
  };
  const { all, stack, integrationOf } = gateway(shop, asking(everything, rest));
  for (const type of ['api', 'bus', 'rule', 'sqs_queue', 'iam_role', 'iam_policy'])
    for (const resource of all(type))
      expect(resource).toMatchObject({ name: expect.stringMatching(/^prod-/), tags: { team: 'a' } });
  for (const type of ['connection', 'api_destination']) expect(all(type)[0].name).toMatch(/^prod-/);
  expect(integrationOf('$default').integration_uri).toMatch(/\/prod-shop-live$/);
  expect(Object.values<object>(stack.resource).flatMap(Object.keys).join()).not.toContain('prod');
  expect(all('stage').map((stage) => stage.default_route_settings)).toEqual([
    { throttling_rate_limit: 50, throttling_burst_limit: 100 },
    undefined,
  ]);
});

test('an emulator gets every call, and a role gets the policy', () => {
  const { stack, one } = gateway(
    shop,
    asking({ ...everything, awsRole: 'shop-task' }, { aws: { emulator: 'http://127.0.0.1:4566' } }),
  );
  expect(Object.keys(stack.provider.aws[0].endpoints[0])).toEqual(
    expect.arrayContaining(['apigatewayv2', 'events', 'iam', 'lambda', 'sqs', 'sts']),
  );
  expect(one('iam_role_policy_attachment')).toEqual({
    role: 'shop-task',
    policy_arn: '${aws_iam_policy.shop__gateway.arn}',
  });
});

test('protect guards the queues, and adopt imports what has a name', () => {
  const { stack } = gateway(shop, asking(everything, { protect: true, adopt: true }));
  const resources = Object.entries<object>(stack.resource).flatMap(([type, byName]) =>
    Object.values(byName).map((body) => ({ type, body })),
  );
  expect(resources.filter(({ body }) => body.lifecycle?.prevent_destroy).map(({ body }) => body.name)).toEqual([
    'shop-acme-webhook-dlq',
    'shop-live-connections',
  ]);
  const name = stack.resource.aws_cloudwatch_event_rule[Object.keys(stack.resource.aws_cloudwatch_event_rule)[0]!].name;
  expect(stack.import.map(({ id }: any) => id)).toEqual([
    name,
    'shop-webhooks',
    expect.stringMatching(/^shop-acme-[0-9a-f]{8}$/),
    `shop-webhooks/${name}`,
    `shop-webhooks/${name}/webhook`,
    composedUrl('shop-acme-webhook-dlq'),
    composedUrl('shop-live-connections'),
  ]);
});

test('house rules hold wherever a document or the configuration can meet them', () => {
  const broken = (rules: object) =>
    check(shop, asking(everything, { rules }))
      .diagnostics.map((found) => /^[^"]*"[^"]*"/.exec(found.message)![0])
      .sort();
  expect(broken({ requireDeadLetterQueue: true })).toEqual(['SQS queue "shop-live"', 'SQS queue "shop-orders"']);
  expect(broken({ namePattern: 'shop-[a-z-]+' })).toEqual([]);
  expect(broken({ requireTags: ['team'] })).toEqual(
    expect.arrayContaining([
      'WebSocket API "shop-live"',
      'HTTP route "shop POST /orders"',
      'webhook "shop acme POST /shipped"',
    ]),
  );
});

test('HCL says what JSON does, templates included', async () => {
  const { compilation, stack } = gateway(shop, asking(everything));
  const hcl = [...toFiles(compilation, { hcl: true })].find(([path]) => /^stacks\/gateway\/.*\.tf$/.test(path))![1];
  const parsed = await parse('main.tf', hcl);
  for (const [name, { request_templates, request_parameters, template_selection_expression }] of Object.entries<any>(
    stack.resource.aws_apigatewayv2_integration,
  )) {
    const written = parsed.resource.aws_apigatewayv2_integration[name][0];
    expect([written.request_templates, written.request_parameters, written.template_selection_expression]).toEqual([
      request_templates,
      request_parameters,
      template_selection_expression,
    ]);
  }
});

describe('two services that call each other', () => {
  const files = {
    'a.yaml': document('A', {
      '/a/{id}': { receive: via('POST') },
      '/b': { send: via('PUT') },
      '/feed': { bindings: { ws: {} }, send: true, receive: true },
    }),
    'b.yaml': document('B', {
      '/b': { receive: via('PUT') },
      '/a/{key}': { send: via('POST') },
      '/feed': { bindings: { ws: {} }, receive: true },
    }),
  };
  const iam = { authorizer: 'iam' };
  const applications = { a: { httpApi: iam, websocketApi: iam }, b: { httpApi: iam } };

  test('each may invoke the routes that it documents, and the flow joins them', () => {
    const result = gateway(files, { settings: { applications } });
    expect(permissionsOf(result.stack.resource.aws_iam_policy.b__gateway)).toEqual({
      'execute-api:Invoke': [
        'execute-api:${aws_apigatewayv2_api.http__a.id}/$default/POST/a/*',
        'execute-api:${aws_apigatewayv2_api.ws__a-feed.id}/feed/*',
      ],
    });
    expect(edgesOf(result)).toEqual(
      expect.arrayContaining([
        'application:a send http:b PUT /b',
        'application:b send http:a POST /a/{id}',
        'ws-clients:a-feed receive application:b',
      ]),
    );
    expect(result.codes).toEqual([]);
  });

  test('with a stack for each they make no cycle', () => {
    const { compilation, stacks } = synthesize(files, { settings: { applications, stackPer: 'application' } });
    const dependencies = Object.fromEntries(
      compilation.environments[0]!.stacks.map((stack) => [stack.name, stack.dependencies]),
    );
    expect(dependencies).toMatchObject({
      'gateway-a': [],
      'gateway-b': [],
      'gateway-a--wiring': ['aws-a', 'gateway-a', 'gateway-b'],
      'gateway-b--wiring': ['aws-b', 'gateway-a', 'gateway-b'],
    });
    const wiring = stacks['gateway-b--wiring'];
    expect(wiring.data.aws_apigatewayv2_apis.http__b).toEqual({ name: 'b', protocol_type: 'HTTP' });
    expect(wiring.resource.aws_apigatewayv2_stage.http__b.api_id).toBe(
      '${one(data.aws_apigatewayv2_apis.http__b.ids)}',
    );
  });

  test('with the other as a reference, a team gets the same stacks', () => {
    const settings = { applications, stackPer: 'application' };
    const whole = synthesize(files, { settings }).stacks;
    const own = synthesize(files, { settings: { ...settings, documents: ['b.yaml'], references: ['a.yaml'] } }).stacks;
    expect(Object.keys(own)).toEqual(['aws-b', 'aws-b--wiring', 'gateway-b', 'gateway-b--wiring']);
    for (const [name, stack] of Object.entries(own)) expect(stack).toEqual(whole[name]);
  });

  test('a call to the same path on another host is not taken for one', () => {
    const servers = (host: string) => ({ servers: { main: { host, protocol: 'https' } } });
    const apart = {
      'a.yaml': document('A', { '/x': { receive: true } }, servers('a.example')),
      'b.yaml': document('B', { '/x': { send: true } }, servers('partner.example')),
    };
    const { all, codes } = gateway(apart, { settings: { applications: { a: { httpApi: iam } } } });
    expect([all('iam_policy'), codes]).toEqual([[], ['note no-resource']]);
  });

  test("a channel from another document is that one's to serve", () => {
    const borrower = { ...document('B', { x: { receive: true } }), channels: { x: { $ref: 'a.yaml#/channels/feed' } } };
    const lender = document('A', { feed: { bindings: { ws: {} }, send: true } });
    const { all } = gateway(
      { 'a.yaml': lender, 'b.yaml': borrower },
      { settings: { applications: { a: { websocketApi: iam }, b: { websocketApi: iam } } } },
    );
    expect(all('api').map(({ name }) => name)).toEqual(['a-feed']);
  });
});

test('any text gives diagnostics, or expressions that hold only plain names', () => {
  const piece = fc.constantFrom(
    'a',
    'B',
    '/',
    '{',
    '}',
    '{id}',
    '$',
    '${',
    '#',
    '*',
    '.',
    '..',
    "'",
    '"',
    '\\',
    ' ',
    '%',
    '+',
    'é',
    '\n',
    '__proto__',
  );
  const word = fc.array(piece, { minLength: 1, maxLength: 4 }).map((pieces) => pieces.join(''));
  const settings = asking({ ...everything, webhooks: { acme: { url: 'https://acme.example/in', channels: '*' } } });
  let synthesized = 0;
  fc.assert(
    fc.property(fc.oneof(word, fc.constant('/x')), word, word, (address, name, value) => {
      const schema = { properties: { [name]: { const: value }, [`${name}2`]: {} }, required: [name, `${name}2`] };
      const input = document('Shop', {
        socket: {
          address,
          bindings: { ws: { query: schema } },
          send: true,
          receive: true,
          messages: { a: message({ [name]: { const: value } }), b: message({ [name]: { const: 'b' } }) },
        },
        route: { address, receive: via('POST', { query: schema }), send: via('PUT', { query: schema }) },
      });
      if (check(input, settings).codes.some((code) => code.startsWith('error'))) return;
      synthesized++;
      const { all, one } = gateway(input, { ...settings, warnings: 'any' });
      for (const { route_key } of all('route'))
        expect(route_key).toMatch(/^(\$(connect|disconnect|default)|[\w./-]+|POST (\/([\w.]*|\{\w+\}))+)$/);
      for (const api of all('api'))
        expect(api.route_selection_expression ?? '$request.body.a').toMatch(/^\$request\.body\.\w+$/);
      for (const { request_templates } of all('integration'))
        for (const [call] of request_templates?.$default.matchAll(/\$input\.params.*?\)\)/g) ?? [])
          expect(call).toMatch(/^\$input\.params\('\w+'\)\)$/);
      expect(one('api_destination').invocation_endpoint).toMatch(/^https:\/\/acme\.example\/in(\/[\w.~$'+*/%-]*)?$/);
      for (const sent of Object.values<string>(one('target').http_target?.query_string_parameters ?? {}))
        expect(sent).toMatch(/^([^$]|\$\.detail\.query\.\w+$)/);
    }),
    { seed: 8, numRuns: 60 },
  );
  expect(synthesized).toBeGreaterThan(20);
});

import { check, document, document2, edgesOf } from '../support/without-assumptions';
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
  socket,
  withOperations,
} from './support';

const guarded = (more: object = {}, rest: object = {}) =>
  asking({ websocketApi: { authorizer: 'iam', ...more } }, rest);
const action = (name: unknown) => message({ action: { const: name } });

describe('where the configuration does not ask', () => {
  test.each([undefined, false])('websocketApi: %s creates nothing, and says what to set', (websocketApi) => {
    const { stacks, diagnostics } = gateway(socket(), asking({ websocketApi }));
    expect(stacks).toEqual({});
    expect(diagnostics).toMatchObject([
      { code: 'no-resource', severity: 'note', hint: expect.stringContaining('applications.shop.websocketApi') },
    ]);
  });

  test('nothing in the binding is an error, and POST is said to be beyond serving', () => {
    const { diagnostics } = check(
      socket({ receive: true, bindings: { ws: { method: 'POST', query: { $ref: '#/nowhere' } } } }),
    );
    expect(diagnostics).toMatchObject([
      { code: 'no-resource', hint: expect.stringContaining('POST cannot be served') },
    ]);
    expect(check(socket({ receive: true, bindings: { ws: { method: 'FETCH' } } })).codes).toEqual([
      'note no-resource',
      'warning invalid-value',
    ]);
  });

  test.each([
    ['is disowned', { receive: true, 'x-infra': { owned: false } }, "someone else's"],
    [
      'is disowned in its binding',
      { receive: true, bindings: { ws: { 'x-infra': { owned: false } } } },
      "someone else's",
    ],
    ['has no address', { receive: true, address: null }, 'run time'],
    ['has no operation', {}, 'no operation'],
  ] as const)('a channel that %s gets no API even where it does', (_, channel, reason) => {
    const { stacks, diagnostics } = gateway(socket(channel), guarded());
    expect(stacks).toEqual({});
    expect(diagnostics).toMatchObject([{ code: 'no-resource', message: expect.stringContaining(reason) }]);
  });
});

describe('into a queue', () => {
  test('the API, its stage and a $default route that sends to the queue', () => {
    const { one, routes, integrationOf, referred, stacks, stack, compilation } = gateway(socket(), guarded());
    expect(one('api')).toEqual({
      name: 'shop-live',
      protocol_type: 'WEBSOCKET',
      route_selection_expression: '$request.body.action',
    });
    expect(Object.keys(routes).sort()).toEqual(['$connect', '$default']);
    expect(one('stage')).toMatchObject({ name: 'live', auto_deploy: true });
    expect(one('stage').depends_on).toEqual(
      expect.arrayContaining(
        Object.keys(stack.resource.aws_apigatewayv2_route).map((name) => `aws_apigatewayv2_route.${name}`),
      ),
    );
    expect(integrationOf('$connect')).toMatchObject({
      integration_type: 'MOCK',
      request_templates: { $default: '{"statusCode":200}' },
    });
    const integration = integrationOf('$default');
    expect(integration).toMatchObject({
      integration_type: 'AWS',
      integration_method: 'POST',
      integration_uri: expect.stringMatching(/:apigateway:.*:sqs:path\/\$\{.*account_id\}\/shop-live$/),
      passthrough_behavior: 'NEVER',
      template_selection_expression: '\\$default',
      request_parameters: { 'integration.request.header.Content-Type': "'application/x-www-form-urlencoded'" },
      depends_on: ['aws_iam_role_policy.ws__shop-live__shop-live'],
    });
    expect(integration.request_templates.$default).toMatch(
      /^Action=SendMessage&MessageBody=\$util\.urlEncode\(\$input\.body\)&/,
    );
    expect(referred(integration.credentials_arn).assume_role_policy).toContain('apigateway.amazonaws.com');
    expect(permissionsOf(one('iam_role_policy'))).toEqual({ 'sqs:SendMessage': 'sqs:shop-live' });
    expect(stacks.aws.resource.aws_sqs_queue).toEqual({
      'shop-live': { name: 'shop-live', sqs_managed_sse_enabled: true },
    });
    expect(compilation.environments[0]!.stacks.find(({ name }) => name === 'gateway')!.dependencies).toEqual(['aws']);
  });

  test.each([
    ['no sqs binding', {}],
    ['an sqs binding of its own', { sqs: { queue: { visibilityTimeout: 60 } } }],
  ])('with %s, a sender may post to connections and never to the queue', (_, bindings) => {
    const result = gateway(socket({ receive: true, send: true, bindings: { ws: {}, ...bindings } }), guarded());
    expect(permissionsOf(result.stacks.aws.resource.aws_iam_policy.shop__messaging)).toEqual({
      [receiveActions]: '${aws_sqs_queue.shop-live.arn}',
    });
    expect(permissionsOf(result.one('iam_policy'))).toEqual({
      'execute-api:ManageConnections': 'execute-api:${aws_apigatewayv2_api.ws__shop-live.id}/live/POST/@connections/*',
      [receiveActions]: '${aws_sqs_queue.shop-live-connections.arn}',
    });
    expect(edgesOf(result)).toEqual([
      'application:shop send ws-clients:shop-live',
      'sqs:shop-live receive application:shop',
      'sqs:shop-live-connections receive application:shop',
      'ws:shop-live $connect route sqs:shop-live-connections',
      'ws:shop-live route sqs:shop-live',
    ]);
    expect(result.flow!.nodes.filter(({ entries }) => entries.length > 0).map(({ id }) => id)).toEqual([
      'ws:shop-live',
    ]);
  });

  test('one who only receives may not post', () => {
    const { all, stack } = gateway(socket(), guarded());
    expect(all('iam_policy')).toEqual([]);
    expect(Object.keys(stack.output.shop.value.websockets['shop-live'])).toEqual(['id', 'url']);
  });

  test('one who only sends learns who is connected, and gets no route for messages', () => {
    const binding = { ws: { query: requiring(['symbol']) } };
    const { routes, integrationOf, stacks, one, stack } = gateway(socket({ send: true, bindings: binding }), guarded());
    expect(Object.keys(stacks)).toEqual(['gateway']);
    expect(Object.keys(routes).sort()).toEqual(['$connect', '$disconnect']);
    expect(one('sqs_queue').name).toBe('shop-live-connections');
    expect(integrationOf('$connect').request_templates.$default).toContain("$input.params('symbol')");
    expect(integrationOf('$disconnect').request_templates.$default).not.toContain('symbol');
    expect(stack.output.shop.value.websockets['shop-live'].connectionsUrl).toBe(
      '${replace("${aws_apigatewayv2_api.ws__shop-live.api_endpoint}/live", "wss://", "https://")}',
    );
  });

  test('a reply needs the right to post, and no connection events', () => {
    const base = document('Shop', { '/live': { bindings: { ws: {} }, receive: true }, answers: { address: null } });
    const { one, all, codes } = gateway(
      withOperations(base, { reply: { channel: { $ref: '#/channels/answers' } } }),
      guarded(),
    );
    expect(Object.keys(permissionsOf(one('iam_policy')))).toEqual(['execute-api:ManageConnections']);
    expect(all('sqs_queue')).toEqual([]);
    expect(codes).toEqual([]);
  });

  test.each([{}, { sqs: { deadLetterQueue: {} } }])(
    'the channel of a reply gets no queue, where the request has %j',
    (bindings) => {
      const base = document('Shop', { '/live': { bindings: { ws: {}, ...bindings }, receive: true }, answers: {} });
      const { stacks } = gateway(
        withOperations(base, { reply: { channel: { $ref: '#/channels/answers' } } }),
        guarded(),
      );
      expect(JSON.stringify(stacks.aws)).not.toMatch(/answers|SendMessage/);
    },
  );

  test("a client's reply on a channel of its own arrives in the connection's queue", () => {
    const base = document('Shop', {
      '/live': { bindings: { ws: {} }, send: true },
      pongs: { messages: { pong: action('pong') } },
    });
    const { integrationOf, all } = gateway(
      withOperations(base, { reply: { channel: { $ref: '#/channels/pongs' } } }),
      guarded(),
    );
    expect(all('api')).toHaveLength(1);
    expect(integrationOf('pong').integration_uri).toMatch(/\/shop-live$/);
  });

  test.each([
    ['a name', { queue: { name: 'inbox' } }, ['inbox']],
    ['a bare name', { queue: 'inbox' }, ['inbox']],
    ['another spelling', { queue: { queueName: 'inbox' } }, ['inbox']],
    ['fields without their level', { name: 'inbox' }, ['inbox']],
    ['nothing', {}, ['shop-live']],
    ['a dead-letter queue', { deadLetterQueue: {} }, ['shop-live', 'shop-live-dlq']],
  ])('an sqs binding with %s yields one queue', (_, sqs, names) => {
    const { stacks, integrationOf } = gateway(socket({ receive: true, bindings: { ws: {}, sqs } }), {
      ...guarded(),
      warnings: 'any',
    });
    expect(Object.keys(stacks.aws.resource.aws_sqs_queue)).toEqual(names);
    expect(integrationOf('$default').integration_uri.split('/').at(-1)).toBe(names[0]);
  });

  test("the operation's own queue is the one, and two are an error", () => {
    const { stacks } = gateway(socket({ receive: { sqs: { queues: [{ name: 'inbox' }] } } }), guarded());
    expect(Object.keys(stacks.aws.resource.aws_sqs_queue)).toEqual(['inbox']);
    const two = socket({ receive: { sqs: { queues: [{ name: 'a' }, { name: 'b' }] } } });
    expect(errorOf('gateway-backend', two, guarded()).message).toContain('"a" and "b"');
  });

  test('a queue that exists is reached in its own region and account', () => {
    const sqs = { queue: { name: 'arn:aws:sqs:us-west-2:210987654321:inbox' } };
    const { integrationOf } = gateway(socket({ receive: true, bindings: { ws: {}, sqs } }), guarded());
    expect(integrationOf('$default').integration_uri).toBe('arn:aws:apigateway:us-west-2:sqs:path/210987654321/inbox');
  });

  test.each([false, true])(
    'a FIFO queue keeps each connection in order, content deduplication being %s',
    (contentBasedDeduplication) => {
      const sqs = { queue: { fifoQueue: true }, 'x-infra': { contentBasedDeduplication } };
      const template = gateway(socket({ receive: true, bindings: { ws: {}, sqs } }), guarded()).integrationOf(
        '$default',
      ).request_templates.$default;
      expect(template).toContain('&MessageGroupId=$util.urlEncode($context.connectionId)');
      expect(template.includes('MessageDeduplicationId')).toBe(!contentBasedDeduplication);
    },
  );

  test('the role may use the key that the configuration gives the queue', () => {
    const kmsKey = 'arn:aws:kms:eu-west-1:123456789012:key/1234';
    const { one } = gateway(socket(), guarded({}, { defaults: { sqsQueue: { kmsKey } } }));
    expect(permissionsOf(one('iam_role_policy'))['kms:Decrypt kms:GenerateDataKey']).toBe(kmsKey);
  });

  test('with sqs excluded there is nothing to deliver to', () => {
    errorOf('gateway-backend', socket(), guarded({}, { exclude: { platforms: ['sqs'] } }));
  });
});

describe('routes', () => {
  const parent = { type: 'object', discriminator: 'shape', properties: { shape: { enum: ['round', 'square'] } } };
  const child = (shape: string) => ({
    allOf: [parent, { properties: { shape: { const: shape }, action: { const: shape } } }],
  });
  test.each<[string, object[], string, string[]]>([
    ['constants', [action('join'), action('leave')], 'action', ['join', 'leave']],
    ['enums', [message({ t: { enum: ['a', 'b'] } }), message({ t: { enum: ['c'] } })], 't', ['a', 'b', 'c']],
    ['numbers', [message({ op: { const: 1 } }), message({ op: { const: 2 } })], 'op', ['1', '2']],
    ['one message', [action('join')], 'action', ['join']],
    ['a oneOf', [{ payload: { oneOf: [action('a').payload, action('b').payload] } }], 'action', ['a', 'b']],
    [
      'a discriminator through allOf',
      [{ payload: child('round') }, { payload: child('square') }],
      'shape',
      ['round', 'square'],
    ],
    [
      'a nested field',
      ['a', 'b'].map((name) => message({ meta: { properties: { name: { const: name } } } })),
      'meta.name',
      ['a', 'b'],
    ],
    [
      'the field that differs',
      ['a', 'b'].map((name) => message({ type: { const: 'x' }, name: { const: name } })),
      'name',
      ['a', 'b'],
    ],
    ['a message without the field', [action('join'), message({})], 'action', ['$default', 'join']],
    ['a constant that tells nothing', [message({ version: { const: 1 } })], 'action', ['$default']],
    ['no constant', [message({ action: { type: 'string' } })], 'action', ['$default']],
    ['text that is no JSON', [{ ...action('join'), contentType: 'text/plain' }], 'action', ['$default']],
    ['reserved and hostile values', [action('$connect'), action('${x} y'), action('ok')], 'action', ['$default', 'ok']],
    [
      'a hostile field',
      ['a', 'b'].map((name) => message({ 'x}${context.y': { const: name } })),
      'action',
      ['$default'],
    ],
    [
      'names of Object',
      ['constructor', '__proto__'].map((name) => message({ constructor: { const: name } })),
      'constructor',
      ['__proto__', 'constructor'],
    ],
  ])('by %s', (_, messages, field, keys) => {
    for (const ordered of [messages, [...messages].reverse()]) {
      const { one, all } = gateway(socket({ receive: true, messages: { ...ordered } }), guarded());
      expect(one('api').route_selection_expression).toBe(`$request.body.${field}`);
      expect(
        all('route')
          .map((route) => route.route_key)
          .filter((key) => key !== '$connect')
          .sort(),
      ).toEqual(keys);
    }
  });

  test('a schema that contains itself ends, and a broken one falls to $default', () => {
    const node = { $ref: '#/components/schemas/node' };
    const components = {
      schemas: { node: { allOf: [node, node], properties: { action: { const: 'grow' }, next: node } } },
    };
    const messages = { tree: { payload: node }, broken: { payload: { $ref: '#/nowhere' } } };
    const { routes } = gateway(socket({ receive: true, messages }, { components }), {
      ...guarded(),
      warnings: ['broken-ref'],
    });
    expect(Object.keys(routes).sort()).toEqual(['$connect', '$default', 'grow']);
  });

  test('the flow says which route stops a message', () => {
    const { flow } = check(socket({ receive: true, messages: { a: action('join'), b: action('leave') } }), guarded());
    const [join, leave] = flow!.edges.flatMap(({ filter }) => filter ?? []);
    const traced = (body: any) => ({ attributes: new Map(), body });
    expect(join!.stops(traced({ action: 'join' }))).toBeUndefined();
    expect(leave!.stops(traced({ action: 'join' }))).toBe('"action" is "join", not "leave"');
    expect(join!.stops(traced('join'))).toBe('the body has no "action"');
    expect([join!.covers(join!), join!.covers(leave!)]).toEqual([true, false]);
  });

  test('$connect has the documented headers and query parameters', () => {
    const ws = { headers: requiring(['X-Tenant']), query: { allOf: [requiring(['room'], ['since'])] } };
    const { routes } = gateway(socket({ receive: true, bindings: { ws } }), guarded());
    expect(routes.$connect.request_parameter).toEqual([
      { request_parameter_key: 'route.request.header.X-Tenant', required: true },
      { request_parameter_key: 'route.request.querystring.room', required: true },
      { request_parameter_key: 'route.request.querystring.since', required: false },
    ]);
  });

  test('a parameter name that would be code in a template never gets there', () => {
    const ws = { query: requiring(["a')#set($x=1)"]) };
    const { files } = gateway(socket({ send: true, bindings: { ws } }), {
      ...guarded(),
      warnings: ['ignored-setting'],
    });
    expect(files.get('stacks/gateway/cdk.tf.json')).not.toContain('#set');
  });

  test('POST cannot be served, and binary messages cannot be received', () => {
    expect(
      errorOf('gateway-unsupported', socket({ receive: true, bindings: { ws: { method: 'post' } } }), guarded())
        .message,
    ).toContain('GET only');
    const binary = socket({ receive: true, messages: { blob: { contentType: 'application/x-protobuf' } } });
    expect(check(binary, guarded()).codes).toEqual(['warning gateway-unsupported']);
  });
});

describe('backends', () => {
  test('a function gets every route, and answers where a reply is documented', () => {
    const { one, routes, stacks, all } = gateway(
      withOperations(socket(), { reply: {} }),
      guarded({ backend: `${lambda('live')}:prod` }),
    );
    expect(Object.keys(stacks)).toEqual(['gateway']);
    expect(Object.keys(routes).sort()).toEqual(['$connect', '$default', '$disconnect']);
    expect(one('integration')).toMatchObject({
      integration_type: 'AWS_PROXY',
      integration_uri: invokeUri('live:prod'),
    });
    expect(one('lambda_permission')).toMatchObject({
      function_name: lambda('live'),
      qualifier: 'prod',
      principal: 'apigateway.amazonaws.com',
      source_arn: expect.stringMatching(/:\$\{aws_apigatewayv2_api\.ws__shop-live\.id\}\/\*$/),
    });
    expect(routes.$default.route_response_selection_expression).toBe('$default');
    expect(all('route_response')).toHaveLength(1);
  });

  test('a URL is told the connection, and on $connect its parameters', () => {
    const ws = { query: requiring(['room']), headers: requiring([], ['x-connection-id']) };
    const result = gateway(
      socket({ receive: true, bindings: { ws } }),
      guarded({ backends: { '/li*': 'https://app.example/ws' } }),
    );
    const context = {
      'integration.request.header.X-Connection-Id': 'context.connectionId',
      'integration.request.header.X-Route-Key': 'context.routeKey',
    };
    expect(result.integrationOf('$default')).toMatchObject({
      integration_type: 'HTTP_PROXY',
      integration_uri: 'https://app.example/ws',
    });
    expect(result.integrationOf('$default').request_parameters).toEqual(context);
    expect(result.integrationOf('$connect').request_parameters).toEqual({
      ...context,
      'integration.request.querystring.room': 'route.request.querystring.room',
    });
    expect(edgesOf(result)).toEqual([
      'url:https://app.example/ws receive application:shop',
      'ws:shop-live route url:https://app.example/ws',
    ]);
  });
});

describe('addresses', () => {
  const at = (address: string, more: object = {}) => socket({ receive: true, address, ...more });

  test.each([
    ['/', 'shop-root', 'default'],
    ['/v1/market.data', 'shop-v1-market-data', 'v1-market-data'],
  ])('%s is API %s with stage %s', (address, name, stage) => {
    const { one, codes } = gateway(at(address), guarded());
    expect([one('api').name, one('stage').name, codes]).toEqual([name, stage, ['note derived-name']]);
  });

  test('a parameter takes a variable, else makes an API for each value, else is an error', () => {
    const rooms = at('/{room}', { parameters: { room: { enum: ['a', 'b'] } } });
    const stages = (options: object) =>
      gateway(rooms, options)
        .all('stage')
        .map(({ name }) => name);
    expect(stages(guarded())).toEqual(['a', 'b']);
    expect(stages(guarded({}, { variables: { room: 'c' } }))).toEqual(['c']);
    errorOf('unresolved-parameter', at('/{room}'), guarded());
  });

  test('channels at one address share an API', () => {
    const channel = (name: string) => ({
      address: '/live',
      bindings: { ws: {} },
      receive: true as const,
      messages: { one: action(name) },
    });
    const both = document('Shop', { a: channel('a'), b: channel('b') });
    const { all, routes } = gateway(both, guarded());
    expect([all('api').length, Object.keys(routes).sort()]).toEqual([1, ['$connect', 'a', 'b']]);
    errorOf('conflicting-settings', both, guarded({ backend: lambda('x'), backends: { a: lambda('y') } }));
  });

  test('two addresses that become one name are an error', () => {
    const channel = { bindings: { ws: {} }, send: true } as const;
    errorOf('name-collision', document('Shop', { '/a/b': channel, '/a-b': channel }), guarded());
  });

  test.each(['ws', 'wss', 'WebSocket'])('a server on %s is enough, in 2.x too', (protocol) => {
    const servers = { main: { url: 'wss://shop.example', protocol } };
    expect(gateway(document2('Shop', { '/live': { receive: true } }, { servers }), guarded()).one('api').name).toBe(
      'shop-live',
    );
  });

  test('the binding is read as websockets too, and a socket.io server is not served', () => {
    const { one } = gateway(socket({ receive: true, bindings: { websockets: {} } }), {
      ...guarded(),
      warnings: ['other-spelling'],
    });
    expect(one('api').name).toBe('shop-live');
    const servers = { main: { url: 'ws://shop.example', protocol: 'socket.io' } };
    expect(check(document2('Shop', { live: { receive: true } }, { servers }), guarded()).codes).toEqual([
      'warning ignored-setting',
      'warning unsupported-protocol',
    ]);
  });
});

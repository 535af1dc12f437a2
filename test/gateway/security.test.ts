import { check, document, document2 } from '../support/without-assumptions';
import { asking, errorOf, gateway, invokeUri, lambda, requiring, secured, socket, via } from './support';

const orders = document('Shop', { '/orders': { receive: via('POST') } });
const bearer = { type: 'http', scheme: 'bearer' };
const key = { type: 'httpApiKey', in: 'query', name: 'key' };
const oauth = (...scopes: string[]) => ({ type: 'oauth2', flows: {}, scopes });
const jwt = { issuer: 'https://login.example', audience: ['shop'] };

describe.each([
  ['httpApi', orders, 'POST /orders'],
  ['websocketApi', socket(), '$connect'],
])('%s', (setting, base, routeKey) => {
  const configured = (api: unknown, rest: object = {}) => asking({ [setting]: api }, rest);

  test('an open route is a warning, and an error under forbidPublic', () => {
    const { routes } = gateway(base, { ...configured(true), warnings: ['public-access'] });
    expect(routes[routeKey].authorization_type).toBe('NONE');
    errorOf('public-access', base, configured(true, { rules: { forbidPublic: true } }));
  });

  test('a scheme without an authorizer is an error that says what to configure, whatever the house rules', () => {
    const { hint } = errorOf(
      'gateway-authorizer',
      secured(base, { token: bearer }),
      configured(true, { rules: { diagnostics: { 'gateway-authorizer': 'off' } } }),
    );
    expect(hint).toContain(`"token" under applications.shop.${setting}.authorizers`);
    expect(hint.includes('issuer')).toBe(setting === 'httpApi');
  });

  test('a scheme that the application checks itself leaves the route open', () => {
    const { routes, diagnostics } = gateway(secured(base, { key }), {
      ...configured({ authorizer: 'iam', authorizers: { key: 'none' } }),
      warnings: ['public-access', ...(routeKey === '$connect' ? [] : ['gateway-unsupported'])],
    });
    expect(routes[routeKey].authorization_type).toBe('NONE');
    expect(diagnostics[0]!.message).toContain('does not check "key"');
  });

  test('a Lambda authorizer reads where the scheme says, and may be invoked by this API alone', () => {
    const { routes, one, referred } = gateway(
      secured(base, { key }),
      configured({ authorizers: { key: lambda('check') } }),
    );
    expect(routes[routeKey].authorization_type).toBe('CUSTOM');
    expect(referred(routes[routeKey].authorizer_id)).toEqual({
      api_id: expect.any(String),
      name: expect.stringMatching(/^lambda-/),
      authorizer_type: 'REQUEST',
      authorizer_uri: invokeUri('check'),
      identity_sources: [setting === 'httpApi' ? '$request.querystring.key' : 'route.request.querystring.key'],
      ...(setting === 'httpApi' && {
        authorizer_payload_format_version: '2.0',
        enable_simple_responses: true,
        authorizer_result_ttl_in_seconds: 0,
      }),
      depends_on: [expect.stringMatching(/^aws_lambda_permission\./)],
      lifecycle: { create_before_destroy: true },
    });
    expect(one('lambda_permission').source_arn).toMatch(/\.id\}\/\*$/);
  });

  test('alternative schemes share one function, which is then asked about every request', () => {
    const both = secured(base, { key, token: bearer });
    expect(
      gateway(both, configured({ authorizer: lambda('check') })).one('authorizer').identity_sources,
    ).toBeUndefined();
    errorOf('gateway-authorizer', both, configured({ authorizers: { key: lambda('a'), token: lambda('b') } }));
    expect(
      gateway(both, configured({ authorizers: { key: 'none', token: 'iam' } })).routes[routeKey].authorization_type,
    ).toBe('AWS_IAM');
  });

  test('the name of a key stays out of the identity source unless it is plain', () => {
    const hostile = secured(base, { key: { ...key, name: 'a,$context.x' } });
    expect(
      gateway(hostile, configured({ authorizer: lambda('check') })).one('authorizer').identity_sources,
    ).toBeUndefined();
  });

  test('a mistyped scheme is an error that names the right one, and none is no default', () => {
    expect(
      errorOf(
        'unknown-name',
        secured(base, { token: bearer }),
        configured({ authorizer: 'iam', authorizers: { tokn: 'iam' } }),
      ).hint,
    ).toContain('"token"');
    errorOf('invalid-value', base, configured({ authorizer: 'none' }));
  });
});

test('a JWT authorizer has the configured issuer, never the documented one, and the route has the scope', () => {
  const scheme = { type: 'openIdConnect', openIdConnectUrl: 'https://elsewhere.example', scopes: ['orders:write'] };
  const { one, files } = gateway(
    secured(orders, { login: scheme }),
    asking({ httpApi: { authorizers: { login: jwt } } }),
  );
  expect(one('authorizer')).toMatchObject({
    authorizer_type: 'JWT',
    identity_sources: ['$request.header.Authorization'],
    jwt_configuration: jwt,
  });
  expect(one('route')).toMatchObject({ authorization_type: 'JWT', authorization_scopes: ['orders:write'] });
  expect(files.get('stacks/gateway/cdk.tf.json')).not.toContain('elsewhere');
});

test('several scopes are a warning, since one suffices, and too many an error', () => {
  const settings = asking({ httpApi: { authorizer: jwt } });
  expect(check(secured(orders, { login: oauth('a', 'b') }), settings).codes).toEqual(['warning gateway-scopes']);
  errorOf('gateway-limit', secured(orders, { login: oauth(...'abcdefghijk') }), settings);
});

test("a server's schemes hold for all its routes, which share an authorizer, but not those of another protocol", () => {
  const servers = {
    web: { url: 'https://shop.example', protocol: 'https', security: [{ login: ['write'] }] },
    broker: { url: 'broker.example', protocol: 'kafka', security: [{ sasl: [] }] },
  };
  const components = { securitySchemes: { login: { type: 'oauth2', flows: {} }, sasl: { type: 'plain' } } };
  const input = document2(
    'Shop',
    { '/a': { receive: via('POST') }, '/b': { receive: via('PUT') } },
    { servers, components },
  );
  const { all } = gateway(input, asking({ httpApi: { authorizers: { login: jwt } } }));
  expect(all('authorizer')).toHaveLength(1);
  expect(all('route').map((route) => route.authorization_scopes)).toEqual([['write'], ['write']]);
});

test('a JWT needs a place to be read from, an audience, and an HTTP API', () => {
  errorOf(
    'gateway-authorizer',
    secured(orders, { certificate: { type: 'X509' } }),
    asking({ httpApi: { authorizer: jwt } }),
  );
  errorOf('missing-field', orders, asking({ httpApi: { authorizer: { issuer: jwt.issuer } } }));
  expect(errorOf('invalid-value', socket(), asking({ websocketApi: { authorizer: jwt } })).hint).toContain(
    'no JWT authorizer',
  );
});

test('a broken reference to a scheme is an error, never an open route in silence', () => {
  const broken = { ...secured(orders, { token: bearer }), components: {} };
  errorOf('broken-ref', broken, asking({ httpApi: true }));
  expect(check(broken).codes).toEqual(['note no-resource']);
});

test('a credential that the gateway checks stays out of the queue', () => {
  const query = requiring(['key', 'room']);
  const http = gateway(
    secured(document('Shop', { '/orders': { receive: via('POST', { query }) } }), { key }),
    asking({ httpApi: { authorizer: lambda('check') } }),
  );
  expect(Object.keys(JSON.parse(http.one('integration').request_parameters.MessageAttributes))).toEqual([
    'method',
    'path',
    'query.room',
  ]);
  const ws = gateway(
    secured(socket({ send: true, bindings: { ws: { query } } }), { key }),
    asking({ websocketApi: { authorizer: lambda('check') } }),
  );
  expect(ws.integrationOf('$connect').request_templates.$default.match(/params\('\w+'\)/g)).toEqual(["params('room')"]);
});

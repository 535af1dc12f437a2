import { resourceRisks } from '../../src/platforms';
import { preview } from '../../src/terraform/preview';
import { diff, findingsOf } from '../review/support';
import { check, document } from '../support';
import { asking, lambda, requiring, secured, socket, via } from './support';

/** The risks of a type, and the arguments of each resource of it, as `diff` sees them. */
function planned(type: string, input: any, options: object) {
  const { resources } = check(input, options).compilation.environments[0]!.topology;
  const all = [...resources.values()].filter(({ spec }) => spec.type === type).map(({ spec }) => preview(spec.args));
  return { risks: resourceRisks.get(type)!, all };
}

const grants = (type: string, input: any, options: object) => {
  const { risks, all } = planned(type, input, options);
  return all.flatMap((args) => risks.grants!(args));
};

type Version = [input: any, options: object];

function findings(type: string, before: Version, after: Version) {
  const [was, is] = [planned(type, ...before), planned(type, ...after)];
  expect(findingsOf(type, is.all[0]!, is.all[0]!)).toEqual([]);
  return findingsOf(type, was.all[0]!, is.all[0]!).map(({ risk, reason }) => `${risk}: ${reason}`);
}

const orders = (binding: object = {}) => document('Shop', { '/orders': { receive: via('POST', binding) } });
const shipped = (binding: object = {}) => document('Shop', { '/shipped': { send: via('POST', binding) } });
const route = 'aws_apigatewayv2_route';
const open = asking({ httpApi: true, websocketApi: true });
const jwt = asking({ httpApi: { authorizer: { issuer: 'https://login.example', audience: 'shop' } } });
const acme = asking({ webhooks: { acme: { url: 'https://acme.example', channels: '*' } } });

test('an open route is a public grant, and a WebSocket is open at $connect alone', () => {
  expect(grants(route, orders(), open)).toEqual([
    { who: 'anyone', action: 'call', on: 'POST /orders of ${aws_apigatewayv2_api.http__shop.id}', isPublic: true },
  ]);
  expect(grants(route, socket(), open)).toMatchObject([{ who: 'anyone', action: 'connect', isPublic: true }]);
  expect(grants(route, socket(), asking({ websocketApi: { authorizer: 'iam' } }))).toEqual([
    { who: 'anyone', condition: 'IAM admits them', action: 'connect', on: expect.any(String) },
  ]);
});

test("a real plan's nulls and unknowns are taken for what they mean", () => {
  const risks = resourceRisks.get(route)!;
  expect(risks.grants!({ route_key: 'GET /', authorization_type: null, authorization_scopes: null })).toEqual([
    { who: 'anyone', action: 'call', on: 'GET / of a new API', isPublic: true },
  ]);
  for (const [type, { grants: grantsOf, assess }] of resourceRisks) {
    if (!/apigateway|cloudwatch_event/.test(type)) continue;
    expect(assess?.({}, {}) ?? []).toEqual([]);
    expect(JSON.stringify(grantsOf?.({}) ?? [])).not.toMatch(/undefined|isPublic/);
  }
});

test('backends and receivers say who gets the messages', () => {
  expect(
    grants('aws_apigatewayv2_integration', orders(), asking({ httpApi: { backend: 'https://app.example' } })),
  ).toMatchObject([{ who: 'https://app.example/orders' }]);
  expect(grants('aws_cloudwatch_event_api_destination', shipped(), acme)).toMatchObject([
    { who: 'https://acme.example/shipped', action: 'receive' },
  ]);
});

const scoped = (...scopes: string[]) => secured(orders(), { login: { type: 'oauth2', scopes } });
const throttled = (rate?: number) =>
  asking({ httpApi: true }, rate ? { defaults: { gatewayApi: { throttle: { rate, burst: 5 } } } } : {});
const routedBy = (field: string) =>
  socket({ receive: true, messages: { one: { payload: { properties: { [field]: { const: 'a' } } } } } });
const query = { query: requiring(['tenant']) };

test.each<[string, Version, Version, string[]]>([
  [route, [orders(), open], [orders(), jwt], ['delivery: callers need different credentials from now on']],
  [route, [orders(), jwt], [orders(), open], []],
  [
    route,
    [scoped(), jwt],
    [scoped('write'), jwt],
    ['delivery: tokens without the scope write are refused from now on'],
  ],
  [
    route,
    [socket(), open],
    [socket({ receive: true, bindings: { ws: query } }), open],
    ['delivery: clients must give querystring.tenant from now on'],
  ],
  [
    'aws_apigatewayv2_api',
    [routedBy('action'), open],
    [routedBy('type'), open],
    ['delivery: messages are routed by "$request.body.type" from now on'],
  ],
  [
    'aws_apigatewayv2_stage',
    [orders(), throttled(10)],
    [orders(), throttled(5)],
    ['delivery: more than 5 requests a second are refused from now on'],
  ],
  ['aws_apigatewayv2_stage', [orders(), throttled(5)], [orders(), throttled(10)], []],
  [
    'aws_apigatewayv2_stage',
    [orders(), throttled(5)],
    [orders(), throttled()],
    ['delivery: removing a throttle can set it to 0, which refuses every request'],
  ],
  [
    'aws_apigatewayv2_integration',
    [orders(), open],
    [orders(query), open],
    ['delivery: requests without query.tenant are refused from now on'],
  ],
  [
    'aws_apigatewayv2_integration',
    [orders(query), open],
    [orders(), open],
    ['schema: messages arrive without query.tenant from now on'],
  ],
  [
    'aws_cloudwatch_event_target',
    [shipped(), acme],
    [shipped({ ...query, 'x-infra': { maxRetries: 3 } }), acme],
    [
      'schema: the body is taken from $.detail.body of each event from now on',
      'schema: events must have $.detail.query.tenant from now on',
      'delivery: webhooks are dead-lettered sooner',
    ],
  ],
])('a change of %s (%#)', (type, before, after, expected) => {
  expect(findings(type, before, after)).toEqual(expected);
});

test('an authorizer that was changed by hand is an access risk', () => {
  const [byToken, byFunction] = [jwt, asking({ httpApi: { authorizer: lambda('check') } })];
  expect(findings('aws_apigatewayv2_authorizer', [orders(), byToken], [orders(), byFunction])).toEqual([
    expect.stringMatching(/^access: .*function:check.* where it was https:\/\/login\.example, shop$/),
    'delivery: the authorizer checks callers differently, and may refuse them',
  ]);
});

describe('in a diff', () => {
  const between = (before: { settings: object }, after: { settings: object }) =>
    diff(orders(), orders(), { settings: before.settings, newSettings: after.settings });

  test('opening a route is a public access risk and no other', () => {
    const { risky, reasons } = between(jwt, open);
    expect(risky).toEqual([expect.stringMatching(/^access update gateway route shop POST \/orders/)]);
    expect(reasons).toEqual(['PUBLIC, granted to anyone: call on POST /orders of shop']);
  });

  test('closing one stops callers and gives no one anything', () => {
    expect(between(open, jwt).risky).toEqual([expect.stringMatching(/^delivery update gateway route /)]);
  });

  test('another issuer is named', () => {
    const other = asking({ httpApi: { authorizer: { issuer: 'https://other.example', audience: 'shop' } } });
    expect(between(jwt, other).reasons).toContainEqual(
      expect.stringMatching(/^granted to anyone: call .* if jwt-other-example-\w+ admits them$/),
    );
    expect(between(jwt, other).risky).toEqual([expect.stringMatching(/^delivery update gateway route/)]);
  });

  test('leaving the queue for a function loses what waits in it', () => {
    const toFunction = asking({ httpApi: { backend: lambda('orders') } });
    expect(between(open, toFunction).risky).toContainEqual(
      expect.stringMatching(/^data-loss delete SQS queue shop-orders/),
    );
  });
});

test.each([
  ['goes', {}],
  ['changes its kind', { key: { type: 'http', scheme: 'basic' } }],
])("a webhook's login that %s is a delivery risk", (_, schemes) => {
  const hook = (securitySchemes: Record<string, object>) =>
    secured(document('Shop', { '/shipped': { send: via('POST') } }), securitySchemes);
  const { settings } = asking({ webhooks: { acme: { url: 'https://acme.example', channels: ['*'] } } });
  const { risky } = diff(hook({ key: { type: 'http', scheme: 'bearer' } }), hook(schemes), { settings });
  expect(risky).toEqual([expect.stringMatching(/^delivery update webhook/)]);
});

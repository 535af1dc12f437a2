import { check, document } from '../support';
import { asking, gateway, via } from './support';

const shop = document('Shop', {
  '/live': { bindings: { ws: {} }, receive: true },
  '/orders': { receive: via('POST') },
  '/paid': { send: via('POST', { 'x-infra': { maxRetries: 3 } }) },
});
const everything = {
  websocketApi: { authorizer: 'iam' },
  httpApi: { authorizer: 'iam' },
  webhooks: { acme: { url: 'https://acme.example', channels: '/paid' } },
};

test('the profile gives each stage an access log, and tells what a WebSocket API needs for it', () => {
  const logs = (accessLogs: unknown) => {
    const { all, referred, codes } = gateway(
      shop,
      asking(everything, { profile: 'production', production: { accessLogs } }),
    );
    const groups = all('stage').flatMap(({ access_log_settings: log }) => (log ? [referred(log.destination_arn)] : []));
    return [
      ...groups.map(({ name, retention_in_days }) => `${name} ${retention_in_days}`),
      codes.includes('note gateway-logging-role'),
    ];
  };
  expect(logs(true)).toEqual([
    '/aws/vendedlogs/apigateway/http/shop 365',
    '/aws/vendedlogs/apigateway/ws/shop-live 365',
    true,
  ]);
  expect(logs({ websockets: false, retentionDays: 30 })).toEqual(['/aws/vendedlogs/apigateway/http/shop 30', false]);
  expect(logs(false)).toEqual([false]);
  expect(check(shop, asking(everything, { production: { accessLogs: { retentionDays: 31 } } })).codes).toContain(
    'error invalid-value',
  );
});

test('an adopted webhook keeps what only defaults would set, and an API is told to be new', () => {
  const { one, codes } = gateway(shop, asking(everything, { adopt: true, defaults: { webhook: { rateLimit: 5 } } }));
  expect(one('api_destination').invocation_rate_limit_per_second).toBeUndefined();
  expect(one('api_destination').lifecycle.ignore_changes).toContain('invocation_rate_limit_per_second');
  expect(one('target').lifecycle.ignore_changes).toEqual(['retry_policy[0].maximum_event_age_in_seconds']);
  expect(one('bus').lifecycle.ignore_changes).toContain('kms_key_identifier');
  // One for each API, and one for the IAM policies.
  expect(codes.filter((code) => code === 'note not-adopted')).toHaveLength(3);
});

test('an invented queue name and an assumed method are told until they are settled', () => {
  const codesOf = (channel: object) =>
    check(document('Shop', { '/orders': channel }), asking({ httpApi: everything.httpApi })).codes;
  expect(codesOf({ receive: { http: {} } })).toEqual(Array(2).fill('note assumed-default'));
  expect(codesOf({ bindings: { sqs: { queue: { name: 'shop-orders' } } }, receive: via('POST') })).toEqual([]);
});

test("another application's nameless binding does not configure a gateway's queue in silence", () => {
  const codesWith = (queue: object) =>
    check(
      {
        'shop.yaml': shop,
        'depot.yaml': document('Depot', { '/orders': { bindings: { sqs: { queue } }, send: true } }),
      },
      asking(everything),
    ).codes;
  expect(codesWith({ messageRetentionPeriod: 60 })).toContain('warning name-collision');
  expect(codesWith({ name: 'shop-orders', messageRetentionPeriod: 60 })).not.toContain('warning name-collision');
});

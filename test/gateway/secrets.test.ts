import { check, document } from '../support';
import { asking, gateway, via } from './support';

describe('a secret in a URL reaches neither the output nor a message', () => {
  const sending = (address: string, binding = via('POST')) => document('Shop', { hook: { address, send: binding } });
  const toAcme = (receiver: object) => asking({ webhooks: { acme: { channels: ['hook'], ...receiver } } });
  const url = 'https://acme.example/in?token=hunter2';
  const route = (address: string) => document('Shop', { orders: { address, receive: via('POST') } });
  const socket = (address: string) => document('Shop', { live: { address, bindings: { ws: {} }, receive: true } });

  test.each([
    ["a receiver's URL", 'invalid-value', sending('/a'), toAcme({ url })],
    ['a token URL', 'invalid-value', sending('/a'), toAcme({ tokenUrl: url })],
    ["a backend's URL", 'invalid-value', route('/a'), asking({ httpApi: { backend: url } })],
    ["a webhook's address", 'gateway-unsupported', sending(url), toAcme({})],
    [
      "a login in a webhook's address",
      'gateway-unsupported',
      sending('https://me:hunter2@acme.example/in'),
      toAcme({}),
    ],
    ["a path after a receiver's URL", 'illegal-name', sending(url), toAcme({ url: 'https://acme.example' })],
    ["a route's address", 'illegal-name', route('/a?token=hunter2'), asking({ httpApi: true })],
    ["a WebSocket's address", 'gateway-unsupported', socket('/live?token=hunter2'), asking({ websocketApi: true })],
  ])('%s is refused', (_, code, input, options) => {
    const { diagnostics } = check(input, options);
    expect(diagnostics.filter(({ severity }) => severity === 'error').map((error) => error.code)).toContain(code);
    expect(diagnostics.map(({ message, hint }) => message + hint).join()).not.toContain('hunter2');
  });

  test('a parameter that stands for one is no secret', () => {
    const { one } = gateway(sending('https://acme.example/in?token={token}'), toAcme({}));
    expect(one('api_destination').invocation_endpoint).toBe('${var.webhook_shop__acme__url}');
  });

  test("a constant in a webhook's query becomes a sensitive variable", () => {
    const query = { type: 'object', properties: { token: { const: 'hunter2' }, format: { const: 'json' } } };
    const { one, stack } = gateway(sending('/a', via('POST', { query })), {
      ...toAcme({ url: 'https://acme.example' }),
      warnings: ['endpoint-secret'],
    });
    const [name] = Object.keys(stack.variable);
    expect(stack.variable[name!].sensitive).toBe(true);
    expect([one('target').http_target].flat()[0].query_string_parameters).toEqual({
      format: 'json',
      token: `\${var.${name}}`,
    });
    expect(JSON.stringify(stack)).not.toContain('hunter2');
  });
});

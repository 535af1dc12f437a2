import { document } from '../support';
import { asking, gateway, requiring, via } from './support';

function sending(messages: Record<string, object>, warnings: string[] = []) {
  const settings = asking({ webhooks: { acme: { url: 'https://acme.example', channels: '*' } } });
  const result = gateway(document('Shop', { '/paid': { send: via('POST'), messages } }), { ...settings, warnings });
  const target = result.one('target');
  return { ...result, target, headers: [target.http_target].flat()[0]?.header_parameters };
}

test('a header that EventBridge removes is told and not mapped, and the event keeps its form', () => {
  const { headers, target, diagnostics } = sending({ one: { headers: requiring(['date', 'If-Match', 'Origin']) } }, [
    'ignored-setting',
  ]);
  expect([headers, target.input_path]).toEqual([undefined, '$.detail.body']);
  expect(diagnostics.map(({ severity, message }) => `${severity} ${/"(.*?)"/.exec(message)![1]}`).sort()).toEqual([
    'note Origin',
    'warning If-Match',
    'warning date',
  ]);
});

describe('Content-Type', () => {
  const contentType = 'application/cloudevents+json';

  test.each([
    [{ contentType }, { 'Content-Type': contentType }],
    [{ contentType, headers: requiring([], ['content-type']) }, { 'Content-Type': contentType }],
    [{ contentType, headers: requiring(['content-type']) }, { 'content-type': '$.detail.headers.content-type' }],
    [{ contentType: 'application/json; charset=UTF-8' }, undefined],
  ])('of %j', (one, expected) => {
    expect(sending({ one }).headers).toEqual(expected);
  });

  test('is not chosen among several', () => {
    expect(sending({ one: { contentType }, other: {} }, ['ignored-setting']).headers).toBeUndefined();
  });
});

test.each(['X-Api-Key', 'X-Auth', 'X-Hub-Secret'])('a constant in %s becomes a sensitive variable', (name) => {
  const { headers, stack } = sending({ one: { headers: { properties: { [name]: { const: 'hunter2' } } } } }, [
    'endpoint-secret',
  ]);
  const [variable] = Object.keys(stack.variable);
  expect([headers, stack.variable[variable!].sensitive]).toEqual([{ [name]: `\${var.${variable}}` }, true]);
  expect(JSON.stringify(stack)).not.toContain('hunter2');
});

test('an event that one receiver needs wrapped is unwrapped for all of them', () => {
  const webhooks = { acme: { url: 'https://acme.example', channels: '*' }, secret: { channels: '*' } };
  const { all } = gateway(document('Shop', { '/paid/{id}': { send: via('POST') } }), asking({ webhooks }));
  expect(all('target').map(({ input_path }) => input_path)).toEqual(['$.detail.body', '$.detail.body']);
});

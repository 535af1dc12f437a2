import { check, document } from '../support/without-assumptions';
import { asking, requiring, secured, socket, via } from './support';

describe('a gateway that no channel could use', () => {
  const onSqs = document('Shop', { jobs: { bindings: { sqs: {} }, send: true } });
  const warningsOf = (...args: Parameters<typeof check>) =>
    check(...args).diagnostics.flatMap(({ severity, message }) => (severity === 'note' ? [] : message));

  test.each([
    [{ websocketApi: true }, '"websocketApi" has no effect: "shop" has no WebSocket channel.'],
    [{ httpApi: true }, '"httpApi" has no effect: "shop" receives nothing over HTTP.'],
    [{ webhooks: { acme: 'https://acme.example' } }, '"webhooks" has no effect: "shop" has no HTTP channel.'],
  ])('%j is a warning', (settings, message) => {
    expect(warningsOf(onSqs, asking(settings))).toEqual([message]);
    const other = document('Other', { '/a': { receive: via('POST') } });
    expect(warningsOf({ 'shop.yaml': onSqs, 'other.yaml': other }, asking(settings))).toEqual([message]);
  });

  test('so is an HTTP API for an application that only sends', () => {
    expect(warningsOf(document('Shop', { '/a': { send: via('POST') } }), asking({ httpApi: true }))).toHaveLength(1);
  });

  test('but not one that is switched off, or whose channels the environment excludes', () => {
    expect(warningsOf(onSqs, asking({ httpApi: false }))).toEqual([]);
    expect(warningsOf(socket(), asking({ websocketApi: true }, { exclude: { platforms: ['ws'] } }))).toEqual([]);
  });
});

describe('a scheme that is left to an application behind a queue', () => {
  const signature = { type: 'httpApiKey', in: 'header', name: 'X-Signature' };
  const codesOf = (scheme: object, message: object, httpApi: object = {}) =>
    check(
      secured(document('Shop', { '/hook': { receive: via('POST'), messages: { message } } }), { scheme }),
      asking({ httpApi: { authorizers: { scheme: 'none' }, ...httpApi } }),
    ).codes.filter((code) => code !== 'warning public-access');

  test('is a warning if its credential does not arrive', () => {
    expect(codesOf(signature, {})).toEqual(['warning gateway-unsupported']);
    expect(codesOf({ type: 'http', scheme: 'bearer' }, {})).toEqual(['warning gateway-unsupported']);
  });

  test('is none if it arrives as an attribute, or at a backend', () => {
    expect(codesOf(signature, { headers: requiring(['x-signature']) })).toEqual([]);
    expect(codesOf(signature, {}, { backend: 'https://shop.example' })).toEqual([]);
  });
});

import { document } from '../support';
import { billing, diff, orders } from './support';

const sending = (messages: object) => ({ 'orders.yaml': orders({}, { messages }), 'billing.yaml': billing() });
const of = (type: string, more: object = {}) => ({ payload: { type }, ...more });

test('a message that is renamed among others is held against the one that it replaces', () => {
  const before = sending({ placed: of('string'), paid: of('boolean') });
  expect(diff(before, sending({ made: of('object'), paid: of('boolean') })).lines).toEqual([
    'schema update message made on orders > billing',
  ]);
  expect(diff(before, sending({ made: of('string'), paid: of('boolean') })).lines).toEqual([]);
});

test('another content type is a schema risk, and another spelling of one is not', () => {
  const as = (contentType: string) => sending({ placed: of('string', { contentType }) });
  expect(diff(as('application/json'), as('application/xml')).reasons).toEqual([
    'the content type changes from application/json to application/xml',
  ]);
  expect(diff(as('application/json'), as('Application/JSON; charset=utf-8')).lines).toEqual([]);
});

test("a WebSocket server's message does not hit that server", () => {
  const chat = (type: string) =>
    document('Chat', { '/live': { bindings: { ws: {} }, send: true, receive: true, messages: { say: of(type) } } });
  const settings = { applications: { chat: { websocketApi: { authorizer: 'iam' } } } };
  expect(diff(chat('string'), chat('object'), { settings }).lines).toEqual(['schema update message say on /live']);
});

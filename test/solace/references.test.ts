import { synthesize } from '../support';
import { billingWith, onSolace, queuesOf, viaQueue } from './support';

/** Our run beside a reference whose name sorts first. */
function beside(channels: object, ours = billingWith({ 'x-infra': { owned: true } }), more: object = {}) {
  const files = { 'ours.yaml': ours, 'audit.yaml': onSolace('Audit', channels as any) };
  const settings = { documents: ['ours.yaml'], references: ['audit.yaml'], ...more };
  const { resource, diagnostics } = synthesize(files, { settings, warnings: 'any' });
  const warnings = diagnostics.filter(({ severity }) => severity === 'warning');
  return { queues: queuesOf(resource), warnings: warnings.map(({ code, message }) => `${code}: ${message}`) };
}

const alone = queuesOf(synthesize(billingWith()).resource);
const ignored = (text: string) => [`ignored-setting: ${text}.`];

test('a reference does not redirect our dead messages', () => {
  const send = viaQueue({ name: 'billing', 'x-infra': { deadMsgQueue: 'theirs' } });
  expect(beside({ 'orders/placed': { send } })).toEqual({
    queues: alone,
    warnings: ignored('Solace queue "billing" is created here, so "deadMsgQueue" from a reference has no effect on it'),
  });
});

test("a reference's timeToLive makes nothing expire until we say so", () => {
  const sender = { 'orders/placed': { send: { solace: { timeToLive: 1 } } } };
  expect(beside(sender)).toEqual({
    queues: alone,
    warnings: ignored(
      'A reference sends with "timeToLive", but Solace queue "billing" is created by this run and ignores it, so messages do not expire',
    ),
  });
  const { queues, warnings } = beside(sender, billingWith({ 'x-infra': { respectTtl: true } }));
  expect([queues.billing.respect_ttl_enabled, warnings]).toEqual([true, []]);
});

test('a reference neither takes our queue from its reader nor opens it, until we say so', () => {
  const reader = { 'orders/placed': { receive: viaQueue({ name: 'billing' }) } };
  expect(beside(reader)).toEqual({
    queues: alone,
    warnings: ignored(
      '"audit" may not read Solace queue "billing", because this run creates the queue and a reference cannot open it to more clients',
    ),
  });
  const { queues, warnings } = beside(reader, undefined, {
    overrides: { solaceQueue: { billing: { permission: 'consume' } } },
  });
  expect([queues.billing.permission, warnings]).toEqual(['consume', []]);
});

test('a reference may be the one reader of a queue that we send to', () => {
  const ours = onSolace('Orders', { a: { send: viaQueue({ name: 'jobs', 'x-infra': { owned: true } }) } });
  const { queues, warnings } = beside({ a: { receive: viaQueue({ name: 'jobs' }) } }, ours);
  expect([queues.jobs.owner, queues.jobs.permission, warnings]).toEqual(['audit', 'no-access', []]);
});

test('a reference does not make our queue a dead message queue', () => {
  const source = { a: { receive: viaQueue({ name: 'audit', 'x-infra': { deadMsgQueue: 'billing' } }) } };
  const defaults = { solaceQueue: { maxTtl: 60 } };
  const { queues, warnings } = beside(source, undefined, { defaults });
  expect([queues.billing.max_ttl, warnings]).toEqual([
    60,
    ignored(
      'A reference uses Solace queue "billing" as a dead message queue, but this run creates it with "maxTtl", so dead messages may not stay in it',
    ),
  ]);
  const kept = beside(source, undefined, { defaults, overrides: { solaceQueue: { billing: { maxTtl: 0 } } } });
  expect(kept).toEqual({ queues: alone, warnings: [] });
});

test('the dead message queue of a queue that exists already takes no default time to live', () => {
  const input = onSolace('App', {
    a: { receive: viaQueue({ name: 'old', 'x-infra': { owned: false, deadMsgQueue: 'dead' } }) },
    b: { receive: viaQueue({ name: 'dead' }) },
  });
  const { resource } = synthesize(input, { settings: { defaults: { solaceQueue: { maxTtl: 60 } } } });
  expect(Object.values(queuesOf(resource)).map((queue) => [queue.queue_name, queue.max_ttl])).toEqual([
    ['dead', undefined],
  ]);
});

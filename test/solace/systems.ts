import fc from 'fast-check';
import { onSolace, viaQueue } from './support';

const titles = ['shop', 'audit', 'mail'];
const maybe = <T>(...values: T[]) => fc.constantFrom(undefined, ...values);

const settings = fc.record({
  maxTtl: maybe(60),
  deadMsgQueue: maybe<boolean | string>(true, false, 'parked', 'dead'),
  maxRedeliveryCount: maybe(3),
});
const channel = fc.record({
  address: fc.constantFrom('orders/placed', 'orders/{id}', 'stock/low'),
  action: fc.constantFrom('send', 'receive'),
  queue: maybe('orders', 'parked', 'orders-dmq'),
  isQueue: fc.boolean(),
  settings: fc.option(settings, { nil: undefined, freq: 3 }),
  owned: maybe(undefined, true, false),
  dmqEligible: maybe(true),
  timeToLive: maybe(5000),
});
const application = fc.uniqueArray(channel, { minLength: 1, maxLength: 3, selector: ({ address }) => address });
const defaults = maybe<object>(
  { deadMsgQueue: true },
  { deadMsgQueue: 'dead' },
  { maxTtl: 600, maxRedeliveryCount: 9 },
);

/**
 * Three applications that meet on the same topics, queues and dead message queues. With `isDivided`, each has queues of
 * its own, and no sender sets a time to live.
 */
export function systems(isDivided: boolean) {
  return fc.tuple(fc.array(application, { minLength: 3, maxLength: 3 }), defaults).map(([all, solaceQueue]) => {
    const described = new Set<string>();
    const documents = all.map((sketches, index) => {
      const title = titles[index]!;
      const own = <T>(name: T) =>
        isDivided && typeof name === 'string' && name !== 'dead' ? `${title}.${name}` : name;
      const channels = sketches.map(({ address, action, queue, isQueue, settings, owned, dmqEligible, timeToLive }) => {
        const name = own(queue);
        // Two descriptions of one queue would mostly conflict, and such a system shows nothing.
        const { maxTtl, ...given } = (name && !described.has(name) && settings) || {};
        if (name && settings) described.add(name);
        const infra = { ...given, deadMsgQueue: own((given as any).deadMsgQueue) };
        const properties = {
          // Any document's dmqEligible counts, a reference's too.
          dmqEligible: isDivided || index === 0 ? dmqEligible : undefined,
          timeToLive: isDivided && action === 'send' ? undefined : timeToLive,
        };
        if (!name) return [address, { [action]: { solace: properties } }];
        if (!isQueue)
          return [address, { [action]: viaQueue({ name, maxTtl, 'x-infra': { ...infra, owned } }, properties) }];
        const bindings = { solace: { 'x-infra': { owned, queue: { name, maxTtl, ...infra } } } };
        return [`to/${name}`, { bindings, [action]: { solace: properties } }];
      });
      return JSON.parse(JSON.stringify(onSolace(title, Object.fromEntries(channels))));
    });
    // A queue's one reader owns it, even a reference. A fixed owner takes that grant out of the comparison.
    return {
      documents,
      settings: { defaults: { solaceQueue: { ...solaceQueue, ...(!isDivided && { owner: 'ops' }) } } },
    };
  });
}

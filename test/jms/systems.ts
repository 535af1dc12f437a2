import fc from 'fast-check';
import { onJms } from './support';

const titles = ['shop', 'audit', 'mail'];
const maybe = <T>(...values: T[]) => fc.constantFrom(undefined, ...values);

const channel = fc.record({
  address: fc.constantFrom('orders', 'jobs', 'replies'),
  isNamed: fc.boolean(),
  isFifo: fc.boolean(),
  owned: maybe(undefined, true, false),
  action: fc.constantFrom('send', 'receive'),
});
const application = fc.record({
  channels: fc.uniqueArray(channel, { minLength: 1, maxLength: 3, selector: ({ address }) => address }),
  jmsGroup: maybe('shared'),
});

/**
 * Three applications that meet on the same queues and groups of one provider. With `isDivided`, only the first
 * describes a queue, and it alone reads.
 */
export function systems(isDivided: boolean) {
  const providers = fc.constantFrom('activemq', 'solace', 'sqs');
  return fc.tuple(providers, fc.array(application, { minLength: 3, maxLength: 3 })).map(([provider, all]) => {
    const documents = all.map(({ channels }, index) => {
      const sketches = channels.map(({ address, isNamed, isFifo, owned, action }) => {
        const destinationType = isFifo && (provider !== 'sqs' || address === 'jobs') ? 'fifo-queue' : undefined;
        const jms = { destination: isNamed ? address : undefined, destinationType, 'x-infra': { owned } };
        return isDivided && index > 0 ? [address, { send: true }] : [address, { bindings: { jms }, [action]: true }];
      });
      return JSON.parse(JSON.stringify(onJms(provider, titles[index]!, Object.fromEntries(sketches))));
    });
    const groups = all.flatMap(({ jmsGroup }, index) => (jmsGroup ? [[titles[index], { jmsGroup }]] : []));
    // A Solace queue's one reader owns it, even a reference. A fixed owner takes that grant out of the comparison.
    const defaults = isDivided ? {} : { solaceQueue: { owner: 'ops' } };
    return { documents, settings: { applications: Object.fromEntries(groups), defaults } };
  });
}

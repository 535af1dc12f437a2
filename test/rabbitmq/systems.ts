import fc from 'fast-check';
import { document } from '../support';
import { channel, infra } from './support';

const titles = ['shop', 'audit', 'mail'];
const maybe = <T>(...values: T[]) => fc.constantFrom(undefined, ...values);
const queueName = fc.constantFrom('orders', 'retries', 'parked', 'orders.dlq');

const deadLetter = fc.oneof(
  maybe<unknown>(true),
  fc.record({
    exchange: maybe('', 'dead'),
    queue: fc.oneof(maybe<unknown>({ name: 'morgue', maxLength: 9 }), fc.constantFrom('parked', 'retries')),
  }),
);
const queueSettings = fc.record({ type: maybe('quorum'), messageTtl: maybe(5000), maxLength: maybe(9), deadLetter });
const exchanges = [
  { name: 'events', type: 'topic' },
  { name: 'jobs', type: 'direct' },
  { name: 'news', type: 'fanout', vhost: 'press' },
  { name: 'amq.topic' },
];

const queueChannel = fc.record({
  queue: queueName,
  settings: fc.option(queueSettings, { nil: undefined, freq: 3 }),
  owned: maybe(undefined, true, false),
  action: fc.constantFrom('send', 'receive'),
});
const exchangeChannel = fc.record({
  exchange: fc.constantFrom(...exchanges),
  address: fc.constantFrom('order.placed', 'order.paid'),
  settings: fc.option(queueSettings, { nil: undefined }),
  action: fc.constantFrom('send', 'receive'),
});
const application = fc.record({
  queues: fc.uniqueArray(queueChannel, { maxLength: 3, selector: ({ queue }) => queue }),
  exchanges: fc.uniqueArray(exchangeChannel, { minLength: 1, maxLength: 3, selector: ({ exchange }) => exchange.name }),
  user: maybe('shared', 'own'),
  declares: fc.boolean(),
});
const defaults = maybe<object>({ type: 'quorum' }, { deadLetter: true }, { messageTtl: 60_000 });

/**
 * Three applications that meet on the same queues, exchanges, dead-letter targets and users. With `isDivided`, only
 * one application describes each queue, and none sends dead letters to what another describes.
 */
export function systems(isDivided: boolean) {
  const applications = fc.array(application, { minLength: 3, maxLength: 3 });
  return fc.tuple(applications, defaults, maybe(undefined, 'production')).map(([all, amqpQueue, profile]) => {
    const described = new Set<string>();
    const documents = all.map(({ queues, exchanges }, index) => {
      const title = titles[index]!;
      const own = (name: string) => (isDivided ? `${title}.${name}` : name);
      const scoped = (settings: any) => {
        const target = settings?.deadLetter?.queue;
        const queue = typeof target === 'string' ? own(target) : target && { ...target, name: own(target.name) };
        const exchange = settings?.deadLetter?.exchange;
        const route = { queue, exchange: exchange && own(exchange) };
        return typeof settings?.deadLetter === 'object' ? { ...settings, deadLetter: route } : settings;
      };
      const channels: Record<string, any> = {};
      for (const { queue, settings, owned, action } of queues) {
        const name = settings || owned ? own(queue) : isDivided ? `shop.${queue}` : queue;
        // Two descriptions of one queue would mostly conflict, and such a system shows nothing.
        const given = described.has(name) ? undefined : scoped(settings);
        if (given) described.add(name);
        const binding = given ? { queue: { name, 'x-infra': given } } : { is: 'queue' };
        channels[name] = channel(binding, { [action]: true, 'x-infra': { owned } });
      }
      for (const { exchange, address, settings, action } of exchanges) {
        const bindings = action === 'receive' && settings ? infra({ queue: scoped(settings) }) : true;
        const key = `${exchange.name}.${address}`;
        channels[key] = channel({ exchange }, { [action]: bindings });
      }
      return JSON.parse(JSON.stringify(document(title, channels)));
    });
    const users = all.flatMap(({ user, declares }, index) =>
      user
        ? [[titles[index], { rabbitmqUser: user === 'own' ? titles[index] : user, rabbitmqDeclares: declares }]]
        : [],
    );
    return {
      documents,
      // Without `protect: false`, only a team's own run would guard the virtual host that it shares.
      settings: {
        applications: Object.fromEntries(users),
        protect: false,
        profile,
        ...(amqpQueue && { defaults: { amqpQueue } }),
      },
    };
  });
}

import { document, type ChannelSketch } from '../support';

export const types = {
  queue: 'solacebroker_msg_vpn_queue',
  subscription: 'solacebroker_msg_vpn_queue_subscription',
  profile: 'solacebroker_msg_vpn_acl_profile',
  publish: 'solacebroker_msg_vpn_acl_profile_publish_topic_exception',
  subscribe: 'solacebroker_msg_vpn_acl_profile_subscribe_topic_exception',
  username: 'solacebroker_msg_vpn_client_username',
  jndi: 'solacebroker_msg_vpn_jndi_queue',
};

export const serverIn = (msgVpn: string) => ({
  host: 'broker.example.com',
  protocol: 'solace',
  bindings: { solace: { msgVpn } },
});

/** A document whose one server is in the VPN `shop`. */
export const onSolace = (title: string, channels: Record<string, ChannelSketch>) =>
  document(title, channels, { servers: { broker: serverIn('shop') } });

/** The bindings of an operation with one queue. */
export const viaQueue = (queue?: object, binding: object = {}) => ({
  solace: { destinations: [{ destinationType: 'queue', queue }], ...binding },
});

/** Billing receives `orders/placed` through the queue `billing`. */
export const billingWith = (queue: object = {}, binding: object = {}) =>
  onSolace('Billing', { 'orders/placed': { receive: viaQueue({ name: 'billing', ...queue }, binding) } });

export const all = (resource: any, type: keyof typeof types) => Object.values<any>(resource[types[type]] ?? {});

export const queuesOf = (resource: any) =>
  Object.fromEntries(all(resource, 'queue').map((queue) => [queue.queue_name, queue]));

export const subscriptionsOf = (resource: any) =>
  all(resource, 'subscription')
    .map((found) => `${found.queue_name} ${found.subscription_topic}`)
    .sort();

export const grantsOf = (resource: any) =>
  (['publish', 'subscribe'] as const)
    .flatMap((action) =>
      all(resource, action).map((found) => `${found.acl_profile_name} ${action} ${found[`${action}_topic_exception`]}`),
    )
    .sort();

import type { Action, Operation } from '../../documents/model';
import { repliesAtRunTime } from '../../documents/operations';
import type { ResourceContext } from '../../model/resource-context';
import { isDefined } from '../../support/collections';
import type { Resource } from '../../terraform/resource';
import { unlessInverted } from './adoption';
import { topicFilter } from './matching';
import type { Client, Queue, Vpn } from './model';
import { importIdOf, topicsNode, type BuiltQueue, type SolaceResources } from './resources';
import { withoutOptions } from './topics';

/** The inboxes of clients and their temporary queues. `#P2P/>` would open every durable queue too. */
const replyTopics = ['#P2P/QTMP/>', '#P2P/v:*/>'];

function grantVpn(context: ResourceContext, vpn: Vpn, built: SolaceResources, isOnlyVpn: boolean): void {
  const expose = (application: string, { name, physicalName }: Queue): void => {
    const key = isOnlyVpn ? name : `${vpn.name}/${name}`;
    context.expose(application, 'queues', key, { name: physicalName, msgVpn: vpn.name });
  };
  /** Returns what the permission rests on. */
  const allow = (client: Client, action: Action, topic: string, { at }: Operation): Resource[] => {
    const { application, aclProfile } = client;
    const { profile, login } = built.clients.get(client) ?? {};
    if (aclProfile === undefined || !profile || !login) return [];
    const inProfile = { msg_vpn_name: vpn.name, acl_profile_name: aclProfile };
    const common = {
      key: [vpn.name, application.name, topic],
      at,
      owner: application.name,
      isWiring: true,
      dependsOn: [profile],
      precondition: unlessInverted(profile, action === 'send' ? 'publish' : 'subscribe'),
      importId: importIdOf(vpn.name, aclProfile, 'smf', topic),
    };
    const exception =
      action === 'send'
        ? context.sharedResource({
            type: 'solacebroker_msg_vpn_acl_profile_publish_topic_exception',
            ...common,
            args: { ...inProfile, publish_topic_exception: topic, publish_topic_exception_syntax: 'smf' },
          })
        : context.sharedResource({
            type: 'solacebroker_msg_vpn_acl_profile_subscribe_topic_exception',
            ...common,
            args: { ...inProfile, subscribe_topic_exception: topic, subscribe_topic_exception_syntax: 'smf' },
          });
    return [login, exception];
  };

  for (const [name, { username, aclProfile }] of vpn.clients)
    context.expose(name, 'clients', vpn.name, { username, aclProfile });
  for (const queue of vpn.queues.values())
    for (const { name } of [queue.owner, ...queue.readers].filter(isDefined)) expose(name, queue);
  for (const { channel, queues, uses } of vpn.channels) {
    const { application } = channel;
    for (const { operation, declared, topics } of uses) {
      const { action, at } = operation;
      const client = vpn.clients.get(application.name) as Client;
      for (const topic of topics) {
        const needs = allow(client, action, withoutOptions(topic), operation);
        context.use(application, action, topicsNode(context, vpn.name, at), { at, filter: topicFilter(topic), needs });
      }
      if (repliesAtRunTime(operation)) for (const topic of replyTopics) allow(client, 'send', topic, operation);
      for (const queue of action === 'send' ? queues : [...queues, ...declared]) {
        const needs =
          action === 'send'
            ? allow(client, action, `#P2P/QUE/${queue.physicalName}`, operation)
            : [built.clients.get(client)?.login].filter(isDefined);
        context.use(application, action, (built.queues.get(queue) as BuiltQueue).node, { at, needs });
        if (action === 'send') expose(application.name, queue);
      }
    }
  }
}

export function access(context: ResourceContext, vpns: readonly Vpn[], built: SolaceResources): void {
  for (const vpn of vpns) grantVpn(context, vpn, built, vpns.length === 1);
}

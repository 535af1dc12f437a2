import type { Position } from '../../diagnostics/position';
import type { FlowNode } from '../../flow/graph';
import { withVariables } from '../../model/parameters';
import type { ResourceContext } from '../../model/resource-context';
import { isDefined } from '../../support/collections';
import { logicalName, type Resource } from '../../terraform/resource';
import { variable } from '../../terraform/values';
import { keptOfLogin, keptOfProfile, keptOfQueue } from './adoption';
import { SubscriptionFilter, topicFilter } from './matching';
import type { Client, Queue, Vpn } from './model';
import { queueType, solaceSetting } from './settings';
import { isException } from './topics';

export interface BuiltQueue {
  readonly node: FlowNode;
  readonly resource: Resource<'solacebroker_msg_vpn_queue'>;
}

interface BuiltClient {
  readonly profile: Resource<'solacebroker_msg_vpn_acl_profile'>;
  readonly login: Resource<'solacebroker_msg_vpn_client_username'>;
}

export interface SolaceResources {
  readonly queues: ReadonlyMap<Queue, BuiltQueue>;
  /** Empty where the configuration leaves clients to someone else. */
  readonly clients: ReadonlyMap<Client, BuiltClient>;
}

/** The provider splits an id at slashes and commas. The way through a buffer mends what cannot be encoded. */
export function importIdOf(...segments: string[]): () => string {
  return () => segments.map((segment) => encodeURIComponent(Buffer.from(segment).toString())).join('/');
}

/** Where all topics of a VPN meet. Solace has no topic to create, only subscriptions that match. */
export const topicsNode = (context: ResourceContext, name: string, at: Position): FlowNode =>
  context.node({ type: 'solace-vpn', kind: 'topic', noun: 'Solace message VPN', name, at, isImplicit: true });

/** The login comes from the provider's own environment variables. Its schema demands `url` even if one is set for it. */
function useSolace(context: ResourceContext): void {
  const { url, insecureSkipVerify, providerVersion } = context.environment.get(solaceSetting) ?? {};
  const description = 'The SEMP address of the Solace broker, such as https://broker.example.com:1943.';
  context.provider({
    name: 'solacebroker',
    source: 'solaceproducts/solacebroker',
    minimumVersion: '1.3.0',
    version: providerVersion,
    location: url && `the broker ${url.replace(/\/+$/, '')}`,
    args: { url: url ?? variable({ name: 'solace_url', description }), insecure_skip_verify: insecureSkipVerify },
  });
}

/** An application may do nothing but what `access` allows it. */
function buildClient(context: ResourceContext, vpn: string, client: Client, aclProfile: string): BuiltClient {
  const { name, at } = client.application;
  const { passwords = true, clientProfile } = context.environment.get(solaceSetting) ?? {};
  const common = { key: [vpn, name], at, owner: name };
  const profile = context.resource({
    type: 'solacebroker_msg_vpn_acl_profile',
    ...common,
    args: {
      msg_vpn_name: vpn,
      acl_profile_name: aclProfile,
      client_connect_default_action: 'allow',
      publish_topic_default_action: 'disallow',
      subscribe_topic_default_action: 'disallow',
    },
    importId: importIdOf(vpn, aclProfile),
    ignoreChanges: keptOfProfile(context.environment, common.key),
  });
  const password = variable({
    name: `solace_password_${logicalName([name]).replaceAll('-', '_')}`,
    description: `The password with which ${name} connects to Solace.`,
    sensitive: true,
  });
  const login = context.resource({
    type: 'solacebroker_msg_vpn_client_username',
    ...common,
    args: {
      msg_vpn_name: vpn,
      client_username: client.username,
      enabled: true,
      password: passwords ? password : undefined,
      acl_profile_name: aclProfile,
      client_profile_name: clientProfile,
    },
    dependsOn: [profile],
    importId: importIdOf(vpn, client.username),
    ignoreChanges: keptOfLogin(context.environment, common.key),
  });
  return { profile, login };
}

function queueNode(context: ResourceContext, { vpn, name, at, owner, holdsDeadMessages, reserve }: Queue): FlowNode {
  const type = queueType(vpn);
  const canDeadLetter = !holdsDeadMessages && reserve === undefined;
  return context.node({ type, kind: 'queue', noun: 'Solace queue', name, at, owner: owner?.name, canDeadLetter });
}

function buildQueue(context: ResourceContext, vpn: Vpn, queue: Queue, built: SolaceResources): BuiltQueue {
  const { name, physicalName, at, settings, user, deadMsgQueue } = queue;
  const client = user && vpn.clients.get(user.name);
  const target = deadMsgQueue && vpn.queues.get(deadMsgQueue.text);
  const node = queueNode(context, queue);
  const resource = context.resource({
    type: 'solacebroker_msg_vpn_queue',
    key: [vpn.name, name],
    at,
    owner: node.owner,
    node,
    // A broker refuses an argument that is newer than itself, so what is at its default is left out.
    args: {
      msg_vpn_name: vpn.name,
      queue_name: physicalName,
      ingress_enabled: true,
      egress_enabled: true,
      owner: settings.owner ?? client?.username,
      permission: queue.permission,
      access_type: settings.accessType,
      partition_count: (queue.isPartitionable && settings.partitionCount) || undefined,
      max_msg_spool_usage: settings.maxMsgSpoolUsage,
      max_msg_size: settings.maxMsgSize,
      respect_ttl_enabled: queue.expires || undefined,
      max_ttl: (queue.expires && settings.maxTtl) || undefined,
      max_redelivery_count: settings.maxRedeliveryCount || undefined,
      respect_msg_priority_enabled: settings.respectMsgPriority || undefined,
      dead_msg_queue: target?.physicalName,
      // A broker that would discard unmarked messages at the limit lacks this argument, and so refuses the limit too.
      respect_dmq_eligible_enabled: queue.isLimitedByProfile ? false : undefined,
    },
    dependsOn: [client && built.clients.get(client)?.login, target && built.queues.get(target)?.resource].filter(
      isDefined,
    ),
    importId: importIdOf(vpn.name, physicalName),
    ignoreChanges: keptOfQueue(context.environment, queue),
  });
  if (target) context.connect({ kind: 'dead-letter', from: node, to: queueNode(context, target), at: deadMsgQueue.at });
  buildSubscriptions(context, queue, { node, resource });
  return { node, resource };
}

function buildSubscriptions(context: ResourceContext, queue: Queue, { node, resource }: BuiltQueue): void {
  const { vpn, name, physicalName, subscriptions } = queue;
  const exceptions = subscriptions
    .filter(({ text }) => isException(text))
    .map(({ text }) => topicFilter(text.slice(1)));
  for (const { text, at, owner } of subscriptions) {
    const subscription = context.resource({
      type: 'solacebroker_msg_vpn_queue_subscription',
      key: [vpn, name, text],
      at,
      owner,
      isWiring: true,
      node,
      args: { msg_vpn_name: vpn, queue_name: physicalName, subscription_topic: text },
      dependsOn: [resource],
      importId: importIdOf(vpn, physicalName, text),
    });
    if (isException(text)) continue;
    const filter = new SubscriptionFilter(topicFilter(text), exceptions);
    context.connect({ kind: 'route', from: topicsNode(context, vpn, at), to: node, at, filter, needs: [subscription] });
  }
}

export function resources(context: ResourceContext, vpns: readonly Vpn[]): SolaceResources {
  useSolace(context);
  const { variables } = context.environment;
  const built = { queues: new Map<Queue, BuiltQueue>(), clients: new Map<Client, BuiltClient>() };
  for (const vpn of vpns) {
    for (const client of vpn.clients.values())
      if (client.aclProfile !== undefined)
        built.clients.set(client, buildClient(context, vpn.name, client, client.aclProfile));
    for (const queue of vpn.queues.values()) built.queues.set(queue, buildQueue(context, vpn, queue, built));
    for (const { channel, isTopic, queues } of vpn.channels) {
      for (const queue of queues) context.enter(channel, queueNode(context, queue));
      if (isTopic && !channel.isDynamic)
        context.enter(channel, topicsNode(context, vpn.name, channel.at), withVariables(channel.address, variables));
    }
  }
  return built;
}

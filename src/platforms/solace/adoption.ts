import type { AdoptionIdentity, Environment } from '../../config/environment';
import { keptIfAdopted, keyIdentity, unasked } from '../../model/adoption';
import type { Resource, ResourceSpec, TypedSpec } from '../../terraform/resource';
import type { ResourceType } from '../../terraform/types';
import { call } from '../../terraform/values';
import type { Queue } from './model';
import { queueIdentity, solaceSetting } from './settings';

/* The provider resets every argument that is left out, so each that nothing asks for is named here. */

type Kept<T extends ResourceType> = TypedSpec<T>['ignoreChanges'];

export function keptOfQueue(environment: Environment, queue: Queue): Kept<'solacebroker_msg_vpn_queue'> {
  const { vpn, name, settings, expires, deadMsgQueue } = queue;
  return keptIfAdopted(environment, queueIdentity(vpn, name), {
    owner: settings.owner,
    permission: settings.permission,
    access_type: settings.accessType,
    partition_count: settings.partitionCount,
    max_msg_spool_usage: settings.maxMsgSpoolUsage,
    max_msg_size: settings.maxMsgSize,
    respect_ttl_enabled: expires || settings.respectTtl,
    max_ttl: settings.maxTtl,
    max_redelivery_count: settings.maxRedeliveryCount,
    respect_msg_priority_enabled: settings.respectMsgPriority,
    dead_msg_queue: deadMsgQueue ?? settings.deadMsgQueue,
    ...unasked(
      'consumer_ack_propagation_enabled',
      'delivery_count_enabled',
      'delivery_delay',
      'egress_enabled',
      'event_bind_count_threshold',
      'event_msg_spool_usage_threshold',
      'event_reject_low_priority_msg_limit_threshold',
      'ingress_enabled',
      'max_bind_count',
      'max_delivered_unacked_msgs_per_flow',
      'partition_rebalance_delay',
      'partition_rebalance_max_handoff_time',
      'redelivery_delay_enabled',
      'redelivery_delay_initial_interval',
      'redelivery_delay_max_interval',
      'redelivery_delay_multiplier',
      'redelivery_enabled',
      'reject_low_priority_msg_enabled',
      'reject_low_priority_msg_limit',
      'reject_msg_to_sender_on_discard_behavior',
      'respect_dmq_eligible_enabled',
    ),
  });
}

export function keptOfProfile(
  environment: Environment,
  key: readonly string[],
): Kept<'solacebroker_msg_vpn_acl_profile'> {
  // Permissions in a stack of their own cannot see these two, and so could not refuse a profile that inverts them.
  const isSplit = environment.splitsStacks || undefined;
  return keptIfAdopted(environment, keyIdentity('solacebroker_msg_vpn_acl_profile', key), {
    ...unasked('client_connect_default_action', 'subscribe_share_name_default_action'),
    publish_topic_default_action: isSplit,
    subscribe_topic_default_action: isSplit,
  });
}

export const loginIdentity = (key: readonly string[]): AdoptionIdentity =>
  keyIdentity('solacebroker_msg_vpn_client_username', key);

export const keptOfLogin = (
  environment: Environment,
  key: readonly string[],
): Kept<'solacebroker_msg_vpn_client_username'> =>
  keptIfAdopted(environment, loginIdentity(key), {
    ...unasked(
      'acl_profile_name',
      'enabled',
      'guaranteed_endpoint_permission_override_enabled',
      'subscription_manager_enabled',
    ),
    client_profile_name: environment.get(solaceSetting)?.clientProfile,
  });

/** A permission is an exception to the profile's default, so where that is to allow, it would forbid the topic. */
export function unlessInverted(
  profile: Resource<'solacebroker_msg_vpn_acl_profile'>,
  action: 'publish' | 'subscribe',
): ResourceSpec['precondition'] {
  const argument = `${action}_topic_default_action` as const;
  if (!profile.spec.ignoreChanges?.includes(argument)) return undefined;
  return {
    condition: call('contains', ['disallow'], call('coalesce', profile.attribute(argument), 'disallow')),
    message: `The adopted ACL profile allows every topic, so this permission would forbid its own. To allow only the documented topics, set ${argument} to disallow for ${profile.address} under terraformArguments. To leave clients alone, set solace.clients to false.`,
  };
}

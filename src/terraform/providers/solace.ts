import type { ObjectAttribute, Plain, PlainProvider } from './schema';

interface InVpn {
  msg_vpn_name: string;
}

type Threshold = ObjectAttribute<{
  clear_percent?: number;
  clear_value?: number;
  set_percent?: number;
  set_value?: number;
}>;

export interface SolaceQueueConfig extends InVpn {
  queue_name: string;
  ingress_enabled?: boolean;
  egress_enabled?: boolean;
  /** The client username that has every right to it. */
  owner?: string;
  /** What all other clients may do. */
  permission?: 'no-access' | 'read-only' | 'consume' | 'modify-topic' | 'delete';
  access_type?: 'exclusive' | 'non-exclusive';
  partition_count?: number;
  /** In megabytes. */
  max_msg_spool_usage?: number;
  /** In bytes. */
  max_msg_size?: number;
  respect_ttl_enabled?: boolean;
  /** In seconds. It needs `respect_ttl_enabled`. */
  max_ttl?: number;
  max_redelivery_count?: number;
  respect_msg_priority_enabled?: boolean;
  dead_msg_queue?: string;
  /** Whether only messages that their sender marks go to the dead message queue. */
  respect_dmq_eligible_enabled?: boolean;
  consumer_ack_propagation_enabled?: boolean;
  delivery_count_enabled?: boolean;
  delivery_delay?: number;
  event_bind_count_threshold?: Threshold;
  event_msg_spool_usage_threshold?: Threshold;
  event_reject_low_priority_msg_limit_threshold?: Threshold;
  max_bind_count?: number;
  max_delivered_unacked_msgs_per_flow?: number;
  partition_rebalance_delay?: number;
  partition_rebalance_max_handoff_time?: number;
  redelivery_enabled?: boolean;
  redelivery_delay_enabled?: boolean;
  redelivery_delay_initial_interval?: number;
  redelivery_delay_max_interval?: number;
  redelivery_delay_multiplier?: number;
  reject_low_priority_msg_enabled?: boolean;
  reject_low_priority_msg_limit?: number;
  reject_msg_to_sender_on_discard_behavior?: 'never' | 'when-queue-enabled' | 'always';
}

export interface SolaceSubscriptionConfig extends InVpn {
  queue_name: string;
  subscription_topic: string;
}

export interface SolaceAclProfileConfig extends InVpn {
  acl_profile_name: string;
  client_connect_default_action?: 'allow' | 'disallow';
  publish_topic_default_action?: 'allow' | 'disallow';
  subscribe_topic_default_action?: 'allow' | 'disallow';
  subscribe_share_name_default_action?: 'allow' | 'disallow';
}

export type SolaceExceptionConfig<Action extends string> = InVpn &
  Record<'acl_profile_name' | `${Action}_topic_exception` | `${Action}_topic_exception_syntax`, string>;

export interface SolaceClientUsernameConfig extends InVpn {
  client_username: string;
  enabled?: boolean;
  password?: string;
  acl_profile_name?: string;
  client_profile_name?: string;
  guaranteed_endpoint_permission_override_enabled?: boolean;
  subscription_manager_enabled?: boolean;
}

export interface SolaceJndiQueueConfig extends InVpn {
  /** The name that clients look up. */
  queue_name: string;
  /** The queue that they get. */
  physical_name: string;
}

export interface SolaceTypes {
  solacebroker: PlainProvider<{ url: string; insecure_skip_verify?: boolean }>;
  solacebroker_msg_vpn_queue: Plain<SolaceQueueConfig>;
  solacebroker_msg_vpn_queue_subscription: Plain<SolaceSubscriptionConfig>;
  solacebroker_msg_vpn_acl_profile: Plain<SolaceAclProfileConfig>;
  solacebroker_msg_vpn_acl_profile_publish_topic_exception: Plain<SolaceExceptionConfig<'publish'>>;
  solacebroker_msg_vpn_acl_profile_subscribe_topic_exception: Plain<SolaceExceptionConfig<'subscribe'>>;
  solacebroker_msg_vpn_client_username: Plain<SolaceClientUsernameConfig>;
  solacebroker_msg_vpn_jndi_queue: Plain<SolaceJndiQueueConfig>;
}

import { PlainResource } from '../plain';

interface InVpn {
  msg_vpn_name: string;
}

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
}

export class SolaceQueue extends PlainResource<SolaceQueueConfig> {
  static readonly tfResourceType = 'solacebroker_msg_vpn_queue';

  /** A reference to its name on the broker. */
  get queueName(): string {
    return this.getStringAttribute('queue_name');
  }
}

export class SolaceQueueSubscription extends PlainResource<InVpn & { queue_name: string; subscription_topic: string }> {
  static readonly tfResourceType = 'solacebroker_msg_vpn_queue_subscription';
}

export interface SolaceAclProfileConfig extends InVpn {
  acl_profile_name: string;
  client_connect_default_action?: 'allow' | 'disallow';
  publish_topic_default_action?: 'allow' | 'disallow';
  subscribe_topic_default_action?: 'allow' | 'disallow';
}

export class SolaceAclProfile extends PlainResource<SolaceAclProfileConfig> {
  static readonly tfResourceType = 'solacebroker_msg_vpn_acl_profile';
}

type ExceptionConfig<Action extends string> = InVpn &
  Record<'acl_profile_name' | `${Action}_topic_exception` | `${Action}_topic_exception_syntax`, string>;

export class SolacePublishException extends PlainResource<ExceptionConfig<'publish'>> {
  static readonly tfResourceType = 'solacebroker_msg_vpn_acl_profile_publish_topic_exception';
}

export class SolaceSubscribeException extends PlainResource<ExceptionConfig<'subscribe'>> {
  static readonly tfResourceType = 'solacebroker_msg_vpn_acl_profile_subscribe_topic_exception';
}

export interface SolaceClientUsernameConfig extends InVpn {
  client_username: string;
  enabled?: boolean;
  password?: string;
  acl_profile_name?: string;
  client_profile_name?: string;
}

export class SolaceClientUsername extends PlainResource<SolaceClientUsernameConfig> {
  static readonly tfResourceType = 'solacebroker_msg_vpn_client_username';
}

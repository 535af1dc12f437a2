import type {
  SolaceAclProfileConfig,
  SolaceClientUsernameConfig,
  SolaceExceptionConfig,
  SolaceQueueConfig,
  SolaceSubscriptionConfig,
} from '../../src/terraform/providers/solace';
import { PlainResource } from '../plain';

export class SolaceQueue extends PlainResource<SolaceQueueConfig> {
  static readonly tfResourceType = 'solacebroker_msg_vpn_queue';

  /** A reference to its name on the broker. */
  get queueName(): string {
    return this.getStringAttribute('queue_name');
  }
}

export class SolaceQueueSubscription extends PlainResource<SolaceSubscriptionConfig> {
  static readonly tfResourceType = 'solacebroker_msg_vpn_queue_subscription';
}

export class SolaceAclProfile extends PlainResource<SolaceAclProfileConfig> {
  static readonly tfResourceType = 'solacebroker_msg_vpn_acl_profile';
}

export class SolacePublishException extends PlainResource<SolaceExceptionConfig<'publish'>> {
  static readonly tfResourceType = 'solacebroker_msg_vpn_acl_profile_publish_topic_exception';
}

export class SolaceSubscribeException extends PlainResource<SolaceExceptionConfig<'subscribe'>> {
  static readonly tfResourceType = 'solacebroker_msg_vpn_acl_profile_subscribe_topic_exception';
}

export class SolaceClientUsername extends PlainResource<SolaceClientUsernameConfig> {
  static readonly tfResourceType = 'solacebroker_msg_vpn_client_username';
}

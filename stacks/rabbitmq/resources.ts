import type * as types from '../../src/terraform/providers/rabbitmq';
import { PlainResource } from '../plain';

/** What lives in a virtual host under a name. */
abstract class Named<Config extends types.InVhost> extends PlainResource<Config> {
  /** The name on the broker, as a reference. */
  get name(): string {
    return this.getStringAttribute('name');
  }

  get vhost(): string {
    return this.getStringAttribute('vhost');
  }
}

export class RabbitmqVhost extends PlainResource<types.RabbitmqVhostConfig> {
  static readonly tfResourceType = 'rabbitmq_vhost';

  /** The name on the broker, as a reference. */
  get name(): string {
    return this.getStringAttribute('name');
  }
}

export class RabbitmqExchange extends Named<types.RabbitmqExchangeConfig> {
  static readonly tfResourceType = 'rabbitmq_exchange';
}

export class RabbitmqQueue extends Named<types.RabbitmqQueueConfig> {
  static readonly tfResourceType = 'rabbitmq_queue';
}

export class RabbitmqPolicy extends Named<types.RabbitmqPolicyConfig> {
  static readonly tfResourceType = 'rabbitmq_policy';
}

export class RabbitmqBinding extends PlainResource<types.RabbitmqBindingConfig> {
  static readonly tfResourceType = 'rabbitmq_binding';
}

export class RabbitmqPermissions extends PlainResource<types.RabbitmqPermissionsConfig> {
  static readonly tfResourceType = 'rabbitmq_permissions';
}

export class RabbitmqTopicPermissions extends PlainResource<types.RabbitmqTopicPermissionsConfig> {
  static readonly tfResourceType = 'rabbitmq_topic_permissions';
}

/** Records how a queue is declared. A change of it is what replaces the queue. */
export class QueueDeclaration extends PlainResource<{ input: string }> {
  static readonly tfResourceType = 'terraform_data';
}

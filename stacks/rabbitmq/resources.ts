import { PlainResource } from '../plain';

interface InVhost {
  name: string;
  vhost: string;
}

/** What lives in a virtual host under a name. */
abstract class Named<Config extends InVhost> extends PlainResource<Config> {
  /** The name on the broker, as a reference. */
  get name(): string {
    return this.getStringAttribute('name');
  }

  get vhost(): string {
    return this.getStringAttribute('vhost');
  }
}

export class RabbitmqVhost extends PlainResource<{ name: string }> {
  static readonly tfResourceType = 'rabbitmq_vhost';

  /** The name on the broker, as a reference. */
  get name(): string {
    return this.getStringAttribute('name');
  }
}

export interface RabbitmqExchangeConfig extends InVhost {
  settings: { type: string; durable: boolean; auto_delete: boolean; arguments?: Record<string, string> };
}

export class RabbitmqExchange extends Named<RabbitmqExchangeConfig> {
  static readonly tfResourceType = 'rabbitmq_exchange';
}

export interface RabbitmqQueueConfig extends InVhost {
  /** They count when the queue is created. A later change here does not replace it. */
  settings: { durable: boolean; auto_delete: boolean; arguments?: Record<string, string>; arguments_json?: string };
}

export class RabbitmqQueue extends Named<RabbitmqQueueConfig> {
  static readonly tfResourceType = 'rabbitmq_queue';
}

export interface RabbitmqPolicyConfig extends InVhost {
  policy: { pattern: string; priority: number; apply_to: string; definition: Record<string, string> };
}

export class RabbitmqPolicy extends Named<RabbitmqPolicyConfig> {
  static readonly tfResourceType = 'rabbitmq_policy';
}

export class RabbitmqBinding extends PlainResource<{
  vhost: string;
  source: string;
  destination: string;
  destination_type: 'queue' | 'exchange';
  routing_key?: string;
  arguments_json?: string;
}> {
  static readonly tfResourceType = 'rabbitmq_binding';
}

export class RabbitmqPermissions extends PlainResource<{
  user: string;
  vhost: string;
  permissions: { configure: string; write: string; read: string };
}> {
  static readonly tfResourceType = 'rabbitmq_permissions';
}

export class RabbitmqTopicPermissions extends PlainResource<{
  user: string;
  vhost: string;
  permissions: { exchange: string; write: string; read: string }[];
}> {
  static readonly tfResourceType = 'rabbitmq_topic_permissions';
}

/** Records how a queue is declared. A change of it is what replaces the queue. */
export class QueueDeclaration extends PlainResource<{ input: string }> {
  static readonly tfResourceType = 'terraform_data';
}

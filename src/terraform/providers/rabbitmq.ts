import type { Plain, PlainProvider } from './schema';

export interface InVhost {
  name: string;
  vhost: string;
}

export interface RabbitmqVhostConfig {
  name: string;
  default_queue_type?: string;
  description?: string;
  max_connections?: string;
  max_queues?: string;
  tracing?: boolean;
}

export interface RabbitmqExchangeConfig extends InVhost {
  settings: { type: string; durable: boolean; auto_delete: boolean; arguments?: Record<string, string> };
}

export interface RabbitmqQueueConfig extends InVhost {
  /** They count when the queue is created. A later change here does not replace it. */
  settings: { durable: boolean; auto_delete: boolean; arguments?: Record<string, string>; arguments_json?: string };
}

export interface RabbitmqPolicyConfig extends InVhost {
  policy: { pattern: string; priority: number; apply_to: string; definition: Record<string, string> };
}

export interface RabbitmqBindingConfig {
  vhost: string;
  source: string;
  destination: string;
  destination_type: 'queue' | 'exchange';
  routing_key?: string;
  arguments_json?: string;
}

export interface RabbitmqPermissionsConfig {
  user: string;
  vhost: string;
  permissions: { configure: string; write: string; read: string };
}

export interface RabbitmqTopicPermissionsConfig extends Omit<RabbitmqPermissionsConfig, 'permissions'> {
  permissions: { exchange: string; write: string; read: string }[];
}

export interface RabbitmqTypes {
  rabbitmq: PlainProvider<{ endpoint?: string; username?: string; password?: string }>;
  rabbitmq_vhost: Plain<RabbitmqVhostConfig>;
  rabbitmq_exchange: Plain<RabbitmqExchangeConfig>;
  rabbitmq_queue: Plain<RabbitmqQueueConfig>;
  rabbitmq_policy: Plain<RabbitmqPolicyConfig>;
  rabbitmq_binding: Plain<RabbitmqBindingConfig>;
  rabbitmq_permissions: Plain<RabbitmqPermissionsConfig>;
  rabbitmq_topic_permissions: Plain<RabbitmqTopicPermissionsConfig>;
  /** Built into Terraform. */
  terraform_data: Plain<{ input: string }>;
}

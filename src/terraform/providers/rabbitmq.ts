import type { PlainProvider } from './schema';

export interface RabbitmqTypes {
  rabbitmq: PlainProvider<Record<string, string>>;
}

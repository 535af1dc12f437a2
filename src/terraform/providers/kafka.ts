import type { PlainProvider } from './schema';

export interface KafkaTypes {
  kafka: PlainProvider<Record<string, string>>;
}

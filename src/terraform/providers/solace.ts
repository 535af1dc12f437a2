import type { PlainProvider } from './schema';

export interface SolaceTypes {
  solacebroker: PlainProvider<Record<string, string>>;
}

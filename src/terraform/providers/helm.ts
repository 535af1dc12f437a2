import type { PlainProvider } from './schema';

export interface HelmTypes {
  helm: PlainProvider<Record<string, string>>;
}

import type { ObjectAttribute, Plain, PlainProvider } from './schema';

export interface HelmReleaseConfig {
  name: string;
  namespace: string;
  create_namespace?: boolean;
  repository: string;
  chart: string;
  version: string;
  /** YAML documents, of which the last wins. */
  values: string[];
  set_sensitive: ObjectAttribute<{ name: string; type: string; value: string }>[];
}

export interface HelmTypes {
  helm: PlainProvider<{ kubernetes?: ObjectAttribute<{ config_path?: string; config_context?: string }> }>;
  helm_release: Plain<HelmReleaseConfig>;
}

import type { Makers } from '../makers';
import { PlainResource, plainProvider, plainResources } from '../plain';

export interface HelmReleaseConfig {
  name: string;
  namespace: string;
  create_namespace?: boolean;
  repository: string;
  chart: string;
  version: string;
  /** YAML documents, of which the last wins. */
  values: string[];
  set_sensitive: { name: string; type: string; value: string }[];
}

/** The release of the Mercure hub. */
export class HelmRelease extends PlainResource<HelmReleaseConfig> {
  static readonly tfResourceType = 'helm_release';
}

export const makers: Makers = { helm: plainProvider('helm'), ...plainResources(HelmRelease) };

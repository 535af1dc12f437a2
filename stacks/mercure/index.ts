import type { HelmReleaseConfig } from '../../src/terraform/providers/helm';
import type { Makers } from '../makers';
import { PlainResource, plainProvider, plainResources } from '../plain';

export type { HelmReleaseConfig };

/** The release of the Mercure hub. */
export class HelmRelease extends PlainResource<HelmReleaseConfig> {
  static readonly tfResourceType = 'helm_release';
}

export const makers: Makers = { helm: plainProvider('helm'), ...plainResources(HelmRelease) };

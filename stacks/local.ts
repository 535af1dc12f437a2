import type { LocalFileConfig } from '../src/terraform/providers/local';
import type { Makers } from './makers';
import { PlainResource, plainProvider, plainResources } from './plain';

/** A file that Terraform writes, such as a broker's access list. */
export class LocalFile extends PlainResource<LocalFileConfig> {
  static readonly tfResourceType = 'local_file';
}

/** To spread into the makers of each platform that writes files. */
export const localMakers: Makers = { local: plainProvider('local'), ...plainResources(LocalFile) };

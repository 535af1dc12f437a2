import type { Makers } from './makers';
import { PlainResource, plainProvider, plainResources } from './plain';

export interface LocalFileConfig {
  filename: string;
  content: string;
  file_permission?: string;
  directory_permission?: string;
}

/** A file that Terraform writes, such as a broker's access list. */
export class LocalFile extends PlainResource<LocalFileConfig> {
  static readonly tfResourceType = 'local_file';
}

/** To spread into the makers of each platform that writes files. */
export const localMakers: Makers = { local: plainProvider('local'), ...plainResources(LocalFile) };

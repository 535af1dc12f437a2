import { homedir } from 'node:os';
import { join } from 'node:path';

/** A path in the folder that install.sh fills. */
export function cachePath(...segments: string[]): string {
  return join(homedir(), '.cache', 'asyncapi-tf', ...segments);
}

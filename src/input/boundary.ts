import { realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isInside, isUrl } from './files';

/** Inside the project, but never part of an API description, and often secret. */
const privateFile = /(^|[\\/])(\.git|\.terraform|\.env(\.[^\\/]*)?|\.npmrc)([\\/]|$)|\.(tfstate|tfvars)(\.[^\\/]*)?$/i;

/** Follows symbolic links as far as the path exists. */
export function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return dirname(path) === path ? path : join(realPath(dirname(path)), basename(path));
  }
}

export interface Refusal {
  readonly reason: string;
  readonly hint: string;
}

/** The folders and hosts that a `$ref` may read from. */
export class Boundary {
  private readonly folders: readonly string[];

  constructor(
    folders: readonly string[],
    private readonly hosts: readonly string[],
  ) {
    this.folders = [...new Set(folders.map(realPath))];
  }

  /** Takes a URL, or a path with its symbolic links resolved. */
  refuses(target: string): Refusal | undefined {
    if (isUrl(target)) {
      const { host, hostname } = new URL(target);
      if (this.hosts.some((allowed) => [host, hostname].includes(allowed.toLowerCase()))) return undefined;
      const hint = `Copy the file into the project, or add "${host}" to allowRefs.hosts in asyncapi-tf.yaml.`;
      return { reason: 'is a URL', hint };
    }
    const folder = this.folders.find((allowed) => isInside(allowed, target));
    if (folder === undefined) {
      const hint = 'Move the file into the project, or add its folder to allowRefs.folders in asyncapi-tf.yaml.';
      return { reason: "is outside the project's root", hint };
    }
    if (!privateFile.test(target.slice(folder.length))) return undefined;
    return { reason: 'is a file that holds secrets or state', hint: 'Refer to a file that describes the API.' };
  }
}

import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { isInside } from '../../src/input/files';

/** The light one comes first, because a pipeline needs no more. */
const packageNames = ['asyncapi-tf-cli', 'asyncapi-tf'] as const;

/** How a project gets the command. All paths are absolute. */
export interface Installation {
  /** The root of the git repository, or the project's folder if it is in none. */
  readonly root: string;
  /** Our package, and the folder of the package.json that lists it. */
  readonly listed?: { readonly name: string; readonly folder: string };
  /** The editor schema of an installed package. */
  readonly schema?: string;
  /** The single file, if that is what runs and no package has brought it. */
  readonly singleFile?: string;
  /** The names of all packages that the project lists. */
  readonly dependencies: readonly string[];
}

/** A relative path as a configuration file or a script holds it, on any system. */
export const pathFrom = (folder: string, path: string): string => relative(folder, path).split(sep).join('/') || '.';

export const shellWord = (text: string): string =>
  /^[\w./@-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;

function withAncestors(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...withAncestors(dirname(folder))];
}

function dependenciesIn(folder: string): string[] {
  try {
    const manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Record<string, object>;
    return Object.keys({ ...manifest.dependencies, ...manifest.devDependencies });
  } catch {
    // A package.json that is absent or broken installs nothing.
    return [];
  }
}

export function findInstallation(project: string): Installation {
  const ancestors = withAncestors(project);
  const root = ancestors.find((folder) => existsSync(join(folder, '.git'))) ?? project;
  const folders = ancestors.filter((folder) => isInside(root, folder));
  const [listed] = packageNames.flatMap((name) =>
    folders.filter((folder) => dependenciesIn(folder).includes(name)).map((folder) => ({ name, folder })),
  );
  const schema = folders
    .flatMap((folder) => packageNames.map((name) => join(folder, 'node_modules', name, 'schemas/config.schema.json')))
    .find((path) => existsSync(path));
  // Only in the single file is this module the program itself.
  const isSingleFile = __filename === require.main?.filename && !listed && !schema;
  return {
    root,
    listed,
    schema,
    singleFile: isSingleFile ? __filename : undefined,
    dependencies: folders.flatMap(dependenciesIn),
  };
}

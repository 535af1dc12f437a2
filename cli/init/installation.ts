import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { isInside } from '../../src/input/files';

/** The light one comes first, because a pipeline needs no more. */
const packageNames = ['asyncapi-tf-cli', 'asyncapi-tf'] as const;

/** Only in the single file is this module the program itself. */
const isBundled = __filename === require.main?.filename;

/** The single file that runs now, or the one that came with the package that runs. */
export const ownSingleFile = isBundled ? __filename : join(__dirname, '../../asyncapi-tf.cjs');

/** One of our packages, as a package.json lists it. */
export interface ListedPackage {
  readonly name: string;
  /** The folder of that package.json. */
  readonly folder: string;
  /** The tarball that it is installed from, if that is in the repository. */
  readonly tarball?: string;
}

/** How a project gets the command. All paths are absolute. */
export interface Installation {
  /** The root of the git repository, or the project's folder if it is in none. */
  readonly root: string;
  readonly listed?: ListedPackage;
  /** The editor schema of the package. It is absent if the project has no package and runs `singleFile`. */
  readonly schema?: string;
  /** Where the repository has the single file, or gets a copy if it needs one. */
  readonly singleFile: string;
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

function dependenciesIn(folder: string): Record<string, unknown> {
  try {
    const manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Record<string, object>;
    return { ...manifest.dependencies, ...manifest.devDependencies };
  } catch {
    // A package.json that is absent or broken installs nothing.
    return {};
  }
}

function listedIn(root: string, folder: string, name: string): ListedPackage[] {
  const source = dependenciesIn(folder)[name];
  if (typeof source !== 'string') return [];
  const file = /^file:(.*\.tgz)$/.exec(source)?.[1];
  const tarball = file && resolve(folder, file);
  return [{ name, folder, tarball: tarball && isInside(root, tarball) ? tarball : undefined }];
}

export function findInstallation(project: string): Installation {
  const ancestors = withAncestors(project);
  const root = ancestors.find((folder) => existsSync(join(folder, '.git'))) ?? project;
  const folders = ancestors.filter((folder) => isInside(root, folder));
  const [listed] = packageNames.flatMap((name) => folders.flatMap((folder) => listedIn(root, folder, name)));
  const schemaIn = (folder: string, name: string): string =>
    join(folder, 'node_modules', name, 'schemas/config.schema.json');
  const installed = folders.flatMap((folder) => packageNames.map((name) => schemaIn(folder, name))).find(existsSync);
  const expected = listed && schemaIn(listed.folder, listed.name);
  const isInRepository =
    isBundled && isInside(root, __filename) && !pathFrom(root, __filename).split('/').includes('node_modules');
  return {
    root,
    listed,
    schema: installed ?? expected ?? (isBundled ? undefined : schemaIn(project, 'asyncapi-tf')),
    singleFile: isInRepository ? __filename : join(root, 'tools/asyncapi-tf.cjs'),
    dependencies: folders.flatMap((folder) => Object.keys(dependenciesIn(folder))),
  };
}

import { lstatSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { compile, type Compilation } from '../compile';
import { configFileNames } from '../config/load';
import { realPath } from '../input/boundary';
import type { OutputFile } from './files';

/** By their names in the output folder. */
export type OutputFiles = ReadonlyMap<string, OutputFile>;

/** Compiles files that are not written yet, in a folder that is gone afterwards. Diagnostics have their bare names. */
export function compileAside(files: OutputFiles): Compilation {
  const folder = realPath(mkdtempSync(join(tmpdir(), 'asyncapi-tf-')));
  try {
    for (const [name, { text }] of files) writeFileSync(join(folder, name), text);
    return compile({ workingDirectory: folder });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** A configuration under another of its names would be hidden by ours, so it is in the way too. */
export function inTheWay(folder: string, names: Iterable<string>): string[] {
  const isThere = (name: string): boolean => {
    try {
      return Boolean(lstatSync(join(folder, name)));
    } catch {
      return false;
    }
  };
  return [...new Set([...configFileNames, ...names])].filter(isThere);
}

/** Writes all of the files or none, and never over one that is there. */
export function writeAll(folder: string, files: OutputFiles): void {
  const created = mkdirSync(folder, { recursive: true });
  const written: string[] = [];
  try {
    for (const [name, { text }] of files) {
      const path = join(folder, name);
      writeFileSync(path, '', { flag: 'wx' });
      written.push(path);
      writeFileSync(path, text);
    }
  } catch (error) {
    for (const path of created ? [created] : written) rmSync(path, { recursive: true, force: true });
    throw error;
  }
}

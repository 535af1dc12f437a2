import { closeSync, openSync, readSync, statSync, type Stats } from 'node:fs';
import { dirname, resolve, sep } from 'node:path';
import { realPath } from '../input/boundary';
import { decode } from '../input/decode';
import { isInside } from '../input/files';
import { limits } from '../input/limits';
import { sortedUnique } from '../support/collections';
import { escapeRegExp } from '../support/text';

export interface Found {
  /** Absolute, with symbolic links resolved. */
  readonly paths: readonly string[];
  /** The folder that the user pointed at. */
  readonly folder: string;
}

const ignore = ['**/node_modules/**', '**/cdktf.out/**'];

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

function hasVersionAtTop(text: string): boolean {
  if (!/asyncapi["']?\s*:/.test(text)) return false;
  const [, indent = '', first] = /^( *)([^\s#%-])/m.exec(text) ?? [];
  if (first !== '{') return new RegExp(`^${indent}["']?asyncapi["']? *:\\s*([!&]\\S+ +)*["']?\\d`, 'm').test(text);
  try {
    return /^\d/.test(String((JSON.parse(text) as { asyncapi?: unknown }).asyncapi));
  } catch {
    return /asyncapi["']?\s*:\s*["']?\d/.test(text);
  }
}

/** A folder also holds fragments and other tools' files, and a broken document must not be passed over. */
function declaresAsyncApi(path: string): boolean {
  const stats = statOf(path);
  if (!stats?.isFile()) return false;
  if (/(^|[\\/.])asyncapi\.[a-z]+$/i.test(path)) return true;
  try {
    const bytes = Buffer.alloc(Math.min(stats.size, limits.fileBytes));
    const descriptor = openSync(path, 'r');
    readSync(descriptor, bytes);
    closeSync(descriptor);
    return hasVersionAtTop(decode(bytes).text);
  } catch {
    return true;
  }
}

function glob(pattern: string, cwd: string): string[] {
  const { globSync } = require('tinyglobby') as typeof import('tinyglobby');
  return globSync(pattern, { cwd, ignore, absolute: true, expandDirectories: false, caseSensitiveMatch: true });
}

function documentsIn(folder: string): string[] {
  return glob('**/*.{yaml,yml,json,YAML,YML,JSON}', folder).filter(declaresAsyncApi);
}

/** The documents that a file, folder or glob names. In a folder or a glob, files of other kinds are passed over. */
export function findDocuments(pattern: string, base: string): Found {
  const path = resolve(base, pattern);
  const stats = statOf(path);
  const found = (paths: string[], folder: string): Found => ({ paths: sortedUnique(paths.map(realPath)), folder });
  if (stats?.isDirectory()) return found(documentsIn(path), path);
  const firstWildcard = pattern.search(/[*?{[]/);
  if (stats || firstWildcard < 0) return found([path], dirname(path));
  const folder = resolve(base, dirname(pattern.slice(0, firstWildcard + 1)));
  return found(glob(pattern.replaceAll('\\', '/'), base).filter(declaresAsyncApi), folder);
}

/** Whether the file, folder or glob would name a document that is not on disk. Of a glob, `*` and `**` count. */
export function wouldFind(pattern: string, base: string, path: string): boolean {
  const whole = realPath(resolve(base, pattern));
  const slashed = (text: string): string => text.split(sep).join('/');
  const wildcards: Record<string, string> = { '**/': '(.*/)?', '**': '.*', '*': '[^/]*' };
  const parts = slashed(whole).split(/(\*\*\/?|\*)/);
  const expression = parts.map((part, index) => (index % 2 === 1 ? wildcards[part] : escapeRegExp(part))).join('');
  return isInside(whole, path) || new RegExp(`^${expression}$`).test(slashed(path));
}

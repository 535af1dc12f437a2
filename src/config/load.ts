import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { codes } from '../diagnostics/codes';
import { reportAgain, type Report } from '../diagnostics/diagnostics';
import { suggest } from '../diagnostics/nearest';
import { startOf } from '../diagnostics/position';
import type { Files } from '../input/files';
import type { MapNode } from '../input/nodes';
import { Value } from '../input/value';
import { object, placeOf, unread, withPlaces, type ObjectOf } from '../shapes';
import { quote } from '../support/text';
import { Environment } from './environment';
import type { PlatformSettings } from './settings';
import { environmentShape, projectFields, type EnvironmentSettings } from './shape';

export const configFileNames = ['asyncapi-tf.yaml', 'asyncapi-tf.yml', 'asyncapi-tf.json'] as const;

export interface ConfigRequest {
  readonly workingDirectory: string;
  /** Default: asyncapi-tf.yaml in the working directory, if it is there. */
  readonly config?: string;
  /** Default: every environment. */
  readonly environment?: string;
  readonly variables?: Readonly<Record<string, string>>;
  /** For the library: plan all resources into one stack. */
  readonly inOneStack?: boolean;
}

export interface Config {
  /** The folder of the configuration file, else the working directory. */
  readonly root: string;
  readonly project: Partial<ObjectOf<typeof projectFields>>;
  /** None if the file cannot be read, or lacks the one that is asked for. */
  readonly environments: readonly Environment[];
}

export function findConfigFile(folder: string): string | undefined {
  return configFileNames.map((name) => resolve(folder, name)).find((path) => existsSync(path));
}

function openConfig(path: string | undefined, files: Files, report: Report): Value | undefined {
  const at = startOf(path === undefined ? configFileNames[0] : files.displayName(path));
  const { root, file, failure, problems = [] } = path === undefined ? {} : files.load(path);
  if (failure)
    report(codes['unreadable-file'], at, `The configuration cannot be read: ${failure}.`, 'Correct the path.');
  // A configuration of nothing but comments is a valid one.
  const hasComments = Boolean(file?.text.trim());
  for (const problem of problems)
    if (problem.code !== codes['unreadable-file'] || !hasComments) reportAgain(report, problem);
  if (failure || problems.some(({ code }) => code === codes['syntax-error'])) return undefined;
  const empty: MapNode = { kind: 'map', file: file ?? at.file, offset: 0, entries: new Map() };
  return new Value(root ?? empty, at.file.name, { budget: files.budget, report }, at);
}

function without(value: Value, unwanted: (key: string) => boolean): Value {
  const { node } = value;
  if (node?.kind !== 'map') return value;
  return value.holding({ ...node, entries: new Map([...node.entries].filter(([key]) => !unwanted(key))) });
}

/** An environment that picks another kind of backend replaces the common one, where all else merges. */
function merged(common: Value, own: Value): Value {
  const kinds = own.get('backend').entries();
  const replacesBackend = kinds.some((kind) => !common.get('backend').has(kind.key));
  return own.exists ? without(common, (key) => key === 'backend' && replacesBackend).overlaidWith(own) : common;
}

/** Tuning at the top may be meant for one environment, so it is reported only if none names a profile. */
function checkTuning(environments: readonly Environment[], report: Report): void {
  const tuned = environments.find(({ settings }) => settings.production);
  if (!tuned || environments.some(({ settings }) => settings.profile)) return;
  const message = '"production" only tunes the production profile, which no environment has.';
  const hint = 'Add "profile: production", or "profile: none" to keep the tuning for later.';
  report(codes['ignored-setting'], placeOf(tuned.settings, 'production'), message, hint);
}

export function loadConfig(
  request: ConfigRequest,
  platforms: readonly PlatformSettings[],
  files: Files,
  report: Report,
): Config {
  const { workingDirectory, config, environment: wanted, variables, inOneStack } = request;
  const path = config === undefined ? findConfigFile(workingDirectory) : resolve(workingDirectory, config);
  const source = openConfig(path, files, report);
  const root = path === undefined ? workingDirectory : dirname(path);
  if (!source) return { root, project: {}, environments: [] };
  const shape = environmentShape(platforms);
  const deferred = Object.fromEntries(Object.keys(shape.fields).map((key) => [key, unread]));
  const project = object({ ...deferred, ...projectFields, environments: unread }).read(source) ?? {};
  const common = without(source, (key) => !Object.hasOwn(shape.fields, key));
  const read = (name: string | undefined, value: Value): Environment =>
    new Environment(
      name,
      (shape.read(value) ?? withPlaces({}, value.at)) as EnvironmentSettings,
      variables,
      inOneStack,
    );

  const listed = source.get('environments');
  if (listed.exists && listed.kind !== 'map') {
    report(
      codes['invalid-config'],
      listed.at,
      '"environments" must map names to settings.',
      'Write, for instance, environments: { prod: {} }.',
    );
  }
  const all = listed.entries().map((own) => {
    if (!/^[A-Za-z0-9]\w*(-\w+)*$/.test(own.key)) {
      const message = `${quote(own.key)} is not a valid name for an environment, because it becomes part of each stack's name.`;
      report(codes['invalid-config'], own.keyAt, message, 'Use letters, digits, _ and single dashes.');
    }
    return read(own.key, merged(common, own));
  });
  const environments =
    wanted === undefined
      ? all.length > 0
        ? all
        : [read(undefined, common)]
      : all.filter(({ name }) => name === wanted);
  checkTuning(all.length > 0 ? all : environments, report);
  if (wanted !== undefined && environments.length === 0) {
    const hint = suggest(
      wanted,
      all.flatMap(({ name }) => name ?? []),
      'Define it under "environments" in asyncapi-tf.yaml.',
    );
    report(codes['unknown-environment'], listed.at, `There is no environment ${quote(wanted)}.`, hint);
  }
  return { root, project, environments };
}

import { readFileSync } from 'node:fs';
import type { Report } from '../../diagnostics/diagnostics';
import { startOf } from '../../diagnostics/position';
import { reviewCodes } from '../../diagnostics/review-codes';
import { decode } from '../../input/decode';
import { limits } from '../../input/limits';
import { own } from '../../support/collections';
import { isJsonObject, itemsIn, objectOf, stableJson, type Json, type JsonObject } from '../../support/json';
import { blocksOf, jsonIn, textOf } from '../../terraform/arguments';
import type { Action } from '../changes';
import { placeholders } from '../differences';

/** One resource of a plan. No sensitive value gets this far. */
export interface PlanEntry {
  readonly address: string;
  readonly type: string;
  readonly name: string;
  /** Absent if it stays as it is. */
  readonly action?: Action;
  readonly createsFirst: boolean;
  readonly before?: JsonObject;
  readonly after?: JsonObject;
  /** The arguments that the configuration sets to something not known until apply. */
  readonly unknown: readonly string[];
  /** The same for arguments inside blocks and maps, with dots and without the index of a block. */
  readonly unknownInside: readonly string[];
  /** The arguments that differ in a sensitive part. */
  readonly changedSecrets: readonly string[];
  readonly forcedBy: readonly string[];
  /** Terraform's `action_reason`. */
  readonly reason?: string;
  readonly isImported: boolean;
  readonly previousAddress?: string;
  /** It is what an earlier replacement left behind. */
  readonly isDeposed: boolean;
}

export interface Plan {
  readonly entries: readonly PlanEntry[];
  readonly drift: readonly PlanEntry[];
  readonly outputs: readonly PlanEntry[];
}

const child = (value: Json | undefined, key: string): Json | undefined =>
  typeof value === 'object' && value !== null ? own(value as JsonObject, key) : undefined;

/** A value that is sensitive on either side is masked on both. */
function masked(value: Json | undefined, marks: readonly (Json | undefined)[], depth = 0): Json | undefined {
  if (value === undefined || value === null) return value;
  if (marks.includes(true) || depth > limits.depth) return placeholders.sensitive;
  if (typeof value !== 'object') return value;
  const inner = (item: Json | undefined, key: string): Json =>
    masked(
      item,
      marks.map((mark) => child(mark, key)),
      depth + 1,
    ) ?? null;
  if (Array.isArray(value)) return (value as Json[]).map((item, index) => inner(item, String(index)));
  return Object.fromEntries(Object.entries(value as JsonObject).map(([key, item]) => [key, inner(item, key)]));
}

/** What the provider works out anew mostly comes out as it was, so the old value stands in for it. */
function filled(
  after: Json | undefined,
  before: Json | undefined,
  unknown: Json | undefined,
  depth = 0,
): Json | undefined {
  if (unknown === true) return before ?? null;
  if (
    typeof unknown !== 'object' ||
    unknown === null ||
    typeof after !== 'object' ||
    after === null ||
    depth > limits.depth
  )
    return after;
  const inner = (key: string): Json =>
    filled(child(after, key), child(before, key), child(unknown, key), depth + 1) ?? null;
  if (Array.isArray(after)) return after.map((_, index) => inner(String(index)));
  return Object.fromEntries([...Object.keys(after), ...Object.keys(unknown)].map((key) => [key, inner(key)]));
}

const hasMark = (marks: Json | undefined, depth = 0): boolean =>
  marks === true ||
  (typeof marks === 'object' &&
    marks !== null &&
    depth < limits.depth &&
    Object.values(marks).some((mark) => hasMark(mark, depth + 1)));

/** One that a later Terraform brings counts as the worst that is known. */
function actionOf(actions: readonly Json[]): Action | undefined {
  if (actions.includes('delete')) return actions.includes('create') ? 'replace' : 'delete';
  if (actions.every((action) => action === 'no-op' || action === 'read')) return undefined;
  return (['forget', 'create', 'update'] as const).find((action) => actions.includes(action)) ?? 'replace';
}

/** The paths that are marked as unknown and that the configuration sets, as against those that the provider works out. */
function unknownPaths(marks: Json | undefined, expression: Json | undefined, path: string[] = []): string[] {
  if (marks === true) return [path.join('.')];
  if (path.length > limits.depth) return [];
  // Only a block lists its arguments. Any other expression may set everything in its value.
  const inner = (key: string): Json | undefined => {
    if (expression === undefined || Array.isArray(child(expression, 'references'))) return undefined;
    return child(expression, key) ?? null;
  };
  return Object.entries(typeof marks === 'object' && marks !== null ? marks : {}).flatMap(([key, mark]) => {
    // The blocks of a set come in another order than in the configuration.
    if (Array.isArray(marks)) {
      const blocks = Array.isArray(expression) ? Object.assign({}, ...blocksOf(expression)) : undefined;
      return unknownPaths(mark as Json, blocks as JsonObject | undefined, path);
    }
    return inner(key) === null ? [] : unknownPaths(mark as Json, inner(key), [...path, key]);
  });
}

/** The arguments that the configuration sets, by the address of each resource without its index. */
function configuredArguments(
  module: JsonObject,
  prefix = '',
  found = new Map<string, JsonObject>(),
): Map<string, JsonObject> {
  for (const resource of itemsIn(module.resources).map(objectOf))
    found.set(prefix + String(resource.address), objectOf(resource.expressions));
  for (const [name, call] of Object.entries(objectOf(module.module_calls)))
    if (prefix.length < 2000) configuredArguments(objectOf(objectOf(call).module), `${prefix}module.${name}.`, found);
  return found;
}

function readEntry(entry: JsonObject, configured: ReadonlyMap<string, JsonObject>): PlanEntry {
  const change = objectOf(entry.change);
  const address = String(entry.address);
  const actions = itemsIn(change.actions);
  const marks = [change.before_sensitive, change.after_sensitive];
  const hidden = (value: Json | undefined): JsonObject | undefined =>
    isJsonObject(value) ? objectOf(masked(value, marks)) : undefined;
  const rawAfter = filled(change.after, change.before, change.after_unknown);
  const [before, after] = [hidden(change.before), hidden(rawAfter)];
  const set = configured.get(address.replace(/\[[^\]]*\]/g, ''));
  const unknown = Object.entries(objectOf(change.after_unknown))
    .filter(([name, mark]) => mark === true && (set ? Object.hasOwn(set, name) : !['id', 'arn', 'url'].includes(name)))
    .map(([name]) => name);
  const changedSecrets = Object.keys(before && after ? after : {}).filter(
    (name) =>
      marks.some((mark) => hasMark(child(mark, name))) &&
      stableJson(before?.[name]) === stableJson(after?.[name]) &&
      stableJson(child(change.before, name)) !== stableJson(child(rawAfter, name)),
  );
  const isImported = isJsonObject(change.importing);
  const previousAddress = textOf(entry.previous_address) || undefined;
  return {
    address,
    type: String(entry.type),
    name: String(entry.name),
    action: actionOf(actions) ?? (isImported ? 'import' : previousAddress === undefined ? undefined : 'move'),
    createsFirst: actions[0] === 'create',
    before,
    after,
    unknown,
    unknownInside: unknownPaths(change.after_unknown, set).filter((path) => child(change.after_unknown, path) !== true),
    changedSecrets,
    forcedBy: itemsIn(change.replace_paths).map((path) =>
      itemsIn(path)
        .filter((step) => typeof step === 'string')
        .join('.'),
    ),
    reason: textOf(entry.action_reason),
    isImported,
    previousAddress,
    isDeposed: entry.deposed !== undefined,
  };
}

const isEntry = (entry: Json): boolean =>
  typeof child(entry, 'address') === 'string' &&
  typeof child(entry, 'type') === 'string' &&
  itemsIn(child(child(entry, 'change'), 'actions')).length > 0;

/** What is wrong with it as a plan. */
function faultOf(text: string, json: Json | undefined): string | undefined {
  if (text.startsWith('PK')) return "is a plan in Terraform's own format";
  if (text.trim() === '') return 'is empty';
  if (json === undefined) return /^\s*\{"@level"/.test(text) ? 'is the log of "terraform plan -json"' : 'is not JSON';
  const { format_version, planned_values, resource_changes } = objectOf(json);
  if (typeof format_version !== 'string') return 'is not a Terraform plan';
  if (planned_values === undefined && resource_changes === undefined) return 'is a state, not a plan';
  if (!/^[01]\./.test(format_version)) return 'is in a format newer than 1.x';
  const isWhole =
    resource_changes === undefined || (Array.isArray(resource_changes) && resource_changes.every(isEntry));
  return isWhole ? undefined : 'has a change without an address, a type or actions';
}

/** Reads the output of `terraform show -json` from a file, or from standard input for `-`. */
export function readPlan(path: string, report: Report): Plan | undefined {
  const refuse = (
    fault: string,
    hint = 'Run "terraform plan -out=plan.tfplan", then "terraform show -json plan.tfplan".',
  ): undefined => {
    report(reviewCodes['invalid-plan'], startOf(path), `The plan file ${fault}.`, hint);
    return undefined;
  };
  let text: string;
  try {
    ({ text } = decode(readFileSync(path === '-' ? 0 : path)));
  } catch (error) {
    return refuse(`cannot be read (${(error as NodeJS.ErrnoException).code})`, 'Correct the path.');
  }
  // The parser's own message would quote the file, which holds secrets.
  const json = jsonIn(text);
  const fault = faultOf(text, json);
  if (fault) return refuse(fault);
  const plan = objectOf(json);
  if (plan.errored === true)
    refuse('is of a plan that failed, and may lack changes', 'Mend what Terraform reported, and plan again.');
  const configured = configuredArguments(objectOf(objectOf(plan.configuration).root_module));
  const entriesOf = (list: Json | undefined): PlanEntry[] =>
    itemsIn(list)
      .filter((entry) => isEntry(entry) && child(entry, 'mode') !== 'data')
      .map((entry) => readEntry(objectOf(entry), configured));
  const outputs = Object.entries(objectOf(plan.output_changes)).map(([name, change]) =>
    readEntry({ address: `output.${name}`, type: 'output', name, change }, configured),
  );
  return { entries: entriesOf(plan.resource_changes), drift: entriesOf(plan.resource_drift), outputs };
}

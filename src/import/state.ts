import { limits } from '../input/limits';
import { own } from '../support/collections';
import { isJsonObject, itemsIn, objectOf, type Json, type JsonObject } from '../support/json';

/** One instance of a managed resource. No sensitive value gets this far. */
export interface StateRow {
  /** With its modules and all instance keys, such as `module.team["a"].aws_sqs_queue.jobs[0]`. */
  readonly address: string;
  readonly type: string;
  /** Without the arguments in `withheld`. */
  readonly values: JsonObject;
  /** The arguments that are sensitive, or have a sensitive part. What they hold is unknown, and is not their default. */
  readonly withheld: readonly string[];
}

export type StateReading =
  | { readonly rows: readonly StateRow[] }
  | { readonly rows?: undefined; readonly problem: string; readonly hint: string };

const isShown = (json: JsonObject): boolean => typeof json.format_version === 'string';
const isStateFile = (json: JsonObject): boolean => typeof json.lineage === 'string';

/** Whether Terraform wrote it: a state as `terraform show -json` prints it, a state file or a plan. */
export const isTerraformJson = (json: unknown): json is JsonObject =>
  isJsonObject(json) && (isShown(json) || isStateFile(json));

const textIn = (value: Json | undefined): string => (typeof value === 'string' ? value : '');

function hasMark(marks: Json | undefined, depth = 0): boolean {
  if (marks === true || depth > limits.depth) return true;
  return typeof marks === 'object' && marks !== null && Object.values(marks).some((mark) => hasMark(mark, depth + 1));
}

function rowOf(
  address: string,
  type: Json | undefined,
  all: Json | undefined,
  isSensitive: (name: string) => boolean,
): StateRow {
  const entries = Object.entries(objectOf(all));
  const withheld = entries.filter(([name, value]) => value !== null && isSensitive(name)).map(([name]) => name);
  const values = Object.fromEntries(entries.filter(([name]) => !withheld.includes(name)));
  return { address, type: textIn(type), values, withheld };
}

function shownRows(root: Json | undefined): StateRow[] {
  const modules = [objectOf(root)];
  for (const module of modules) for (const child of itemsIn(module.child_modules)) modules.push(objectOf(child));
  return modules
    .flatMap(({ resources }) => itemsIn(resources).map(objectOf))
    .filter(({ mode, deposed_key }) => mode === 'managed' && !deposed_key)
    .map(({ address, type, values, sensitive_values: marks }) =>
      rowOf(textIn(address), type, values, (name) => marks === true || hasMark(own(objectOf(marks), name))),
    );
}

/** As Terraform writes it in an address, where `${` would start a template. */
const instanceKey = (key: Json | undefined): string =>
  key === undefined ? '' : `[${JSON.stringify(key).replace(/([$%])\{/g, '$1$1{')}]`;

function storedRows({ module, type, name, instances }: JsonObject): StateRow[] {
  const resource = [module, type, name].map(textIn).filter(Boolean).join('.');
  return itemsIn(instances)
    .map(objectOf)
    .filter(({ deposed }) => !deposed)
    .map(({ index_key, attributes, sensitive_attributes }) => {
      const sensitive = itemsIn(sensitive_attributes).map((path) => objectOf(itemsIn(path)[0]).value);
      return rowOf(resource + instanceKey(index_key), type, attributes, (argument) => sensitive.includes(argument));
    });
}

/** The managed resources of a state, those of all modules included. */
export function readState(json: JsonObject): StateReading {
  const hint = 'Run "terraform show -json > state.json" in the folder of the configuration, and import state.json.';
  if (isShown(json)) {
    if (json.planned_values || json.resource_changes || json.configuration)
      return { problem: 'This is a plan, which shows what would be and not what exists.', hint };
    if (!textIn(json.format_version).match(/^[01]\./))
      return { problem: `This has the format ${textIn(json.format_version)}, and only 1.x can be read.`, hint };
    if (json.values) return { rows: shownRows(objectOf(json.values).root_module) };
    return { problem: 'This holds no state.', hint: `${hint} Select its backend and workspace first.` };
  }
  if (json.encrypted_data) return { problem: 'This state file is encrypted.', hint };
  if (json.version !== 4) return { problem: 'This state file is not in version 4 of the format.', hint };
  const managed = itemsIn(json.resources).filter((resource) => objectOf(resource).mode === 'managed');
  return { rows: managed.map(objectOf).flatMap(storedRows) };
}

import { own } from '../../support/collections';
import { isJsonObject, itemsIn, objectOf, sortedEntries, type Json, type JsonObject } from '../../support/json';
import { listed } from '../../support/text';
import { argumentSchemasOf, type ArgumentSchema, type ArgumentSchemas } from '../../terraform/argument-schema';

export type Kind = 'topic' | 'subscription';

/** A topic or subscription that exists. */
export interface Found {
  readonly kind: Kind;
  readonly project: string;
  readonly name: string;
  /** The provider's arguments, without those that are empty, zero or false. A block is an object. */
  readonly args: JsonObject;
  /** Full sentences on what it has that `args` lacks. */
  readonly gaps: readonly string[];
  /** Why it cannot be adopted at all. */
  readonly obstacle?: string;
  /** In the Terraform state that it was read from. */
  readonly address?: string;
}

/** What only reports on a resource, and what only Terraform keeps. A file's format is text unless it is Avro. */
const notSettings = new Set(
  'analytics_hub_subscription_info deletion_policy detached effective_labels id name project satisfies_pzs state terraform_labels text_config timeouts topic_message_retention_duration'.split(
    ' ',
  ),
);

const scalarForms = { string: /^/, number: /^\s*\d+(\.0*)?\s*$/, bool: /^(true|false)$/i };

const snakeCase = (name: string): string => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

const isBlank = (value: Json | undefined): boolean =>
  !value || (typeof value === 'object' && Object.keys(value).length === 0);

/** The API and the provider have the same fields. They differ in letter case, and a state has each block in a list. */
export function argumentsOf(kind: Kind, resource: JsonObject): Pick<Found, 'args' | 'gaps' | 'obstacle'> {
  const [unknown, unreadable]: [string[], string[]] = [[], []];
  const fieldsOf = (schemas: ArgumentSchemas, fields: JsonObject, path: string): JsonObject =>
    Object.fromEntries(
      sortedEntries(fields).flatMap(([written, value]) => {
        const name = snakeCase(written);
        const schema = own(schemas, name);
        if (notSettings.has(name)) return [];
        if (!schema && !isBlank(value)) unknown.push(path + name);
        const read = schema && valueOf(schema, value, `${path}${name}.`);
        return read === undefined ? [] : [[name, read]];
      }),
    );
  const valueOf = (schema: ArgumentSchema, value: Json, path: string): Json | undefined => {
    if (typeof schema === 'object' && 'block' in schema) {
      // In a state, a block whose arguments are all empty may be [null].
      const block = Array.isArray(value) && value.length > 0 ? objectOf(itemsIn(value)[0]) : value;
      return isJsonObject(block) ? fieldsOf(schema.block, block, path) : undefined;
    }
    if (isBlank(value)) return undefined;
    const text = typeof value === 'object' ? undefined : String(value);
    const form = typeof schema === 'string' ? scalarForms[schema] : undefined;
    if (form && !(text !== undefined && form.test(text))) unreadable.push(path.slice(0, -1));
    // The API writes 64-bit numbers as text.
    if (schema === 'number') return Number(text) || undefined;
    if (schema === 'bool') return /^true$/i.test(text ?? '') || undefined;
    if (typeof schema === 'object' && 'list' in schema)
      return itemsIn(value).map((item) => valueOf(schema.list, item, path) ?? null);
    return isJsonObject(value) ? Object.fromEntries(sortedEntries(value)) : value;
  };
  const args = fieldsOf(argumentSchemasOf(`google_pubsub_${kind}`), resource, '');
  const gap = `No argument is known for its ${listed(unknown, 'and')}. Check that the plan leaves that alone, also without "adopt".`;
  const obstacle = unreadable.length > 0 ? `The value of its ${listed(unreadable, 'and')} cannot be read.` : undefined;
  return { args, gaps: unknown.length > 0 ? [gap] : [], obstacle };
}

export function splitPath(path: Json | undefined): { project: string; kind: string; name: string } | undefined {
  const [, project, kind = '', name = ''] =
    /^(?:\/\/pubsub\.googleapis\.com\/)?projects\/([^/]+)\/(topic|subscription|schema|snapshot)s\/([^/]+)$/.exec(
      typeof path === 'string' ? path : '',
    ) ?? [];
  return project === undefined ? undefined : { project, kind, name };
}

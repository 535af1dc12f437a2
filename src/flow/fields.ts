import type { Message } from '../documents/model';
import type { Node } from '../input/nodes';
import type { Value } from '../input/value';
import { branchesOf, isInJsonSchema, type Branch } from '../schemas/branches';
import { schemaOf } from '../schemas/payload';
import { getOrAdd, isDefined } from '../support/collections';
import { quote } from '../support/text';
import type { FieldPath } from './graph';

const mostBranches = 256;

/** What a schema says of one field. */
export interface Field {
  /** The ways that it can be. One without parts is left open by a schema that does not declare the field. */
  readonly branches: readonly Branch[];
  /** The places that rule it out. */
  readonly closed: readonly { readonly parent: Branch; readonly name: string }[];
  readonly isOptional: boolean;
}

export const isDeclared = ({ parts }: Branch): boolean => parts.length > 0;

export const describeField = ({ part, path }: FieldPath): string =>
  `${part === 'body' ? 'field' : 'header'} ${quote(path.join('.'))}`;

/** Filters look into lists, so a list stands for its items. */
function itemBranches(schemas: readonly Value[]): Branch[] | undefined {
  const all = branchesOf(schemas)?.map((branch) => {
    const { types } = branch;
    if (!types?.includes('array')) return [branch];
    const items = types.length === 1 ? branchesOf(branch.keyword('items')) : undefined;
    return items?.some((item) => item.types?.includes('array')) ? undefined : items;
  });
  return all?.every(isDefined) ? all.flat() : undefined;
}

function findField(schema: Value, path: readonly string[]): Field | undefined {
  let branches = itemBranches([schema]);
  let isOptional = false;
  const closed: Field['closed'][number][] = [];
  for (const name of path) {
    const next = branches?.map((parent) => {
      isOptional ||= !parent.required.includes(name);
      if (!parent.forbids(name)) return itemBranches(parent.field(name));
      closed.push({ parent, name });
      return [];
    });
    branches = next?.every(isDefined) ? next.flat() : undefined;
    if (branches && branches.length > mostBranches) return undefined;
  }
  return branches && { branches, closed, isOptional: isOptional || closed.length > 0 };
}

/** Thousands of filters may ask about one field with a long `enum`, of a schema that thousands of messages share. */
const schemas = new WeakMap<Message, Map<FieldPath['part'], Value | undefined>>();
const fields = new WeakMap<Node, Map<string, Field | undefined>>();
const counts = new WeakMap<Node, readonly number[]>();

function jsonSchemaOf(message: Message, part: FieldPath['part']): Value | undefined {
  const known = schemas.get(message) ?? new Map<FieldPath['part'], Value | undefined>();
  schemas.set(message, known);
  if (!known.has(part)) {
    const payload = schemaOf(message.source.silent(), part === 'body' ? 'payload' : 'headers');
    known.set(part, isInJsonSchema(payload) ? payload.schema : undefined);
  }
  return known.get(part);
}

/** Nothing if the schema does not tell. */
export function fieldOf(message: Message | undefined, { part, path }: FieldPath): Field | undefined {
  const schema = message && jsonSchemaOf(message, part);
  if (!schema?.node) return undefined;
  const known = fields.get(schema.node) ?? new Map<string, Field | undefined>();
  fields.set(schema.node, known);
  const key = JSON.stringify(path);
  if (!known.has(key)) known.set(key, findField(schema, path));
  return known.get(key);
}

export const absentField: Field = { branches: [], closed: [], isOptional: true };

const declaredAmong = new WeakMap<readonly Message[], Map<string, boolean>>();

/**
 * An open schema allows any field that it omits. But a sender that declares the field in another of its `messages` to
 * the same topic has said which ones have it.
 */
export function sentFieldOf(
  message: Message | undefined,
  messages: readonly Message[],
  path: FieldPath,
): Field | undefined {
  const field = fieldOf(message, path);
  if (!field || field.branches.some(isDeclared)) return field;
  const known = declaredAmong.get(messages) ?? new Map<string, boolean>();
  declaredAmong.set(messages, known);
  const isDeclaredElsewhere = getOrAdd(known, JSON.stringify([path.part, path.path]), () =>
    messages.some((other) => fieldOf(other, path)?.branches.some(isDeclared)),
  );
  return isDeclaredElsewhere ? absentField : field;
}

/** How many attributes the message has with its required headers alone, and with all that it declares. */
export function attributeCounts(message: Message | undefined): readonly number[] {
  const schema = message && jsonSchemaOf(message, 'attributes');
  if (!schema?.node) return [0];
  if (!counts.has(schema.node)) {
    const all = branchesOf([schema])?.flatMap(({ required, fields: names }) => [
      required.length,
      new Set([...required, ...names]).size,
    ]);
    counts.set(schema.node, [...new Set(all ?? [0])]);
  }
  return counts.get(schema.node) ?? [0];
}

/** The names at the top of its payload, by which messages that have no name are told apart. */
export function outlineOf(message: Message | undefined): string {
  const schema = message && jsonSchemaOf(message, 'body');
  const names = schema && branchesOf([schema])?.flatMap((branch) => branch.fields);
  return JSON.stringify(names?.sort() ?? []);
}

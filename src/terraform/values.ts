import { compareText } from '../support/collections';

export interface Variable {
  readonly name: string;
  readonly description: string;
  readonly sensitive?: boolean;
  /** Default: string. */
  readonly type?: 'string' | 'number' | 'list(string)';
  /** `null` leaves the argument that takes it unset. */
  readonly default?: string | null;
}

/** A resource or data source, as far as a reference to it needs. */
export interface Referent {
  readonly address: string;
  readonly spec: { readonly args: Arguments };
}

export type Part =
  | string
  | { readonly resource: Referent; readonly attribute: string }
  | { readonly variable: Variable }
  | { readonly call: string; readonly args: readonly Argument[] }
  | { readonly code: readonly string[]; readonly args: readonly Argument[]; readonly shownAs: string };

/** What only Terraform can work out. A plain string is always literal text, whatever it holds. */
export class Expression {
  constructor(readonly parts: readonly Part[]) {}
}

/** A nested block. Use a list of them where the provider takes several. Other objects and Maps are attribute values. */
export class Block<Args = Arguments, Keys = keyof Args | number> {
  /** Only for the compiler. By it, a block with a misspelt argument fits nowhere, wherever it was written. */
  declare readonly keys?: Keys;

  constructor(readonly args: Args) {}
}

export type Text = string | Expression;
export type Argument =
  Text | number | boolean | undefined | Block | readonly Argument[] | ReadonlyMap<string, Argument> | Arguments;

/** By the provider's own names. What is `undefined` is left out. */
export interface Arguments {
  readonly [name: string]: Argument;
}

type KeysOf<Args> = Args extends unknown ? keyof Args : never;

export function block<const Args>(args: Args): Block<Args, KeysOf<Args>> {
  return new Block(args);
}

/** Adjacent text is joined in one go, because V8 keeps every piece of a string that grew by `+`. */
function fromParts(parts: readonly Part[]): Text {
  const joined: Part[] = [];
  let start = 0;
  const textUpTo = (end: number): string => (parts.slice(start, end) as string[]).join('');
  parts.forEach((part, index) => {
    if (typeof part === 'string') return;
    joined.push(textUpTo(index), part);
    start = index + 1;
  });
  const rest = textUpTo(parts.length);
  return joined.length === 0 ? rest : new Expression([...joined, rest].filter((part) => part !== ''));
}

export function concat(...texts: Text[]): Text {
  return fromParts(texts.flatMap((text) => (typeof text === 'string' ? text : text.parts)));
}

/** Declared in each stack that uses it. Secrets are variables with `sensitive`. */
export function variable(definition: Variable): Expression {
  return new Expression([{ variable: definition }]);
}

/** A call of one of Terraform's functions. The name is ours, never a document's. */
export function call(name: string, ...args: Argument[]): Expression {
  return new Expression([{ call: name, args }]);
}

/**
 * An expression in Terraform's own syntax, for what no function can do. The code is ours, and each value in it is
 * quoted. Reviews cannot evaluate it, and take it for the text `shownAs`.
 */
export const formula =
  (shownAs: string) =>
  (code: TemplateStringsArray, ...args: Argument[]): Expression =>
    new Expression([{ code, args, shownAs }]);

export type JsonText =
  | Text
  | number
  | boolean
  | null
  | undefined
  | readonly JsonText[]
  | ReadonlyMap<string, JsonText>
  | { readonly [key: string]: JsonText };

export function sortedPairs<V>(
  map: ReadonlyMap<string, V> | Readonly<Record<string, V>>,
): [string, Exclude<V, undefined>][] {
  const pairs = map instanceof Map ? [...(map as ReadonlyMap<string, V>)] : Object.entries(map as Record<string, V>);
  return pairs
    .filter((pair): pair is [string, Exclude<V, undefined>] => pair[1] !== undefined)
    .sort(([left], [right]) => compareText(left, right));
}

/**
 * A JSON document with sorted keys, such as a policy. An expression lands inside a JSON string as it is, which suits
 * ARNs and ids. For one that may hold a quote, such as a secret, use `call('jsonencode', ...)`.
 */
export function json(document: JsonText): Text {
  const parts: Part[] = [];
  const write = (value: JsonText): void => {
    if (value instanceof Expression) {
      parts.push(
        '"',
        ...value.parts.map((part) => (typeof part === 'string' ? JSON.stringify(part).slice(1, -1) : part)),
        '"',
      );
    } else if (Array.isArray(value)) {
      parts.push('[');
      (value as JsonText[]).forEach((item, index) => {
        if (index > 0) parts.push(',');
        write(item);
      });
      parts.push(']');
    } else if (typeof value === 'object' && value !== null) {
      parts.push('{');
      sortedPairs(value as Record<string, JsonText>).forEach(([key, item], index) => {
        parts.push(`${index > 0 ? ',' : ''}${JSON.stringify(key)}:`);
        write(item);
      });
      parts.push('}');
    } else parts.push(JSON.stringify(value ?? null));
  };
  write(document);
  return fromParts(parts);
}

/** The size in bytes that text will have at most, given the largest size of what each reference stands for. */
export function byteLength(text: Text, sizeOf: (part: Exclude<Part, string>) => number): number {
  const parts = typeof text === 'string' ? [text] : text.parts;
  return parts.reduce((sum, part) => sum + (typeof part === 'string' ? Buffer.byteLength(part) : sizeOf(part)), 0);
}

/**
 * Left unset, it leaves its argument to the provider's environment variable, which has the same name in upper case.
 * `terraform validate` needs neither.
 */
export function optionalVariable(name: string, description: string, sensitive?: true): Expression {
  return variable({
    name,
    description: `${description} Default: ${name.toUpperCase()}.`,
    default: null,
    ...(sensitive && { sensitive }),
  });
}

export const optionalSecret = (name: string, description: string): Expression =>
  optionalVariable(name, description, true);

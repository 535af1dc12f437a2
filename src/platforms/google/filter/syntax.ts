import { quote } from '../../../support/text';

export type Condition =
  | { readonly kind: 'has'; readonly key: string }
  | { readonly kind: 'equals' | 'prefix'; readonly key: string; readonly value: string };

export type Expression =
  | Condition
  | { readonly kind: 'not'; readonly operand: Expression }
  | { readonly kind: 'AND' | 'OR'; readonly operands: readonly Expression[] };

export interface Fault {
  /** A clause, such as `mixes AND and OR`. */
  readonly problem: string;
  readonly hint: string;
}

export interface ParsedFilter {
  readonly expression: Expression;
  /** As written, with each run of white space outside strings as one space: a changed byte replaces the subscription. */
  readonly source: string;
}

const mostBytes = 256;

// A dash is part of a key, and NOT before a word.
const tokenPattern = /\s+|"(?:[^"\\]|\\[^])*"|(?<=[.:]\s?)[\w-]+|\w[\w-]*|!=|[^]/gu;
const escapePattern = /\\(?:u[\da-fA-F]{4}|U[\da-fA-F]{8}|[xX][\da-fA-F]{2}|[0-3][0-7]{2}|[^])/g;
const escapes = new Map(Object.entries({ a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' }));

const conditionHint =
  'Write attributes:KEY, attributes.KEY = "VALUE", attributes.KEY != "VALUE" or hasPrefix(attributes.KEY, "VALUE").';

class Refusal extends Error implements Fault {
  constructor(
    readonly problem: string,
    readonly hint: string,
  ) {
    super(problem);
  }
}

function unescaped(escape: string): string {
  const letter = escape.charAt(1);
  const code = /\d/.test(letter) ? parseInt(escape.slice(1), 8) : parseInt(escape.slice(2), 16);
  if (escape.length > 2 && code <= 0x10ffff) return String.fromCodePoint(code);
  const character = '\\"\'`?'.includes(letter) ? letter : escapes.get(letter);
  if (character === undefined) throw new Refusal(`has the unknown escape ${escape}`, 'Write a backslash as \\\\.');
  return character;
}

class Parser {
  private position = 0;

  constructor(private readonly tokens: readonly string[]) {}

  whole(): Expression {
    const expression = this.expression();
    if (this.next !== undefined) this.refuse('AND or OR', 'Join conditions with AND or OR, in upper case.');
    return expression;
  }

  private get next(): string | undefined {
    return this.tokens[this.position];
  }

  private take(token: string): boolean {
    if (this.next !== token) return false;
    this.position++;
    return true;
  }

  private expect(token: string, hint = conditionHint): void {
    if (!this.take(token)) this.refuse(quote(token), hint);
  }

  private refuse(expected: string, hint: string): never {
    const found = this.next === undefined ? 'ends' : `has ${this.next.startsWith('"') ? this.next : quote(this.next)}`;
    throw new Refusal(`${found} where ${expected} belongs`, hint);
  }

  private expression(): Expression {
    const first = this.term();
    const kind = this.next;
    if (kind !== 'AND' && kind !== 'OR') return first;
    const operands = [first];
    while (this.take(kind)) operands.push(this.term());
    if (this.next === 'AND' || this.next === 'OR')
      throw new Refusal('mixes AND and OR', 'Put parentheses round one of the two.');
    return { kind, operands };
  }

  private term(): Expression {
    if (this.take('NOT') || this.take('-')) return { kind: 'not', operand: this.term() };
    if (!this.take('(')) return this.condition();
    const inner = this.expression();
    this.expect(')', 'Close each parenthesis, and join conditions with AND or OR, in upper case.');
    return inner;
  }

  private condition(): Expression {
    const isPrefix = this.take('hasPrefix');
    if (isPrefix) this.expect('(');
    this.expect('attributes', `A filter sees only attributes, never the data. ${conditionHint}`);
    if (!isPrefix && this.take(':')) return { kind: 'has', key: this.key() };
    this.expect('.');
    const key = this.key();
    if (isPrefix) {
      this.expect(',');
      const value = this.string();
      this.expect(')');
      return { kind: 'prefix', key, value };
    }
    if (this.take('!=')) return { kind: 'not', operand: { kind: 'equals', key, value: this.string() } };
    if (!this.take('='))
      this.refuse(
        '= or !=',
        'There is no other comparison. Put a key that holds more than letters, digits, _ and - in double quotes.',
      );
    return { kind: 'equals', key, value: this.string() };
  }

  private key(): string {
    const { next = '' } = this;
    return /^[\w-]+$/.test(next) && this.take(next) ? next : this.string('a key');
  }

  private string(expected = 'a value'): string {
    const { next = '' } = this;
    if (next.length < 2 || !next.startsWith('"')) this.refuse(`${expected} in double quotes`, conditionHint);
    if (next.includes('\n')) throw new Refusal('has a line break in a string', 'Write it as \\n.');
    this.position++;
    return next.slice(1, -1).replace(escapePattern, unescaped);
  }
}

export function parseFilter(text: string): ParsedFilter | Fault {
  const tooLong = (length: number): Fault => ({
    problem: `is ${length} bytes long, and Pub/Sub allows ${mostBytes}`,
    hint: 'Shorten it, for instance with hasPrefix, or have senders set one attribute to filter on.',
  });
  if (text.length > 16 * mostBytes) return tooLong(Buffer.byteLength(text));
  const tokens = (text.trim().match(tokenPattern) ?? []).map((token) => (/^\s/.test(token) ? ' ' : token));
  const source = tokens.join('');
  if (Buffer.byteLength(source) > mostBytes) return tooLong(Buffer.byteLength(source));
  try {
    return { source, expression: new Parser(tokens.filter((token) => token !== ' ')).whole() };
  } catch (error) {
    if (error instanceof Refusal) return { problem: error.problem, hint: error.hint };
    throw error;
  }
}

const keyText = (key: string): string => (/^[\w-]+$/.test(key) ? key : JSON.stringify(key));

/** One spelling for each expression. */
export function printFilter(expression: Expression, isOperand = false): string {
  switch (expression.kind) {
    case 'has':
      return `attributes:${keyText(expression.key)}`;
    case 'equals':
      return `attributes.${keyText(expression.key)} = ${JSON.stringify(expression.value)}`;
    case 'prefix':
      return `hasPrefix(attributes.${keyText(expression.key)}, ${JSON.stringify(expression.value)})`;
    case 'not': {
      const { operand } = expression;
      if (operand.kind === 'equals') return `attributes.${keyText(operand.key)} != ${JSON.stringify(operand.value)}`;
      return `NOT ${printFilter(operand, true)}`;
    }
    default: {
      const text = expression.operands.map((operand) => printFilter(operand, true)).join(` ${expression.kind} `);
      return isOperand ? `(${text})` : text;
    }
  }
}

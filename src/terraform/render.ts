import { escapeKey, escapeText, escapeTextBeforeExpression, quoteTemplate } from './escape';
import {
  Block,
  Expression,
  concat,
  sortedPairs,
  type Argument,
  type Arguments,
  type Part,
  type Referent,
  type Text,
  type Variable,
} from './values';

/** An argument in Terraform's JSON syntax, in which every string is a template. */
export type Rendered = string | number | boolean | Block<RenderedArguments> | readonly Rendered[] | RenderedArguments;
export interface RenderedArguments {
  readonly [name: string]: Rendered;
}

/** The stack that an argument is written into. */
export interface Surroundings {
  /** Nothing if the stack can refer to the resource itself, else what stands for that attribute there. */
  substitute(resource: Referent, attribute: string): Argument;
  declare(variable: Variable): void;
}

export class Renderer {
  constructor(private readonly surroundings: Surroundings) {}

  arguments(args: Arguments): RenderedArguments {
    return Object.fromEntries(sortedPairs(args).map(([name, value]) => [name, this.value(value)]));
  }

  value(value: Exclude<Argument, undefined>): Rendered {
    if (typeof value === 'string' || value instanceof Expression) return this.text(value);
    if (typeof value !== 'object') return value;
    if (value instanceof Block) return new Block(this.arguments(value.args));
    if (Array.isArray(value))
      return (value as Argument[]).flatMap((item) => (item === undefined ? [] : [this.value(item)]));
    return Object.fromEntries(sortedPairs(value as Arguments).map(([key, item]) => [escapeKey(key), this.value(item)]));
  }

  text(text: Text): string {
    const local = this.localized(text);
    if (typeof local === 'string') return escapeText(local);
    return local.parts
      .map((part, index) => {
        if (typeof part !== 'string') return `\${${this.term(part)}}`;
        return index + 1 < local.parts.length ? escapeTextBeforeExpression(part) : escapeText(part);
      })
      .join('');
  }

  /** With each reference that this stack cannot make replaced by what stands for it. */
  private localized(text: Text): Text {
    if (typeof text === 'string') return text;
    const pieces = text.parts.map((part): Text => {
      if (typeof part === 'string') return part;
      const substitute = 'resource' in part ? this.surroundings.substitute(part.resource, part.attribute) : undefined;
      if (substitute === undefined) return new Expression([part]);
      return substitute instanceof Expression ? this.localized(substitute) : String(substitute);
    });
    return concat(...pieces);
  }

  private term(part: Exclude<Part, string>): string {
    if ('resource' in part) return `${part.resource.address}.${part.attribute}`;
    if ('call' in part) return `${part.call}(${part.args.map((argument) => this.operand(argument)).join(', ')})`;
    if ('code' in part)
      return part.code.map((code, index) => (index > 0 ? this.operand(part.args[index - 1]) : '') + code).join('');
    this.surroundings.declare(part.variable);
    return `var.${part.variable.name}`;
  }

  private operand(value: Argument): string {
    if (typeof value === 'string' || value instanceof Expression) {
      const local = this.localized(value);
      const [only, second] = typeof local === 'string' ? [] : local.parts;
      return only && !second && typeof only !== 'string' ? this.term(only) : quoteTemplate(this.text(local));
    }
    if (typeof value !== 'object') return String(value ?? null);
    if (Array.isArray(value)) return `[${(value as Argument[]).map((item) => this.operand(item)).join(', ')}]`;
    const pairs = sortedPairs(value instanceof Block ? value.args : (value as Arguments));
    return `{${pairs.map(([key, item]) => `${this.operand(key)} = ${this.operand(item)}`).join(', ')}}`;
  }
}

/** As it stands in a `.tf.json` file, where a block looks like any other object. */
export function withoutBlocks(value: Rendered | undefined): unknown {
  if (typeof value !== 'object') return value;
  if (Array.isArray(value)) return (value as Rendered[]).map(withoutBlocks);
  const entries = Object.entries<Rendered | undefined>(
    value instanceof Block ? value.args : (value as RenderedArguments),
  );
  return Object.fromEntries(entries.map(([key, item]) => [key, withoutBlocks(item)]));
}

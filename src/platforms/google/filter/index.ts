import type { FieldTest, Filter, TracedMessage } from '../../../flow/graph';
import { sortedUnique } from '../../../support/collections';
import { stableJson, type Json } from '../../../support/json';
import { listed, quote } from '../../../support/text';
import { conditionsIn, evaluate, isContradiction, literalsIn, meets } from './logic';
import { parseFilter, printFilter, type Expression } from './syntax';

/** Every attribute is text to Pub/Sub. */
const asAttribute = (value: Json): string => (typeof value === 'string' ? value : stableJson(value));

/** Evaluates a subscription's filter. */
export class PubSubFilter implements Filter {
  readonly text: string;

  private constructor(private readonly expression: Expression) {
    this.text = printFilter(expression);
  }

  /** Nothing for text that is no filter. */
  static from(source: unknown): PubSubFilter | undefined {
    const parsed = typeof source === 'string' ? parseFilter(source) : undefined;
    return parsed && 'expression' in parsed ? new PubSubFilter(parsed.expression) : undefined;
  }

  get passesNothing(): boolean {
    return isContradiction(this.expression);
  }

  stops({ attributes }: TracedMessage): string | undefined {
    const lookup = (key: string): string | null => {
      const value = attributes.get(key);
      return value === undefined ? null : asAttribute(value);
    };
    const culpritIn = (expression: Expression): Expression | undefined =>
      expression.kind === 'AND'
        ? expression.operands.map(culpritIn).find(Boolean)
        : evaluate(expression, lookup)
          ? undefined
          : expression;
    const culprit = culpritIn(this.expression);
    if (!culprit) return undefined;
    const found = sortedUnique(conditionsIn(culprit).map(({ key }) => key)).map((key) => {
      const value = lookup(key);
      return `${key} is ${value === null ? 'missing' : quote(value)}`;
    });
    return `${listed(found, 'and')}, and the filter wants ${printFilter(culprit)}`;
  }

  covers(other: Filter): boolean {
    if (!(other instanceof PubSubFilter)) return false;
    return (
      other.text === this.text ||
      isContradiction({ kind: 'AND', operands: [other.expression, { kind: 'not', operand: this.expression }] })
    );
  }

  tests(): FieldTest[] {
    return literalsIn(this.expression).map(({ condition, holds }) => ({
      part: 'attributes',
      path: [condition.key],
      accepts: (value) => meets(condition, asAttribute(value)) === holds,
      samples:
        'value' in condition ? [condition.value, ...(condition.kind === 'prefix' ? [`${condition.value}…`] : [])] : [],
      demand: holds ? { values: condition.kind === 'equals' ? [condition.value] : [] } : undefined,
    }));
  }
}

import { isIP } from 'node:net';
import { codes } from '../../../diagnostics/codes';
import { nearest } from '../../../diagnostics/nearest';
import type { Value } from '../../../input/value';
import { flag } from '../../../shapes';
import { isDefined, sortedBy } from '../../../support/collections';
import { isJsonObject, stableJson, type Json, type JsonObject } from '../../../support/json';
import { listed, quote } from '../../../support/text';
import { awsCodes } from '../codes';

export type FilterScope = 'MessageAttributes' | 'MessageBody';

const textOperators = ['prefix', 'suffix', 'equals-ignore-case', 'wildcard'];
const operators = [...textOperators, 'anything-but', 'numeric', 'exists', 'cidr'];

function refuse(value: Value, message: string, hint: string): undefined {
  value.report(awsCodes['invalid-filter-policy'], value.at, message, hint);
  return undefined;
}

function inRange(value: Value, number: number): number | undefined {
  if (Math.abs(number) <= 1e9) return number;
  value.report(
    awsCodes['filter-policy-limit'],
    value.at,
    `SNS compares numbers only from -10^9 to 10^9, not ${value.text}.`,
    'If it is an id, put it in quotes.',
  );
  return undefined;
}

function readLiteral(value: Value): Json | undefined {
  const { node } = value;
  if (node?.kind !== 'scalar')
    return refuse(
      value,
      `A value of ${quote(value.key)} is a list or a mapping.`,
      'Write a text, a number, true, false or null.',
    );
  // Digits with a leading zero are an id, and JSON has no number that is written so.
  if (typeof node.value !== 'number' || !/^-?(0|[1-9]\d*)(\.\d+)?(e[-+]?\d+)?$/i.test(node.text))
    return typeof node.value === 'number' ? node.text : node.value;
  return inRange(value, node.value);
}

function readNumeric(operand: Value): Json | undefined {
  const items = operand.items();
  const signs = items.filter((_, index) => index % 2 === 0).map((item) => item.text ?? '');
  const numbers = items
    .filter((_, index) => index % 2 === 1)
    .map((item) => (item.text?.trim() ? Number(item.text) : NaN));
  const isWellFormed =
    /^(=|[<>]=?|>=? <=?)$/.test(signs.join(' ')) && signs.length === numbers.length && !numbers.some(Number.isNaN);
  if (!isWellFormed)
    return refuse(
      operand,
      '"numeric" takes one comparison, or a lower bound and then an upper one.',
      'Write, for instance, [">", 0, "<=", 100].',
    );
  if ((numbers[0] ?? 0) >= (numbers[1] ?? Infinity))
    return refuse(operand, 'The lower bound is not below the upper one.', 'Swap the numbers.');
  return numbers.flatMap((number, index) => [
    signs[index] ?? '',
    inRange(items[index * 2 + 1] ?? operand, number) ?? 0,
  ]);
}

function readCidr(operand: Value): Json | undefined {
  const [, address = '', bits] = /^([^/]+)\/(\d{1,3})$/.exec(operand.text ?? '') ?? [];
  if (isIP(address) !== 0 && Number(bits) <= (isIP(address) === 4 ? 32 : 128)) return operand.text;
  return refuse(operand, '"cidr" takes a range of IP addresses.', 'Write, for instance, 10.0.0.0/24.');
}

/** Distinct and in a fixed order: the order of alternatives means nothing. */
function alternatives(values: readonly (Json | undefined)[]): Json[] {
  return sortedBy(new Map(values.filter(isDefined).map((value) => [stableJson(value), value])), ([json]) => json).map(
    ([, value]) => value,
  );
}

function readOperand(operand: Value): Json | undefined {
  const { key } = operand;
  if (textOperators.includes(key))
    return (
      operand.text ||
      refuse(operand, `${quote(key)} takes one text.`, 'To match several texts, repeat the operator in the list.')
    );
  if (key === 'numeric') return readNumeric(operand);
  if (key === 'cidr') return readCidr(operand);
  if (key === 'exists')
    return operand.exists ? flag.read(operand) : refuse(operand, '"exists" has no value.', 'Write true or false.');
  if (key !== 'anything-but') {
    const match = nearest(key, operators);
    const hint = match ? `Did you mean ${quote(match)}?` : `The known ones are ${listed(operators, 'and')}.`;
    operand.report(
      awsCodes['unknown-filter-operator'],
      operand.keyAt,
      `${quote(key)} is not a known filter operator. SNS may refuse it.`,
      hint,
    );
    return operand.toJson();
  }
  if (operand.kind === 'map') {
    const [inner] = operand.entries();
    return inner && !textOperators.includes(inner.key)
      ? refuse(inner, `"anything-but" cannot hold ${quote(inner.key)}.`, 'Use values, a prefix or a suffix.')
      : readOperator(operand);
  }
  if (operand.kind !== 'list') return readLiteral(operand);
  return operand.items().length > 0
    ? alternatives(operand.items().map(readLiteral))
    : refuse(operand, '"anything-but" has no values.', 'List at least one.');
}

function readOperator(value: Value): Json | undefined {
  const [operand, another] = value.entries();
  if (!operand || another)
    return refuse(
      value,
      `A condition on ${quote(value.key)} must have exactly one operator.`,
      'Give each operator its own item of a list. Any one of them then lets a message pass.',
    );
  const read = readOperand(operand);
  return read === undefined ? undefined : { [operand.key]: read };
}

/** `{ prefix: a }` is an operator, and `{ prefix: [a] }` a field of the body that happens to be called so. */
function isOperator(value: Value): boolean {
  const children = value.entries();
  const takesAnyKind = (key: string): boolean => key === 'anything-but' || key === 'numeric';
  return (
    children.length > 0 &&
    children.every(({ key, kind }) => operators.includes(key) && (takesAnyKind(key) || kind === 'scalar'))
  );
}

function readField(value: Value, scope: FilterScope): Json | undefined {
  if (value.key === '$or') {
    const branches = value.items();
    if (branches.length < 2 || branches.some(({ kind }) => kind !== 'map'))
      return refuse(value, '"$or" takes a list of at least two policies.', 'Add a branch, or drop the "$or".');
    return alternatives(branches.map((branch) => readFields(branch, scope)));
  }
  if (value.kind === 'map' && !isOperator(value)) {
    if (scope === 'MessageBody') return readFields(value, scope);
    const operator = nearest(value.entries()[0]?.key ?? '', operators);
    const hint = `${operator ? `Did you mean the operator ${quote(operator)}? If not, set` : 'Set'} filterPolicyScope to MessageBody.`;
    return refuse(value, `${quote(value.key)} has nested fields, which attributes cannot have.`, hint);
  }
  const conditions = value.kind === 'list' ? value.items() : [value];
  if (conditions.length === 0)
    return refuse(value, `${quote(value.key)} has an empty list.`, 'List a value, or remove the key.');
  return alternatives(
    conditions.map((condition) => (condition.kind === 'map' ? readOperator(condition) : readLiteral(condition))),
  );
}

function readFields(value: Value, scope: FilterScope): JsonObject | undefined {
  if (value.entries().length === 0)
    return refuse(value, `${quote(value.key)} names no field.`, 'Add a field, or remove it.');
  return Object.fromEntries(value.entries().map((child) => [child.key, readField(child, scope)]));
}

/** How SNS counts: the alternatives of each field times its depth, all multiplied, and the branches of `$or` added. */
function measure(policy: JsonObject, depth = 1): { combinations: number; leaves: number } {
  let combinations = 1;
  let leaves = 0;
  for (const [key, value] of Object.entries(policy)) {
    const list = Array.isArray(value) ? (value as Json[]) : [];
    const parts =
      key === '$or'
        ? list.filter(isJsonObject).map((branch) => measure(branch, depth))
        : [isJsonObject(value) ? measure(value, depth + 1) : { combinations: list.length * depth, leaves: 1 }];
    combinations *= parts.reduce((sum, part) => sum + part.combinations, 0);
    leaves += parts.reduce((most, part) => Math.max(most, part.leaves), 0);
  }
  return { combinations, leaves };
}

/** The filter as it is written, which may differ from the one that was read only in the order of its lists. */
export function inWrittenOrder(filter: JsonObject, written: Value): JsonObject | undefined {
  const unordered = (value: Json | undefined): Json | undefined => {
    if (Array.isArray(value)) return alternatives((value as Json[]).map(unordered));
    if (!isJsonObject(value)) return value;
    return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, unordered(inner)]));
  };
  const asWritten = written.toJson();
  if (isJsonObject(asWritten) && stableJson(unordered(asWritten)) === stableJson(unordered(filter))) return asWritten;
  const hint = 'Put each value in a list and digits in quotes, or remove filterAsWritten.';
  return refuse(written, 'SNS does not take this filter as it is written.', hint);
}

function checkLimits(value: Value, policy: JsonObject): void {
  const { combinations, leaves } = measure(policy);
  // Evaluating a filter goes through its combinations.
  value.reader.budget.spend(value.at, combinations > 150 ? combinations * 10 : combinations / 10);
  const keys = Object.keys(policy).filter((key) => key !== '$or').length;
  const report = (amount: string, limit: string | number, severity?: 'warning'): void =>
    value.report(
      awsCodes['filter-policy-limit'],
      value.at,
      `The filter policy has ${amount}, and SNS allows ${limit}.`,
      'Use fewer conditions in the filter, and let the consumer discard the other messages.',
      { severity },
    );
  if (keys > 5) report(`${keys} keys`, 5);
  else if (leaves > 5) report(`${leaves} keys if nested ones count`, 5, 'warning');
  if (combinations > 150) report(`${combinations} combinations of values`, 150);
  if (Buffer.byteLength(JSON.stringify(policy)) > 256 * 1024) report('too many bytes', '256 KB');
}

/** A filter policy in the only form that SNS takes, from any of the published ones. Nothing if it is empty. */
export function readFilterPolicy(written: Value, scope: FilterScope): JsonObject | undefined {
  // Expanding it first bounds its size, and ends any recursion.
  if (written.toJson() === undefined) return undefined;
  if (written.kind !== 'map')
    return refuse(
      written,
      'A filter policy must be a mapping of fields to values.',
      'Write, for instance, { status: [paid] }.',
    );
  const wrapper = written.get('attributes');
  const isWrapped =
    scope === 'MessageAttributes' && written.entries().length === 1 && wrapper.kind === 'map' && !isOperator(wrapper);
  if (isWrapped) {
    written.report(
      codes['other-spelling'],
      wrapper.keyAt,
      'The "attributes" level of a filter policy is an older form, and was left out.',
      'Write the fields directly under filterPolicy.',
    );
  }
  const value = isWrapped ? wrapper : written;
  const policy = value.entries().length === 0 ? undefined : readFields(value, scope);
  if (policy) checkLimits(written, policy);
  return policy;
}

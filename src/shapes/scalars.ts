import { codes } from '../diagnostics/codes';
import { suggest } from '../diagnostics/nearest';
import type { Value } from '../input/value';
import type { Json } from '../support/json';
import { listed, quote } from '../support/text';
import { refined, reportInvalid, shape, type Shape } from './shape';

/** Any scalar, as it was typed. */
export const text: Shape<string> = shape({ type: ['string', 'number', 'boolean'] }, (value) => {
  if (value.text !== undefined) return value.text;
  const hint = value.kind === 'map' ? 'Write text. A value that starts with { needs quotes.' : undefined;
  return reportInvalid(value, 'text', hint);
});

export function matching(pattern: RegExp, expected: string): Shape<string> {
  return refined(text, (read, value) => (pattern.test(read) ? read : reportInvalid(value, expected)));
}

export const flag: Shape<boolean> = shape({ type: 'boolean' }, (value) => {
  const word = value.text?.trim().toLowerCase() ?? '';
  if (['true', 'yes', 'on'].includes(word)) return true;
  if (['false', 'no', 'off'].includes(word)) return false;
  return reportInvalid(value, 'true or false');
});

export interface Range {
  readonly min?: number;
  readonly max?: number;
  /** Such as `seconds`. */
  readonly unit?: string;
}

export function integer({ min = 0, max = Number.MAX_SAFE_INTEGER, unit }: Range = {}): Shape<number> {
  const isBounded = max < Number.MAX_SAFE_INTEGER;
  const allowed = `${isBounded ? `${min} to ${max}` : `${min} or more`}${unit ? ` ${unit}` : ''}`;
  return shape({ type: 'integer', minimum: min, maximum: isBounded ? max : undefined }, (value) => {
    const digits = value.text?.trim() ?? '';
    const number = /^[-+]?\d+(\.\d+)?(e[-+]?\d+)?$/i.test(digits) ? Number(digits) : NaN;
    if (!Number.isInteger(number)) return reportInvalid(value, `a whole number${unit ? ` of ${unit}` : ''}`);
    if (number >= min && number <= max) return number;
    value.report(
      codes['out-of-range'],
      value.at,
      `${quote(value.key)} is ${digits}, outside ${allowed}.`,
      `Use ${allowed}.`,
    );
    return undefined;
  });
}

/** One of the choices, in any letter case and with or without `-` and `_`. */
export function oneOf<const Choice extends string>(...choices: Choice[]): Shape<Choice> {
  const fold = (word: string): string => word.trim().toLowerCase().replace(/[-_]/g, '');
  const byFolded = new Map(choices.map((choice) => [fold(choice), choice]));
  return shape(
    { enum: choices },
    (value) =>
      byFolded.get(fold(value.text ?? '')) ?? reportInvalid(value, listed(choices), suggest(value.text ?? '', choices)),
  );
}

/** Passes the value through unchecked, for the caller to read if it needs to. */
export const unread: Shape<Value> = {
  schema: {},
  read: (value) => (value.isBlank ? undefined : value),
};

export const anyJson: Shape<Json> = shape({}, (value) => value.toJson());

/** A name, or `true` for the one that is derived, or `false` for none. */
export const flagOrText: Shape<string | boolean> = shape(
  { type: ['boolean', 'string'] },
  (value) => flag.read(value.silent()) ?? text.read(value),
);

/** Generators write `""` for what is not set. */
export const filled: Shape<string> = refined(text, (written) => (written.trim() === '' ? undefined : written));

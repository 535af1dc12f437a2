import { codes } from '../../diagnostics/codes';
import { described, reportInvalid, shape, type Shape } from '../../shapes';
import { quote } from '../../support/text';

export const day = 86_400;
export const longestRetention = 31 * day;
export const defaultRetention = 7 * day;

const units = new Map([
  ['', 1],
  ['s', 1],
  ['m', 60],
  ['h', 3600],
  ['d', day],
]);

/** Of `600s` as the API writes it, and of `600`, `10m`, `2h` or `7d`. */
export function secondsOf(text: string): number | undefined {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?) ?([smhd]?)$/.exec(text.trim().toLowerCase()) ?? [];
  return amount === undefined ? undefined : Number(amount) * (units.get(unit) ?? 1);
}

/** In seconds, rounded up to whole ones unless `perSecond` asks for finer steps: the provider compares most as text. */
export function duration(min: number, max: number, perSecond = 1): Shape<number> {
  return shape({ type: ['string', 'number'] }, (value) => {
    const seconds = secondsOf(value.text ?? '');
    if (seconds === undefined) return reportInvalid(value, 'a duration such as 600s, 10m or 7d');
    if (seconds >= min && seconds <= max) return Math.ceil(Number((seconds * perSecond).toFixed(6))) / perSecond;
    const allowed = `${min}s to ${max}s${max > day ? ` (${max / day} days)` : ''}`;
    value.report(
      codes['out-of-range'],
      value.at,
      `${quote(value.key)} is ${value.text}, outside ${allowed}.`,
      `Use ${allowed}.`,
    );
    return undefined;
  });
}

const idleTime = duration(day, 10_000 * 365 * day);

export const expiry = shape<number | 'never'>(idleTime.schema, (value) =>
  value.text?.trim().toLowerCase() === 'never' ? 'never' : idleTime.read(value),
);

const backoff = duration(0, 600, 1000);

export const backoffFields = {
  minimumBackoff: described('0s to 600s. Default: 10s.', backoff),
  maximumBackoff: described('0s to 600s. Default: 600s.', backoff),
};

export const asDuration = (seconds: number | undefined): string | undefined =>
  seconds === undefined ? undefined : `${seconds}s`;

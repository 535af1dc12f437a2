import type { Position } from '../../diagnostics/position';
import { LimitExceeded } from '../../input/limits';
import type { NameRule } from '../../model/names';

export const queueNames: NameRule = {
  noun: 'Solace queue',
  illegal: /[*?'<>&;\p{Cc}\p{Cs}]/u,
  maxLength: 200,
  alphabet: "any printable characters but * ? ' < > & ;",
  problem: (name) =>
    name.startsWith('#') && name !== '#DEAD_MSG_QUEUE' ? 'starts with "#", which is reserved' : undefined,
  mend: (name) => name.replace(/^#+/, ''),
};

export const profileNames: NameRule = {
  noun: 'ACL profile',
  illegal: /[^\w-]/u,
  maxLength: 32,
  alphabet: 'letters, digits, _ and -',
};

const maxProduct = 100_000;

type Count = readonly [count: number, noun: string];

/** For two lists of a document of which each pair costs work. */
export function checkProduct(at: Position, left: Count, right: Count): void {
  if (left[0] * right[0] <= maxProduct) return;
  const message = `${left.join(' ')} times ${right.join(' ')} make more than ${maxProduct} combinations.`;
  throw new LimitExceeded(at, message, 'Shorten one of the two lists.');
}

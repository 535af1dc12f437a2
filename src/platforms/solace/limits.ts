import type { Position } from '../../diagnostics/position';
import { LimitExceeded } from '../../input/limits';

const maxProduct = 100_000;

type Count = readonly [count: number, noun: string];

/** For two lists of a document of which each pair costs work. */
export function checkProduct(at: Position, left: Count, right: Count): void {
  if (left[0] * right[0] <= maxProduct) return;
  const message = `${left.join(' ')} times ${right.join(' ')} are more than ${maxProduct} pairs.`;
  throw new LimitExceeded(at, message, 'Use fewer of either.');
}

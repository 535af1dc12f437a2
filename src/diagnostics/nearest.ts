import { distance } from 'fastest-levenshtein';
import { sortedUnique } from '../support/collections';
import { listed, quote } from '../support/text';

const comparable = (text: string): string =>
  text
    .slice(0, 100)
    .toLowerCase()
    .replace(/[-_. ]/g, '');

/** The candidate that the text is most likely a slip for, if any is close. */
export function nearest(text: string, candidates: Iterable<string>): string | undefined {
  const wanted = comparable(text);
  let best: { candidate: string; edits: number } | undefined;
  for (const candidate of candidates) {
    const known = comparable(candidate);
    const edits = distance(wanted, known);
    const [shorter, longer] = wanted.length < known.length ? [wanted, known] : [known, wanted];
    const close = edits <= Math.max(2, longer.length * 0.4) || (shorter.length >= 3 && longer.includes(shorter));
    if (close && (!best || edits < best.edits || (edits === best.edits && candidate < best.candidate))) {
      best = { candidate, edits };
    }
  }
  return best?.candidate;
}

/** A hint that names the nearest candidate, else all of them, else `otherwise`. */
export function suggest(
  text: string,
  candidates: Iterable<string>,
  otherwise = 'There is none at all. Add what it names, or remove it.',
): string {
  const known = [...candidates];
  const match = nearest(text, known);
  if (match !== undefined) return `Did you mean ${quote(match)}?`;
  return known.length > 0 ? `Use ${listed(sortedUnique(known).map(quote))}.` : otherwise;
}

/** For an unknown key that is known in another place: `move` says where, and only a near miss here is more likely. */
export function suggestOrMove(
  key: string,
  known: readonly string[],
  move: string | undefined,
  otherwise?: string,
): string {
  const match = nearest(key, known);
  const isNearMiss = match !== undefined && distance(comparable(key), comparable(match)) <= 1;
  if (move !== undefined && !isNearMiss) return move;
  return match === undefined && otherwise !== undefined ? otherwise : suggest(key, known);
}

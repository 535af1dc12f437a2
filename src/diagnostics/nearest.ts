import { distance } from 'fastest-levenshtein';
import { sortedUnique } from '../support/collections';
import { listed, quote } from '../support/text';

const comparable = (text: string): string =>
  text
    .slice(0, 100)
    .toLowerCase()
    .replace(/[-_. ]/g, '');

/** The candidate of which the text is most likely a misspelling, if any is close. */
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
  otherwise = 'None is defined. Define it, or remove this name.',
): string {
  const known = [...candidates];
  const match = nearest(text, known);
  if (match !== undefined) return `Did you mean ${quote(match)}?`;
  return known.length > 0 ? `Use ${listed(sortedUnique(known).map(quote))}.` : otherwise;
}

/**
 * The hint for a key that belongs in another place. It is `move`, unless the key is one letter from a key
 * known here.
 */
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

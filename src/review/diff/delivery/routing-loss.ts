import type { Effort } from '../../../flow/effort';
import type { Filter } from '../../../flow/graph';
import { aspectsOf, costOf, messagesOf, Samples, takes } from '../../../flow/samples';
import type { Aspect, Sample, SampleMessage } from '../../../flow/samples';
import type { Sending } from '../../../flow/sendings';
import type { Way } from '../../../flow/ways';
import { narrows } from '../../assess';

/** A message that took a way, and takes none of those that follow it. */
export interface RoutingLoss {
  /** Absent if none was found, and it cannot be shown that there is none. */
  readonly witness?: { readonly aspects: readonly Aspect[]; readonly sample: Sample; readonly message: SampleMessage };
  /** What the witness has that no document says is sent. */
  readonly guessed: readonly Aspect[];
}

/** Samples say nothing about a filter that does not tell what it looks at. */
const isOpaque = (filter: Filter): boolean => !filter.tests && !filter.keys;

const covers = (wide: Way, narrow: Way): boolean =>
  wide.mostAttributes >= narrow.mostAttributes &&
  wide.filters.every((filter) => [undefined, ...narrow.filters].some((other) => !narrows(other, filter)));

/** Looks for a message of this kind that takes the old way and none of the new, and for a documented one first. */
export function routingLoss(
  sending: Sending,
  old: Way,
  current: readonly Way[],
  effort: Effort,
): RoutingLoss | undefined {
  const cost = costOf([old, ...current]);
  if (!effort.spend(cost)) return { guessed: [] };
  const samples = new Samples(sending, aspectsOf([old, ...current], [old]), effort);
  const { aspects, ranges } = samples;
  const open = current.filter((way) =>
    way.filters.filter(isOpaque).every((filter) => old.filters.some((other) => !narrows(other, filter))),
  );
  let loss: RoutingLoss | undefined;
  for (const sample of samples.each(cost)) {
    const message = messagesOf(aspects, sample).find((one) => takes(old, one) && !open.some((way) => takes(way, one)));
    if (!message) continue;
    const guessed = aspects.filter((_, index) => ranges[index]?.isGuess(sample[index]));
    if (!loss || guessed.length < loss.guessed.length) loss = { witness: { aspects, sample, message }, guessed };
    if (guessed.length === 0 || !sending.edge) break;
  }
  if (loss || samples.isWhole) return loss;
  return effort.spend(cost * cost) && current.some((way) => covers(way, old)) ? undefined : { guessed: [] };
}

import { outlineOf } from '../../../flow/fields';
import type { Sending } from '../../../flow/sendings';
import { groupBy } from '../../../support/collections';

/** What a row of the base's table has become. */
export interface Succession {
  /** All of these take its place. */
  readonly successors: readonly Sending[];
  /** It is gone, and others send a message of that name to the same place, as they did before. */
  readonly standIns: readonly Sending[];
}

/** With more pairs than this, rows are paired in their order. */
const mostPairs = 400;
const mostStandIns = 8;

type Trait = (sending: Sending) => unknown;

const sender: Trait = ({ edge }) => edge?.from.name;
const place: Trait = ({ node, keys }) => [node.id, keys.text];
const node: Trait = (sending) => sending.node.id;
const channel: Trait = (sending) => sending.channel?.key;
const name: Trait = ({ message }) => message?.name;
const outline: Trait = ({ message }) => outlineOf(message);

/** What two rows must have in common to be the same, from the surest down. Messages in 2.x often have no name. */
const likenesses: readonly (readonly Trait[])[] = [
  [sender, place, name],
  [place, name],
  [sender, place, outline],
  [sender, place],
  [sender, channel, name],
  [sender, node, name],
  [sender, name],
  [sender, channel],
  [sender, node, outline],
  [place],
];

const identity = (traits: readonly Trait[], sending: Sending): string =>
  JSON.stringify(traits.map((trait) => trait(sending)));

function sharedEnds(left: string, right: string): number {
  const most = Math.min(left.length, right.length);
  let [start, end] = [0, 0];
  while (start < most && left[start] === right[start]) start++;
  while (start + end < most && left.at(-1 - end) === right.at(-1 - end)) end++;
  return start + end;
}

/** Each with the one that is most like it. */
function paired(gone: readonly Sending[], come: readonly Sending[]): [Sending, Sending][] {
  const pairs = gone.length * come.length;
  if (pairs === 1 || pairs > mostPairs)
    return gone.flatMap((one, index): [Sending, Sending][] => (come[index] ? [[one, come[index]]] : []));
  const label = (sending: Sending): string => `${sending.node.name} ${sending.keys.text}`;
  const score = (was: Sending, is: Sending): number =>
    sharedEnds(label(was), label(is)) + sharedEnds(outlineOf(was.message), outlineOf(is.message));
  const taken = new Set<Sending>();
  return gone
    .flatMap((was) => come.map((is) => ({ was, is, score: score(was, is) })))
    .sort((left, right) => right.score - left.score)
    .filter(({ was, is }) => !taken.has(was) && !taken.has(is) && taken.add(was).add(is))
    .map(({ was, is }) => [was, is]);
}

/** Follows each kind of message through renames of its sender, its address, its key and itself. */
export function successionsOf(base: readonly Sending[], head: readonly Sending[]): Map<Sending, Succession> {
  const found = new Map<Sending, Succession>();
  const unclaimed = new Set(head);
  for (const traits of likenesses) {
    const come = groupBy(unclaimed, (one) => identity(traits, one));
    const open = come.size === 0 ? [] : base.filter((one) => !found.has(one));
    for (const [id, gone] of groupBy(open, (one) => identity(traits, one))) {
      const candidates = come.get(id) ?? [];
      // One message that goes to several new keys was split among them.
      const isSplit = gone.length === 1 && traits.includes(name) && !traits.includes(place) && gone[0]?.message;
      for (const [was, is] of paired(gone, candidates)) {
        const successors = isSplit ? candidates : [is];
        found.set(was, { successors, standIns: [] });
        for (const successor of successors) unclaimed.delete(successor);
      }
    }
  }
  const orphans = base.filter((one) => !found.has(one));
  const others = groupBy(orphans.length > 0 ? head : [], (one) => identity([place, name, outline], one));
  for (const one of orphans) {
    const standIns = others.get(identity([place, name, outline], one))?.slice(0, mostStandIns) ?? [];
    found.set(one, { successors: [], standIns });
  }
  return found;
}

import type { Position } from '../diagnostics/position';
import { placeOf, type Placed, type PlacedList } from '../shapes';
import type { Channel } from './model';

/** Text with the place where it stands. */
export interface WrittenName {
  readonly text: string;
  readonly at: Position;
}

/** The text under a key of what a shape has read, with its place. */
export function writtenAt<Key extends string>(
  read: ({ readonly [K in Key]?: string } & Placed) | undefined,
  key: Key,
): WrittenName | undefined {
  const text = read?.[key];
  return read && text !== undefined ? { text, at: placeOf(read, key) } : undefined;
}

/** Each text of the lists that a shape has read, with its place. */
export function writtenIn(...lists: (PlacedList<string> | undefined)[]): WrittenName[] {
  return lists.flatMap((list) => list?.map((text, index) => ({ text, at: placeOf(list, index) })) ?? []);
}

export const writtenAddress = ({ address, addressAt }: Channel): WrittenName => ({ text: address, at: addressAt });

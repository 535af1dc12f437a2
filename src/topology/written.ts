import type { Channel } from '../documents/model';
import { placeOf } from '../shapes';
import type { WrittenName } from './names';

/** The text under a key of what a shape has read, with its place. */
export function writtenAt<Key extends string>(
  read: { readonly [K in Key]?: string } | undefined,
  key: Key,
): WrittenName | undefined {
  const text = read?.[key];
  return read && text !== undefined ? { text, at: placeOf(read, key) } : undefined;
}

/** Each text of the lists that a shape has read, with its place. */
export function writtenIn(...lists: (readonly string[] | undefined)[]): WrittenName[] {
  return lists.flatMap((list) => list?.map((text, index) => ({ text, at: placeOf(list, index) })) ?? []);
}

export const writtenAddress = ({ address, addressAt }: Channel): WrittenName => ({ text: address, at: addressAt });

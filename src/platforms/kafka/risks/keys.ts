import type { Message } from '../../../documents/model';
import { messagesOn } from '../../../documents/operations';
import type { FlowNode } from '../../../flow/graph';
import type { Value } from '../../../input/value';
import { when, type Finding } from '../../../model/risks';
import { keySchemaOf, type Schema } from '../read/schemas';
import { breaksOf } from './subjects';

function keyOf(message: Message): Value | undefined {
  const key = message.bindings.get('kafka')?.silent().get('key');
  return key?.exists ? key : undefined;
}

export const hasKeyedMessages = ({ entries }: FlowNode): boolean =>
  entries.some(({ channel }) => messagesOn(channel).some(keyOf));

function whyUnreadable(was: Schema, is: Schema): string | undefined {
  if (was.type !== is.type) return `the format changes from ${was.type} to ${is.type}`;
  return breaksOf(is.type, was.text, is.text).forward;
}

const withoutProse = (text: string): string =>
  text.replace(/,?"(description|title|doc)":\s*"(?:[^"\\]|\\.)*"/g, '').replaceAll('{,', '{');

/** The broker knows a key by its bytes, to choose its partition and to compact. */
export function assessKey(before: Message, after: Message, isCompacted: boolean): Finding[] {
  const [oldKey, newKey] = [keyOf(before), keyOf(after)];
  if (!oldKey) return [];
  if (!newKey) {
    return isCompacted
      ? [{ risk: 'delivery', reason: 'the key is dropped, and a compacted topic refuses a message without one' }]
      : [
          {
            risk: 'schema',
            reason: 'the key is dropped, so consumers get none, and messages of one key lose their order',
          },
        ];
  }
  const [was, is] = [keySchemaOf(oldKey, undefined), keySchemaOf(newKey, undefined)];
  if (!was || !is || withoutProse(was.text) === withoutProse(is.text)) return [];
  const unreadable = whyUnreadable(was, is);
  return [
    ...when(unreadable, 'schema', `consumers of the old key cannot read the new one: ${unreadable}`),
    ...when(
      isCompacted,
      'delivery',
      'the key changes, so new messages and tombstones no longer replace the old values in the compacted topic',
      unreadable === undefined ? 'check that each key is still written as the same bytes' : undefined,
    ),
  ];
}

import type { Channel, Message } from '../documents/model';

/** Those of its operations too, which in 3.x need not be among the channel's own. */
export function messagesOn(channel: Channel): Message[] {
  return [...new Set([...channel.messages, ...channel.operations.flatMap(({ messages }) => messages)])];
}

/** Whether its own application sends on it. */
export const isSentOn = ({ operations }: Channel): boolean => operations.some(({ action }) => action === 'send');

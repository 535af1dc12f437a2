import type { Channel, Message, Operation } from './model';

/** Those of its operations too, which in 3.x need not be among the channel's own. */
export function messagesOn(channel: Channel): Message[] {
  return [...new Set([...channel.messages, ...channel.operations.flatMap(({ messages }) => messages)])];
}

/** Whether its own application sends on it. */
export const isSentOn = ({ operations }: Channel): boolean => operations.some(({ action }) => action === 'send');

export function sentMessages({ operations, messages }: Channel): Message[] {
  return operations.flatMap((operation) =>
    operation.action !== 'send' ? [] : operation.messages.length > 0 ? operation.messages : messages,
  );
}

const hasRunTimeReply = ({ reply }: Operation): boolean =>
  reply !== undefined && (!reply.channel || reply.channel.isDynamic);

/** Whether it answers requests at an address that each of them brings. */
export const repliesAtRunTime = (operation: Operation): boolean =>
  operation.action === 'receive' && hasRunTimeReply(operation);

/** Whether it sends requests, and makes up the address of their replies itself. */
export const awaitsReplyAtRunTime = (operation: Operation): boolean =>
  operation.action === 'send' && hasRunTimeReply(operation);

import type { Operation } from '../documents/model';

const hasRunTimeReply = ({ reply }: Operation): boolean =>
  reply !== undefined && (!reply.channel || reply.channel.isDynamic);

/** Whether it answers requests at an address that each of them brings. */
export const repliesAtRunTime = (operation: Operation): boolean =>
  operation.action === 'receive' && hasRunTimeReply(operation);

/** Whether it sends requests, and makes up the address of their replies itself. */
export const awaitsReplyAtRunTime = (operation: Operation): boolean =>
  operation.action === 'send' && hasRunTimeReply(operation);

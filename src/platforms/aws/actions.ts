import type { Action } from '../../documents/model';

// Batch calls have no actions of their own. Clients that know a queue by name ask for its URL, and some read its
// attributes before they send.
export const queueActions: Record<Action, readonly string[]> = {
  send: ['sqs:GetQueueAttributes', 'sqs:GetQueueUrl', 'sqs:SendMessage'],
  receive: [
    'sqs:ChangeMessageVisibility',
    'sqs:DeleteMessage',
    'sqs:GetQueueAttributes',
    'sqs:GetQueueUrl',
    'sqs:ReceiveMessage',
  ],
};

/** On a dead-letter queue, for moving its messages back. That also needs `sqs:SendMessage` on their sources. */
export const moveActions = ['sqs:CancelMessageMoveTask', 'sqs:ListMessageMoveTasks', 'sqs:StartMessageMoveTask'];

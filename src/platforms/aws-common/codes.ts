import { catalogue } from '../../diagnostics/catalogue';

export const awsCodes = catalogue({
  'fifo-mismatch': ['error', 'A FIFO and a standard topic or queue are joined in a way that AWS refuses.'],
  'fifo-only': ['error', 'A setting needs a FIFO topic or queue, or another FIFO setting.'],
  'fifo-suffix': ['note', 'The name of a FIFO topic or queue lacks `.fifo`, which was added.'],
  'unknown-queue': ['fatal', 'An endpoint or a redrive policy names a queue that no document defines.'],
  'invalid-arn': ['fatal', 'An ARN or queue URL is malformed, or belongs to another service.'],
  'invalid-tag': ['error', 'A tag is too long or has the reserved prefix, or there are more than 50.'],
  'unusual-tag': ['warning', 'A tag holds a character that AWS does not document as allowed.'],
  'invalid-policy': ['fatal', 'A policy statement has a principal, action, resource or condition that AWS refuses.'],
  'policy-too-large': ['error', 'A policy is past one of the limits of SNS, SQS or IAM.'],
  'policy-widened': [
    'warning',
    'Too many topics feed a queue to list them all, so its policy admits them by a pattern.',
  ],
  'policy-blocks-delivery': ['error', 'An unconditional `Deny` stops the messages that the documents describe.'],
  'unmanaged-queue-policy': ['warning', 'SNS must send to a queue whose policy is not written here.'],
  'aws-managed-key': [
    'error',
    'An AWS service must send to something encrypted with an AWS-managed key, and never can.',
  ],
  'key-policy-needed': ['note', 'A service sends to a queue with a customer key, whose key policy must let it.'],
  'dead-letter-wired': ['note', 'A declared dead-letter queue that nothing pointed to was wired up.'],
  'dead-letter-retention': ['warning', 'A dead-letter queue keeps messages for less time than its source.'],
  'dead-letter-shared': [
    'note',
    'More than 10 queues share a dead-letter queue, which therefore admits any in the account.',
  ],
  'dead-letter-elsewhere': ['error', 'A dead-letter queue is in another region or account than its source.'],
  'subscription-implied': ['note', 'A queue stands on an SNS channel with no consumer for it, and was subscribed.'],
  'queue-not-subscribed': ['warning', 'A queue stands on an SNS channel, and no subscription feeds it.'],
  'invalid-endpoint': ['fatal', "A consumer's endpoint does not fit its protocol."],
  'empty-endpoint': ['warning', 'A consumer has `endpoint: {}`, as generators write, and gets no subscription.'],
  'needs-confirmation': ['note', 'An HTTP or email subscription delivers nothing until its endpoint confirms it.'],
  'raw-delivery-unsupported': ['error', 'Raw delivery is asked for on a protocol that lacks it.'],
  'invalid-filter-policy': ['fatal', 'A filter policy has a form that SNS refuses.'],
  'filter-policy-limit': [
    'error',
    'A filter policy is past a limit of SNS. A warning where AWS documents the limit in two ways.',
  ],
  'unknown-filter-operator': [
    'warning',
    'A filter policy has an operator that is not known. It is passed on as written.',
  ],
  'invalid-delivery-policy': ['error', 'The numbers of a delivery policy do not go together.'],
  'ambiguous-region': ['warning', 'The servers are in several regions, and the configuration picks none.'],
});

import { catalogue } from '../../diagnostics/catalogue';
import { awsCommonCodes } from '../aws-common/codes';

const ownCodes = catalogue({
  'fifo-mismatch': ['error', 'A FIFO topic or queue is connected to a standard one in a way that AWS refuses.'],
  'fifo-only': ['error', 'A setting works only on a FIFO topic or queue, or only together with another FIFO setting.'],
  'fifo-suffix': ['note', 'The name of a FIFO topic or queue lacks `.fifo`, which was added.'],
  'unknown-queue': ['fatal', 'An endpoint or a redrive policy names a queue that no document defines.'],
  'policy-widened': [
    'warning',
    'Too many topics feed a queue to list them all, so its policy admits them by a pattern.',
  ],
  'policy-overwritten': [
    'warning',
    'The policy of an adopted queue cannot keep the statements that no document gives.',
  ],
  'unmanaged-queue-policy': [
    'warning',
    'SNS must deliver to a queue whose policy these stacks do not write, so the delivery may be denied.',
  ],
  'unmanaged-grant': [
    'note',
    'An application uses a topic or queue in another account, whose policy another run writes.',
  ],
  'maybe-own-arn': [
    'note',
    'An ARN has the name of a topic or queue that the documents create, whose account or region is unknown.',
  ],
  'key-policy-needed': [
    'note',
    'An AWS service or another account needs a customer-managed key, and the policy of that key must allow it.',
  ],
  'dead-letter-unwired': ['note', 'A queue is named like the dead-letter queue of another, and nothing sends to it.'],
  'endpoint-login': [
    'warning',
    'An HTTP endpoint has a login, which may make Terraform replace its subscription at each apply.',
  ],
  'raw-delivery-attributes': [
    'warning',
    'A message has more headers than the 10 that raw delivery to a queue carries.',
  ],
  'dead-letter-wired': [
    'note',
    'No redrive policy names a declared dead-letter queue, so it gets the dead letters of the queue that is declared with it.',
  ],
  'dead-letter-retention': ['warning', 'A dead-letter queue keeps messages for less time than its source.'],
  'dead-letter-shared': [
    'note',
    'More than 10 queues share a dead-letter queue, which therefore admits any in the account.',
  ],
  'dead-letter-elsewhere': ['error', 'A dead-letter queue is in another region or account than its source.'],
  'subscription-implied': [
    'note',
    'A queue is declared on an SNS channel that lists no consumers, so it is subscribed to the topic.',
  ],
  'queue-not-subscribed': ['warning', 'A queue is declared on an SNS channel, but no subscription delivers to it.'],
  'invalid-endpoint': ['fatal', "A consumer's endpoint does not fit its protocol."],
  'empty-endpoint': ['warning', 'A consumer has `endpoint: {}`, as generators write, and gets no subscription.'],
  'needs-confirmation': ['note', 'An HTTP or email subscription delivers nothing until its endpoint confirms it.'],
  'raw-delivery-unsupported': ['error', 'A consumer asks for raw delivery, which SNS does not offer for its protocol.'],
  'invalid-filter-policy': ['fatal', 'A filter policy has a form that SNS refuses.'],
  'filter-policy-limit': [
    'error',
    'A filter policy exceeds a limit of SNS. It is a warning where the documentation of AWS gives two values for the limit.',
  ],
  'unknown-filter-operator': [
    'warning',
    'A filter policy has an operator that is not known. It is passed on as written.',
  ],
  'profile-part-omitted': ['note', 'A topic, queue or subscription cannot have a part of the production profile.'],
  'trigger-needs-role': ['note', "A queue triggers a function whose role is not given the queue's permissions here."],
  'invalid-delivery-policy': [
    'error',
    'The retries and delays of a delivery policy contradict each other, or exceed a limit of SNS.',
  ],
});

export const awsCodes = { ...ownCodes, ...awsCommonCodes };

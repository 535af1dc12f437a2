import { catalogue } from '../../diagnostics/catalogue';
import { awsCommonCodes } from '../aws-common/codes';

const ownCodes = catalogue({
  'fifo-mismatch': ['error', 'A FIFO and a standard topic or queue are joined in a way that AWS refuses.'],
  'fifo-only': ['error', 'A setting needs a FIFO topic or queue, or another FIFO setting.'],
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
  'unmanaged-queue-policy': ['warning', 'SNS must send to a queue whose policy is not written here.'],
  'unmanaged-grant': [
    'note',
    'An application uses a topic or queue in another account, whose policy another run writes.',
  ],
  'maybe-own-arn': [
    'note',
    'An ARN has the name of a topic or queue that the documents create, whose account or region is unknown.',
  ],
  'key-policy-needed': ['note', 'A service or another account uses a customer key, whose key policy must let it.'],
  'dead-letter-unwired': ['note', 'A queue is named like the dead-letter queue of another, and nothing sends to it.'],
  'endpoint-login': [
    'warning',
    'An HTTP endpoint has a login, which may make Terraform replace its subscription at each apply.',
  ],
  'raw-delivery-attributes': [
    'warning',
    'A message has more headers than the 10 that raw delivery to a queue carries.',
  ],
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
  'profile-part-omitted': ['note', 'A topic, queue or subscription cannot have a part of the production profile.'],
  'trigger-needs-role': ['note', "A queue triggers a function whose role is not given the queue's permissions here."],
  'invalid-delivery-policy': ['error', 'The numbers of a delivery policy do not go together.'],
});

export const awsCodes = { ...ownCodes, ...awsCommonCodes };

import { endpointUrl, providerVersion } from '../../config/common';
import { profilePart } from '../../config/profile';
import { setting } from '../../config/settings';
import { described, flag, integer, listOf, mapOf, matching, object, oneOf, text, type Read } from '../../shapes';
import { policyValue } from './bindings';

// The provider joins names with @ in its ids, and cannot take them apart again if one holds it.
const withoutAt = matching(/^[^@\p{Cc}]+$/u, 'a name without @');

const sharedPolicy = object(
  {
    name: withoutAt,
    vhost: described('The name in the documents. Default: /.', withoutAt),
    pattern: described('A regular expression for the names on the broker, which have the namePrefix.', text),
    applyTo: described(
      'Default: all.',
      oneOf('all', 'exchanges', 'queues', 'classic_queues', 'quorum_queues', 'streams'),
    ),
    priority: described('Default: 0.', integer({ min: -(2 ** 31), max: 2 ** 31 - 1 })),
    definition: mapOf(policyValue),
    owned: described('Set it to false for a policy that someone else maintains. Default: true.', flag),
  },
  { required: ['name', 'pattern', 'definition'], spellings: { 'apply-to': 'applyTo' } },
);
export type SharedPolicy = Read<typeof sharedPolicy>;

export const rabbitmqSetting = setting(
  'rabbitmq',
  object(
    {
      endpoint: described('The URL of the management API. Default: RABBITMQ_ENDPOINT.', endpointUrl),
      username: described('The administrator as whom Terraform logs in. Default: RABBITMQ_USERNAME.', text),
      providerVersion,
      vhosts: described(
        'Virtual hosts that exist and are never created or deleted: the name in the documents, and the one on the broker.',
        mapOf(withoutAt),
      ),
      policies: described(
        'Policies that apply by pattern. A queue or exchange that needs a policy of its own keeps the keys of the one that fits it.',
        listOf(sharedPolicy),
      ),
      policyPriority: described(
        "The priority of the policies that hold queues' limits. Only a queue's highest policy applies. Default: 100.",
        integer({ min: 1, max: 2 ** 31 - 1 }),
      ),
    },
    { misplaced: { password: 'Set RABBITMQ_PASSWORD, or the Terraform variable rabbitmq_password.' } },
  ),
);

export const rabbitmqQuorum = profilePart('rabbitmqQuorum', 'Quorum queues, also for dead letters.');

export const unroutableLength = 100_000;

export const rabbitmqUnroutable = profilePart(
  'rabbitmqUnroutable',
  'An alternate exchange and a queue for each exchange, which keep the messages that no binding matches.',
  {
    maxLength: described(
      `How many such messages are kept for each exchange before the oldest are dropped. Default: ${unroutableLength}.`,
      integer({ min: 1 }),
    ),
  },
);

export const rabbitmqUser = setting(
  'rabbitmqUser',
  described("An existing user, whose permissions become those of the application's operations.", withoutAt),
);

export const rabbitmqDeclares = setting(
  'rabbitmqDeclares',
  described(
    'Whether the client declares and binds its queues and exchanges at start. That also lets it delete them. Default: only those that are adopted.',
    flag,
  ),
);

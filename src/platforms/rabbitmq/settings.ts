import { endpointUrl, providerVersion } from '../../config/common';
import { setting } from '../../config/settings';
import { described, flag, integer, mapOf, matching, object, text } from '../../shapes';

// The provider joins names with @ in its ids, and cannot take them apart again if one holds it.
const withoutAt = matching(/^[^@\p{Cc}]+$/u, 'a name without @');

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
      policyPriority: described(
        "The priority of the policies that hold queues' limits. Only a queue's highest policy applies. Default: 100.",
        integer({ min: 1, max: 2 ** 31 - 1 }),
      ),
    },
    { misplaced: { password: 'Set RABBITMQ_PASSWORD, or the Terraform variable rabbitmq_password.' } },
  ),
);

export const rabbitmqUser = setting(
  'rabbitmqUser',
  described("An existing user, whose permissions become those of the application's operations.", withoutAt),
);

export const rabbitmqDeclares = setting(
  'rabbitmqDeclares',
  described(
    'Whether the client declares and binds its queues and exchanges at start. That also lets it delete them. Default: false.',
    flag,
  ),
);

import { providerVersion } from '../../config/common';
import { setting } from '../../config/settings';
import { described, matching, object, refined } from '../../shapes';

const serviceAccountEmail = matching(
  /^[a-z0-9][\w.-]*@[a-z0-9.-]+\.gserviceaccount\.com$/,
  'the email address of a service account',
);

/** An id, with the domain that old projects have before it, or a number. */
export const projectPattern = /^([a-z0-9.-]+:)?[a-z0-9][a-z0-9-]*$/;

const emulator = refined(
  matching(/^(http:\/\/)?([\w.-]+|\[[\da-f:]+\]):\d+(\/(v1\/?)?)?$/i, 'a host and port such as localhost:8085'),
  (written) => `http://${written.replace(/^http:\/\//i, '').replace(/\/.*/, '')}/v1/`,
);

export const googleSetting = setting(
  'google',
  object({
    project: described(
      "Where everything is created. Default: the project in a resource's path, else the provider's own (GOOGLE_PROJECT). Changing it replaces everything.",
      matching(projectPattern, 'a project id such as shop-prod'),
    ),
    projectNumber: described(
      "Names Pub/Sub's service agent. Default: looked up, which needs the Resource Manager API.",
      matching(/^\d+$/, 'digits'),
    ),
    impersonateServiceAccount: described('The service account that Terraform acts as.', serviceAccountEmail),
    providerVersion,
    emulator: described(
      'The host and port of the Pub/Sub emulator. Nothing else is contacted, and what the emulator lacks is left out.',
      emulator,
    ),
  }),
);

export const googleServiceAccount = setting(
  'googleServiceAccount',
  described(
    'The email address of an existing service account, which may publish where the application sends and pull where it receives.',
    serviceAccountEmail,
  ),
);

import { providerVersion } from '../../config/common';
import { profilePart } from '../../config/profile';
import { setting } from '../../config/settings';
import { described, flag, listOf, matching, object, refined } from '../../shapes';
import { backoffFields } from './duration';

const serviceAccountEmail = matching(
  /^[a-z0-9][\w.-]*@[a-z0-9.-]+\.gserviceaccount\.com$/,
  'the email address of a service account',
);

/** An id, with the domain that old projects have before it, or a number. */
export const projectPattern = /^([a-z0-9.-]+:)?[a-z0-9][a-z0-9-]*$/;

const projectId = matching(projectPattern, 'a project id such as shop-prod');

const emulator = refined(
  matching(/^(http:\/\/)?([\w.-]+|\[[\da-f:]+\]):\d+(\/(v1\/?)?)?$/i, 'a host and port such as localhost:8085'),
  (written) => `http://${written.replace(/^http:\/\//i, '').replace(/\/.*/, '')}/v1/`,
);

export const googleSetting = setting(
  'google',
  object({
    project: described(
      "Where everything is created. Default: the project in a resource's path, else the provider's own (GOOGLE_PROJECT). Changing it replaces everything.",
      projectId,
    ),
    ownProjects: described(
      "The projects in documents' paths that stand for this environment's, beside those in which your own documents create something. Default: those in which a reference does.",
      listOf(projectId),
    ),
    projectNumber: described(
      "Names Pub/Sub's service agent. Default: looked up, which needs the Resource Manager API.",
      matching(/^\d+$/, 'digits'),
    ),
    impersonateServiceAccount: described('The service account that Terraform acts as.', serviceAccountEmail),
    grantTokenCreator: described(
      "Lets Pub/Sub's service agent sign the tokens of pushes. Agents made after 8 April 2021 can do that already. Default: true.",
      flag,
    ),
    grantServiceAgent: described(
      "false leaves out every grant to Pub/Sub's service agent, for projects in which it has its roles already. Default: true.",
      flag,
    ),
    attributionLabel: described(
      'false keeps the provider from adding or managing its label goog-terraform-provisioned. Default: true.',
      flag,
    ),
    providerVersion,
    emulator: described(
      'The host and port of the Pub/Sub emulator. Nothing else is contacted, and what the emulator lacks is left out.',
      emulator,
    ),
  }),
);

/** An identity of a Workload Identity pool, or a set of them. It is an IAM member as it stands. */
export const isPrincipal = (identity: string): boolean => /^principal(Set)?:/.test(identity);

export const googleServiceAccount = setting(
  'googleServiceAccount',
  described(
    'The email address of an existing service account, or a Workload Identity principal, which may publish where the application sends and pull where it receives.',
    matching(
      /^([a-z0-9][\w.-]*@[a-z0-9.-]+\.gserviceaccount\.com|principal(Set)?:\/\/iam\.googleapis\.com\/\S+|[a-z0-9.:-]+\.svc\.id\.goog\[[a-z0-9-]+\/[a-z0-9.-]+\])$/,
      'the email address of a service account, or a Workload Identity member such as principal://iam.googleapis.com/...',
    ),
  ),
);

export const googleProject = setting(
  'googleProject',
  described(
    'Where its own topics, subscriptions and schemas are created. Default: google.project. Changing it replaces them.',
    projectId,
  ),
);

export const notificationChannels = setting(
  'notificationChannels',
  described(
    "The Cloud Monitoring channels that Pub/Sub's alert policies notify.",
    listOf(matching(/^projects\/[a-z0-9.:-]+\/notificationChannels\/\w+$/, 'projects/PROJECT/notificationChannels/ID')),
  ),
);

export const pubsubRetry = profilePart('pubsubRetry', 'Pub/Sub subscriptions retry with backoff.', backoffFields);

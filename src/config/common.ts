import { described, flag, matching } from '../shapes';

/** Settings that several platforms have. */

export const providerVersion = described(
  'A Terraform version constraint, which replaces the range that the stacks would ask for.',
  matching(
    /^\s*(?:[~!<>=]{1,2}\s*)?\d[\w.-]*(?:\s*,\s*(?:[~!<>=]{1,2}\s*)?\d[\w.-]*)*\s*$/,
    'a version constraint such as "~> 6.25"',
  ),
);

export const endpointUrl = matching(/^https?:\/\/[^\s@/]+(\/\S*)?$/, 'an http or https URL without a login');

export const flipDirection = described(
  'For 2.x: true if `publish` means that the application sends, false to confirm the standard meaning.',
  flag,
);

import { flipDirection } from '../config/common';
import { described, flag, matching, object } from '../shapes';

/** The `owned` key of `x-infra`, in a binding or outside. */
export const owned = described(
  'Whether this document creates the resource (true) or only uses one that exists (false). Overrides every other rule of ownership.',
  flag,
);

export const documentInfra = object({
  application: described(
    "The application's name in the configuration, stacks and policies. Default: the title in lower case with dashes.",
    matching(/^(?=.{1,64}$)[a-z0-9]+(-[a-z0-9]+)*$/, 'at most 64 lower-case letters, digits and single dashes'),
  ),
  flipDirection,
  owned,
});

export const channelInfra = object({ owned });

export const operationInfra = object({});

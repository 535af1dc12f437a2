import type { ResourceContext } from '../../../model/resource-context';
import { placedApplications } from '../../aws-common/accounts';

/**
 * What nobody owns is looked up, so that the plan fails if it is missing. The ARN of anything else is composed, so that
 * a stack can be planned before the owner's is applied, and without the credentials of other accounts.
 */
export const isLookedUp = (context: ResourceContext, { owner }: { readonly owner?: string }): boolean =>
  owner === undefined && placedApplications(context).length === 0;

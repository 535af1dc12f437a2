import type { Position } from '../../diagnostics/position';
import type { Action, Application } from '../../documents/model';
import type { FlowNode } from '../../flow/graph';
import type { BuildContext } from '../../model/legacy';
import { groupBy } from '../../support/collections';
import type { Resource } from '../../terraform/resource';
import { grantToApplication, type Permission } from '../aws-common/iam/identities';

/** An application sends to or receives from a part of a gateway. */
export interface Use {
  readonly application: Application;
  readonly action: Action;
  readonly node: FlowNode;
  readonly at: Position;
  readonly permissions: readonly Permission[];
  readonly needs?: readonly Resource[];
}

/** Gives each application one policy for all that it does with gateways, and connects it to them. */
export function buildAccess(context: BuildContext, uses: readonly Use[]): void {
  for (const [name, own] of groupBy(uses, ({ application }) => application.name)) {
    const permissions = own.flatMap((use) => use.permissions);
    const grants = grantToApplication(context, name, 'gateway', permissions, (own[0] as Use).application.at);
    // Which of several policies holds a permission shifts as they fill, so none of the later ones is any one edge's.
    const first = grants.filter(({ spec }) => spec.key.length === 2);
    for (const { application, action, node, at, permissions, needs = [] } of own)
      context.use(application, action, node, { at, needs: permissions.length > 0 ? [...needs, ...first] : needs });
  }
}

import type { Position } from '../../../diagnostics/position';
import type { BuildContext } from '../../../model/legacy';
import { getOrAdd, sortedBy } from '../../../support/collections';
import { quote, shortHash } from '../../../support/text';
import { previewValue } from '../../../terraform/preview';
import type { Resource } from '../../../terraform/resource';
import { json, type JsonText, type Text } from '../../../terraform/values';
import { awsCodes } from '../codes';
import { awsRole, awsSetting } from '../settings';
import { tagsFor } from '../tags';
import { oneOrMany, policyBytes, policyDocument } from './resource-policy';

/** Some actions on one resource. */
export interface Permission {
  readonly actions: readonly string[];
  readonly resource: Text;
}

/** IAM names hold across all regions of an account, so they bear the environment's name. */
export function iamName({ environment }: BuildContext, words: readonly string[], maxLength: number): string {
  const full = environment.physicalName([...words, ...(environment.name ? [environment.name] : [])].join('-'));
  const legal = full.replace(/[^\w+=,.@-]+/g, '-');
  return legal === full && full.length <= maxLength ? full : `${legal.slice(0, maxLength - 9)}-${shortHash(full)}`;
}

/** The permissions as the fewest statements, dealt out to as many policy documents as the size limit asks for. */
export function packPermissions(permissions: readonly Permission[], maxBytes: number): Text[] {
  const byActions = new Map<string, Map<string, Text>>();
  for (const { actions, resource } of permissions) {
    getOrAdd(byActions, [...actions].sort().join(' '), () => new Map()).set(String(previewValue(resource)), resource);
  }
  const documents: { actions: string[]; resources: Text[] }[][] = [];
  const statementOf = ({ actions, resources }: { actions: string[]; resources: Text[] }): JsonText => ({
    Effect: 'Allow',
    Action: oneOrMany(actions),
    Resource: oneOrMany(resources),
  });
  let room = 0;
  for (const [key, resources] of sortedBy(byActions, ([actions]) => actions)) {
    const actions = key.split(' ');
    const overhead = policyBytes(json(statementOf({ actions, resources: [] }))) + 1;
    let open: Text[] | undefined;
    for (const [, resource] of sortedBy(resources, ([name]) => name)) {
      const size = policyBytes(json(resource)) + 1;
      if (size + (open ? 0 : overhead) > room) {
        documents.push([]);
        room = maxBytes - policyBytes(policyDocument([]));
        open = undefined;
      }
      room -= size + (open ? 0 : overhead);
      if (!open) documents.at(-1)?.push({ actions, resources: (open = []) });
      open?.push(resource);
    }
  }
  return documents.map((statements) => policyDocument(statements.map(statementOf)));
}

const managedPolicyBytes = 6144;
const policiesPerRole = 10;

/**
 * Gives an application managed policies with these permissions, attached to its role if one is configured.
 * `purpose` tells the policies of one platform from another's. Returns what it made.
 */
export function grantToApplication(
  context: BuildContext,
  owner: string,
  purpose: string,
  permissions: readonly Permission[],
  at: Position,
): Resource[] {
  const { environment } = context;
  if (environment.get(awsSetting)?.iamPolicies === false) return [];
  const role = environment.forApplication(owner, awsRole)?.split('/').at(-1);
  const documents = packPermissions(permissions, managedPolicyBytes);
  if (role && documents.length > policiesPerRole) {
    const message = `${quote(owner)} needs ${documents.length} policies, and by default a role takes ${policiesPerRole}.`;
    context.report(awsCodes['policy-too-large'], at, message, 'Have AWS raise the quota, or split the application.', {
      severity: 'warning',
    });
  }
  return documents.flatMap((document, index) => {
    const part = index === 0 ? [purpose] : [purpose, String(index + 1)];
    const common = { key: [owner, ...part], at, owner, isWiring: true };
    const args = { name: iamName(context, common.key, 128), policy: document, tags: tagsFor(context) };
    const policy = context.resource({ type: 'aws_iam_policy', ...common, args });
    context.expose(owner, 'policies', part.join('-'), { arn: policy.attribute('arn') });
    if (!role) return [policy];
    return [
      policy,
      context.resource({
        type: 'aws_iam_role_policy_attachment',
        ...common,
        args: { role, policy_arn: policy.attribute('arn') },
      }),
    ];
  });
}

export interface ServiceRole {
  readonly key: readonly string[];
  /** Such as `sns.amazonaws.com`. */
  readonly service: string;
  readonly permissions: readonly Permission[];
  readonly owner: string | undefined;
  readonly at: Position;
}

/** A role for an AWS service to act with. Whatever uses `role` must depend on `policy`, or may start without rights. */
export function serviceRole(
  context: BuildContext,
  { key, service, permissions, owner, at }: ServiceRole,
): { role: Resource; policy: Resource } {
  const common = { key, at, owner, isWiring: true };
  const role = context.resource({
    type: 'aws_iam_role',
    ...common,
    args: {
      name: iamName(context, [...key, shortHash(JSON.stringify(key))], 64),
      assume_role_policy: policyDocument([
        { Effect: 'Allow', Principal: { Service: service }, Action: 'sts:AssumeRole' },
      ]),
      permissions_boundary: context.environment.get(awsSetting)?.permissionsBoundary,
      tags: tagsFor(context),
    },
  });
  const [document] = packPermissions(permissions, Number.MAX_SAFE_INTEGER);
  return {
    role,
    policy: context.resource({
      type: 'aws_iam_role_policy',
      ...common,
      args: { name: 'messaging', role: role.attribute('name'), policy: document },
    }),
  };
}

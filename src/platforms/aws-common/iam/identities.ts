import type { Position } from '../../../diagnostics/position';
import type { Application } from '../../../documents/model';
import type { ModelContext, Run } from '../../../model/context';
import type { ResourceContext } from '../../../model/resource-context';
import { getOrAdd, sortedBy } from '../../../support/collections';
import { quote, shortHash } from '../../../support/text';
import { previewValue } from '../../../terraform/preview';
import type { Resource, ResourceSpec } from '../../../terraform/resource';
import { call, concat, json, type JsonText, type Text } from '../../../terraform/values';
import { inOtherAccount, locationFor } from '../accounts';
import { isAdoptedByAddress, ownImportId } from '../adoption';
import { parseArn, type Arn } from '../arn';
import { awsCommonCodes } from '../codes';
import { currentAccount, homeOf, providerFor } from '../provider';
import { awsRole, awsSetting } from '../settings';
import { tagsFor } from '../tags';
import { oneOrMany, policyBytes, policyDocument } from './resource-policy';

/** Some actions on one resource. */
export interface Permission {
  readonly actions: readonly string[];
  readonly resource: Text;
  /** A permission with a condition is a statement of its own. */
  readonly condition?: JsonText;
}

/** IAM names hold across all regions of an account, so they bear the environment's name. */
export function iamName(
  { environment }: Pick<Run, 'environment'>,
  words: readonly string[],
  maxLength: number,
): string {
  const full = environment.physicalName([...words, ...(environment.name ? [environment.name] : [])].join('-'));
  const legal = full.replace(/[^\w+=,.@-]+/g, '-');
  return legal === full && full.length <= maxLength ? full : `${legal.slice(0, maxLength - 9)}-${shortHash(full)}`;
}

interface Packed extends Omit<Permission, 'resource'> {
  readonly resources: readonly Text[];
}

/** The permissions as the fewest statements, dealt out to as many policy documents as the size limit asks for. */
export function packPermissions(permissions: readonly Permission[], maxBytes: number): Text[] {
  const byActions = new Map<string, Map<string, Text>>();
  for (const { actions, resource } of permissions.filter(({ condition }) => !condition)) {
    getOrAdd(byActions, [...actions].sort().join(' '), () => new Map()).set(String(previewValue(resource)), resource);
  }
  const documents: Packed[][] = [];
  const statementOf = ({ actions, resources, condition }: Packed): JsonText => ({
    Effect: 'Allow',
    Action: oneOrMany(actions),
    Resource: oneOrMany(resources),
    Condition: condition,
  });
  let room = 0;
  const openDocument = (): void => {
    documents.push([]);
    room = maxBytes - policyBytes(policyDocument([]));
  };
  for (const [key, resources] of sortedBy(byActions, ([actions]) => actions)) {
    const actions = key.split(' ');
    const overhead = policyBytes(json(statementOf({ actions, resources: [] }))) + 1;
    let open: Text[] | undefined;
    for (const [, resource] of sortedBy(resources, ([name]) => name)) {
      const size = policyBytes(json(resource)) + 1;
      if (size + (open ? 0 : overhead) > room) {
        openDocument();
        open = undefined;
      }
      room -= size + (open ? 0 : overhead);
      if (!open) documents.at(-1)?.push({ actions, resources: (open = []) });
      open?.push(resource);
    }
  }
  for (const { resource, ...permission } of permissions.filter(({ condition }) => condition)) {
    const statement = { ...permission, resources: [resource] };
    const size = policyBytes(json(statementOf(statement))) + 1;
    if (size > room) openDocument();
    room -= size;
    documents.at(-1)?.push(statement);
  }
  return documents.map((statements) => policyDocument(statements.map(statementOf)));
}

const managedPolicyBytes = 6144;
const policiesPerRole = 10;

export const grantsPolicies = ({ environment }: Pick<Run, 'environment'>): boolean =>
  environment.get(awsSetting)?.iamPolicies !== false;

export interface ApplicationPolicies {
  readonly application: Application;
  readonly count: number;
  readonly isAttached: boolean;
  /** The account of its role, if that is not the one which has the policies. */
  readonly roleAccount?: string;
  /** The policies and their attachments. */
  readonly resources: readonly Resource[];
  /** The first policy and its attachment. Permissions shift among the later ones as they fill, so no edge needs those. */
  readonly first: readonly Resource[];
}

/** An attachment takes a bare name, which in another account would mean another role. */
function inAccountOf(context: ResourceContext, role: Arn): ResourceSpec['precondition'] {
  const account = context.data('aws_caller_identity', ['asyncapi'], {}).attribute('account_id');
  const message = `The role ${role.text} is in another account. Set aws.accountId in asyncapi-tf.yaml to be told what can work.`;
  return { condition: call('contains', [role.account], account), message };
}

/**
 * Gives an application managed policies with these permissions, attached to its role if one is configured.
 * `purpose` tells the policies of one platform from another's.
 */
export function grantToApplication(
  context: ResourceContext,
  application: Application,
  purpose: string,
  permissions: readonly Permission[],
): ApplicationPolicies {
  const { name: owner, at } = application;
  const location = locationFor(context, homeOf(context), owner);
  const configured = context.environment.forApplication(owner, awsRole);
  const roleArn = parseArn(configured ?? '');
  const roleAccount = roleArn && inOtherAccount(roleArn, location) ? roleArn.account : undefined;
  const role = roleAccount === undefined ? configured?.split('/').at(-1) : undefined;
  const precondition = roleArn && location.account === undefined ? inAccountOf(context, roleArn) : undefined;
  const documents = grantsPolicies(context) ? packPermissions(permissions, managedPolicyBytes) : [];
  const parts = documents.map((document, index): Resource[] => {
    const part = index === 0 ? [purpose] : [purpose, String(index + 1)];
    const common = { key: [owner, ...part], at, owner, isWiring: true, provider: providerFor(context, location) };
    const args = { name: iamName(context, common.key, 128), policy: document, tags: tagsFor(context) };
    const policy = context.resource({
      type: 'aws_iam_policy',
      ...common,
      args,
      importId: ownImportId(context.environment, 'aws_iam_policy', common.key, () => {
        const { partition, account } = currentAccount(context, location);
        return concat('arn:', partition, ':iam::', account, `:policy/${args.name}`);
      }),
      // Another description would replace the policy.
      ignoreChanges: isAdoptedByAddress(context.environment, 'aws_iam_policy', common.key)
        ? ['description', 'tags']
        : undefined,
    });
    const arn = policy.attribute('arn');
    context.expose(owner, 'policies', part.join('-'), { arn });
    if (!role) return [policy];
    return [
      policy,
      context.resource({
        type: 'aws_iam_role_policy_attachment',
        ...common,
        args: { role, policy_arn: arn },
        precondition,
      }),
    ];
  });
  return {
    application,
    count: parts.length,
    isAttached: Boolean(role),
    roleAccount,
    resources: parts.flat(),
    first: parts[0] ?? [],
  };
}

/** Reports policies that would not all reach the application's role. */
export function checkPolicyCounts({ report }: ModelContext, all: readonly ApplicationPolicies[]): void {
  for (const { application, count, isAttached, roleAccount } of all) {
    const { name, at, provisioned } = application;
    if (provisioned && roleAccount !== undefined && count > 0) {
      const message = `The role of ${quote(name)} is in the account ${roleAccount}, so its policy cannot be attached to it. It gets access only once that account allows it too.`;
      const hint = `In that account, give the role the statements of the policy. Or set applications.${name}.aws to that account, which also puts its topics and queues there.`;
      report(awsCommonCodes['role-elsewhere'], at, message, hint);
    } else if (provisioned && !isAttached && count > 1) {
      const message = `The permissions of ${quote(name)} fill ${count} IAM policies. A permission can move from one to another when the documents change, so a role that lacks any of them can lose access.`;
      const hint = `Set applications.${name}.awsRole, or attach every ARN under "policies" in its output.`;
      report(awsCommonCodes['policy-split'], at, message, hint);
    }
    if (!isAttached || count <= policiesPerRole) continue;
    const message = `${quote(application.name)} needs ${count} policies, and by default a role takes ${policiesPerRole}.`;
    const hint = 'Ask AWS to raise the quota, or split the application.';
    report(awsCommonCodes['policy-too-large'], application.at, message, hint, { severity: 'warning' });
  }
}

export interface ServiceRoleSpec {
  readonly key: readonly string[];
  /** Such as `sns.amazonaws.com`. */
  readonly service: string;
  readonly permissions: readonly Permission[];
  readonly owner: string | undefined;
  /** False if a topic or queue refers to it. Default: true. */
  readonly isWiring?: boolean;
  readonly at: Position;
}

/** A role for an AWS service to act with. Whatever uses `role` must depend on `policy`, or may start without rights. */
export interface ServiceRole {
  readonly role: Resource<'aws_iam_role'>;
  readonly policy: Resource<'aws_iam_role_policy'>;
}

export function serviceRole(context: ResourceContext, spec: ServiceRoleSpec): ServiceRole {
  const { key, service, permissions, owner, at, isWiring = true } = spec;
  const provider = providerFor(context, locationFor(context, homeOf(context), owner));
  const common = { key, at, owner, isWiring, provider };
  const trust = { Effect: 'Allow', Principal: { Service: service }, Action: 'sts:AssumeRole' };
  const { environment } = context;
  const name = iamName(context, [...key, shortHash(JSON.stringify(key))], 64);
  const boundary = environment.get(awsSetting)?.permissionsBoundary;
  const kept = [
    'description',
    'max_session_duration',
    'tags',
    ...(boundary ? [] : ['permissions_boundary' as const]),
  ] as const;
  const role = context.resource({
    type: 'aws_iam_role',
    ...common,
    args: { name, assume_role_policy: policyDocument([trust]), permissions_boundary: boundary, tags: tagsFor(context) },
    // Its inline policy, like an attachment, needs no import: writing it again overwrites it.
    importId: ownImportId(environment, 'aws_iam_role', key, () => name),
    ignoreChanges: isAdoptedByAddress(environment, 'aws_iam_role', key) ? kept : undefined,
  });
  const [document = policyDocument([])] = packPermissions(permissions, Number.MAX_SAFE_INTEGER);
  const args = { name: 'messaging', role: role.attribute('name'), policy: document };
  return { role, policy: context.resource({ type: 'aws_iam_role_policy', ...common, args }) };
}

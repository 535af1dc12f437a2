import { when, type Finding, type ResourceRisks } from '../../../model/risks';
import { compared, doubtful, harmless, judged } from '../../../model/verdicts';
import { type JsonObject } from '../../../support/json';
import { textOf } from '../../../terraform/arguments';
import { grantsOfPolicy } from '../../aws-common/iam/grants';
import { assessSplit, firstOfSeries, policyRisks } from '../../aws-common/risks';
import { ofPolicy, ofTags } from './common';

function assessBoundary(before: JsonObject, after: JsonObject): Finding[] {
  const [was, is] = [textOf(before.permissions_boundary), textOf(after.permissions_boundary)];
  if (was === is) return [];
  return [
    ...when(
      is,
      'delivery',
      `the role is bounded by ${is} from now on`,
      "check that the boundary allows what the role's policy does",
    ),
    ...when(was, 'access', `the role is no longer bounded by ${was}`),
  ];
}

export const iamRisks: Record<string, ResourceRisks> = {
  aws_lambda_permission: {
    noun: 'Lambda permission',
    replacedBy: 'any',
    verdicts: [
      doubtful(
        'source_account principal_org_id event_source_token function_url_auth_type',
        'delivery',
        'it admits other callers',
        'check that the topic or API still fits it',
      ),
    ],
    grants: (args) => [
      {
        who: String(args.principal),
        action: String(args.action),
        on: [args.function_name, args.qualifier].filter(Boolean).join(':'),
        condition: args.source_arn ? `aws:SourceArn ArnLike ${String(args.source_arn)}` : undefined,
      },
    ],
  },
  aws_iam_policy: {
    noun: 'IAM policy',
    replacedBy: ['name', 'name_prefix', 'path', 'description'],
    identifiedBy: ['name', 'name_prefix', 'path'],
    assessCreation: assessSplit('aws_iam_policy', 'aws_iam_role_policy_attachment'),
    verdicts: [ofTags, ofPolicy],
    grants: ({ name, policy }) => grantsOfPolicy(policy, `holders of ${firstOfSeries(name)}`),
  },
  aws_iam_role_policy_attachment: {
    noun: 'policy attachment',
    verdicts: [],
    replacedBy: 'any',
    grants: ({ role, policy_arn }) => [{ who: `role ${String(role)}`, action: 'use', on: String(policy_arn) }],
  },
  aws_iam_role: {
    noun: 'IAM role',
    replacedBy: ['name', 'name_prefix', 'path'],
    identifiedBy: ['name', 'name_prefix'],
    keptIfUnset: ['inline_policy', 'managed_policy_arns'],
    verdicts: [
      ofTags,
      harmless('description force_detach_policies max_session_duration'),
      compared('assume_role_policy', policyRisks),
      judged('permissions_boundary', policyRisks, assessBoundary),
      ...policyRisks.map((risk) =>
        doubtful('inline_policy managed_policy_arns', risk, 'the role gets other policies', 'compare those policies'),
      ),
    ],
    grants: ({ name, assume_role_policy }) => grantsOfPolicy(assume_role_policy, `role ${String(name)}`),
  },
  aws_iam_role_policy: {
    noun: 'role policy',
    replacedBy: ['name', 'name_prefix', 'role'],
    identifiedBy: ['name', 'name_prefix', 'role'],
    verdicts: [ofPolicy],
    grants: ({ role, policy }) => grantsOfPolicy(policy, `role ${String(role)}`),
  },
};

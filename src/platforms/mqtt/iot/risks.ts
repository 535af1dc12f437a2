import type { ResourceRisks } from '../../../model/risks';
import { grantsOfPolicy } from '../../aws-common/iam/grants';

export const iotRisks: Record<string, ResourceRisks> = {
  aws_iot_policy: {
    noun: 'IoT policy',
    replacedBy: ['name', 'region'],
    grants: ({ name, policy }) => grantsOfPolicy(policy, `holders of ${String(name)}`),
  },
  aws_iot_policy_attachment: {
    noun: 'IoT policy attachment',
    replacedBy: 'any',
    grants: ({ target, policy }) => [{ who: String(target), action: 'use', on: String(policy) }],
  },
};

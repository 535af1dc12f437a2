import type { ResourceFacts } from '../../../topology/facts';
import { grantsOfPolicy } from '../../aws/iam/grants';

export const iotFacts: Record<string, ResourceFacts> = {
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

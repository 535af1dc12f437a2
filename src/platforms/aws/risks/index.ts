import type { ResourceRisks } from '../../../model/risks';
import { iamRisks } from './iam';
import { queueRisks } from './queues';
import { topicRisks } from './topics';

export const awsRisks: Record<string, ResourceRisks> = { ...iamRisks, ...queueRisks, ...topicRisks };

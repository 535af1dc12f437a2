import type { ResourceRisks } from '../../../model/risks';
import { iamRisks } from './iam';
import { operationRisks } from './operations';
import { queueRisks } from './queues';
import { topicRisks } from './topics';

export const awsRisks: Record<string, ResourceRisks> = { ...iamRisks, ...operationRisks, ...queueRisks, ...topicRisks };

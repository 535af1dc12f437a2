import type { ResourceRisks } from '../../../model/risks';
import { permissionRisks } from './permissions';
import { policyRisks } from './policies';
import { topologyRisks } from './topology';

export const rabbitmqRisks: Record<string, ResourceRisks> = { ...permissionRisks, ...policyRisks, ...topologyRisks };

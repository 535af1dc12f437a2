import type { ResourceRisks } from '../../../model/risks';
import { apiRisks } from './apis';
import { routeRisks } from './routes';
import { webhookRisks } from './webhooks';

export const gatewayRisks: Record<string, ResourceRisks> = { ...apiRisks, ...routeRisks, ...webhookRisks };

import type { BuildContext } from '../../model/legacy';
import { useAws } from '../aws-common/provider';
import { buildAccess } from './access';
import { buildHttp } from './http/build';
import { checkImpliedNames } from './queues';
import { httpApi, webhooks, websocketApi } from './settings';
import { checkConfiguredNames } from './slips';
import { buildWebSockets } from './ws/build';

export function buildGateways(context: BuildContext): void {
  const { applications, environment } = context;
  const isWanted = applications.some(({ name }) =>
    [websocketApi, httpApi, webhooks].some((setting) => environment.forApplication<unknown>(name, setting)),
  );
  // Documents that only describe someone else's endpoint have nothing to do with AWS.
  if (isWanted) useAws(context);
  checkConfiguredNames(context);
  checkImpliedNames(context, [...new Set([...context.channels('ws'), ...context.channels('http')])]);
  const sockets = buildWebSockets(context);
  buildAccess(context, [...sockets, ...buildHttp(context)]);
}

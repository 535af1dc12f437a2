import type { BuildContext } from '../../model/legacy';
import type { Resource } from '../../terraform/resource';
import { buildAccess } from './access';
import { Broker } from './broker';
import { resolveDeadLettering } from './dead-letter-keys';
import { addDeadLetterRoutes, checkDeadLetterLoops } from './dead-letters';
import { checkDelivery } from './delivery';
import { buildExchanges } from './exchanges';
import { connectUses, enterChannels, expose } from './flow';
import type { RouteRequest } from './mentions';
import { idOf } from './names';
import { buildPolicies } from './policies';
import { useRabbitMq } from './provider';
import { checkQueueUses } from './queue-uses';
import { buildQueues } from './queues';
import { readMentions } from './reading';
import { buildRoutes } from './routes';
import { Vhosts } from './vhosts';

export function buildRabbitMq(context: BuildContext): void {
  useRabbitMq(context);
  const mentions = readMentions(context);
  const deadLetterRoutes = addDeadLetterRoutes(context, mentions);

  const vhosts = new Vhosts(context);
  const deadLetterQueues = new Set(Array.from(deadLetterRoutes.values(), ({ queue }) => idOf(queue)));
  const exchanges = buildExchanges(context, vhosts, mentions.exchanges);
  const queues = buildQueues(context, vhosts, mentions.queues, deadLetterQueues);
  const broker = new Broker(vhosts, exchanges, queues);
  checkDeadLetterLoops(context, queues, deadLetterRoutes);

  // The key of a dead letter depends on the type of its exchange, which is known only now.
  const applications = new Map(context.applications.map((application) => [application.name, application]));
  const deadLetterings = new Map(
    Array.from(deadLetterRoutes, ([id, route]) => {
      const owner = applications.get(queues.get(id)?.node.owner ?? '');
      return [id, resolveDeadLettering(context, broker, route, owner)];
    }),
  );
  const deadLetterRequests = [...deadLetterings.values()].flatMap(({ request }) => request ?? []);
  const routes = buildRoutes(context, broker, [...mentions.routes, ...deadLetterRequests]);
  const bindings = new Map<RouteRequest | undefined, Resource>(
    routes.flatMap(({ requests, resource }) => requests.map((request) => [request, resource] as const)),
  );
  buildPolicies(context, broker, deadLetterings, (request) => bindings.get(request));

  enterChannels(context, broker, mentions.entrances);
  connectUses(context, broker, mentions.uses, buildAccess(context, broker, mentions.uses, routes));
  const contents = [...exchanges.values(), ...queues.values()];
  for (const each of contents) if (each.node.owner !== undefined) expose(context, each.node.owner, each);

  const deadLetterExchanges = new Set(Array.from(deadLetterings.values(), ({ exchange }) => exchange));
  checkDelivery(context, broker, mentions.uses, routes, deadLetterExchanges);
  checkQueueUses(context, broker, mentions.uses, routes, deadLetterQueues);
  vhosts.checkSharing(contents);
  vhosts.checkConfiguredNames();
}

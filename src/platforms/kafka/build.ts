import type { BuildContext } from '../../model/legacy';
import { buildAccess } from './access';
import { useProviders } from './providers';
import { findOffers } from './registry/offers';
import { readRegistry } from './registry/registry';
import { buildSubjects } from './registry/subjects';
import { readServers } from './servers';
import { buildTopics } from './topics';

export function buildKafka(context: BuildContext): void {
  const servers = readServers(context);
  const { topics, uses } = buildTopics(context);
  const offers = findOffers(context, servers, topics.values());
  const registry = offers.length > 0 ? readRegistry(context, [...servers.values()]) : undefined;
  const subjects = registry ? buildSubjects(context, registry, offers) : new Map();
  useProviders(context, [...servers.values()], subjects.size > 0 ? registry : undefined);
  buildAccess(context, topics, uses, subjects);
}

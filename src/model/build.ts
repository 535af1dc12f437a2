import { codes } from '../diagnostics/codes';
import type { Diagnostics } from '../diagnostics/diagnostics';
import { placeKey } from '../diagnostics/position';
import { checkDelivery } from '../flow/delivery-check';
import { checkFilters } from '../flow/filter-check';
import { FlowIndex } from '../flow/flow-index';
import { DeliveryTable } from '../flow/table';
import { quote } from '../support/text';
import { ModelContext, type Run } from './context';
import { checkHouseRules } from './house-rules';
import { Parameters } from './parameters';
import type { Platform } from './platform';
import { ResourceContext } from './resource-context';
import { routeChannels } from './routing';
import { Topology } from './topology';

/** The platforms in dependency order: each comes after those in its `ridesOn`. */
function basesFirst(platforms: readonly Platform[]): Set<Platform> {
  return new Set(platforms.flatMap((platform) => [...basesFirst(Object.values(platform.ridesOn ?? {})), platform]));
}

function ofBases({ ridesOn = {} }: Platform, results: ReadonlyMap<Platform, unknown>): Record<string, unknown> {
  return Object.fromEntries(Object.entries(ridesOn).map(([name, base]) => [name, results.get(base)]));
}

/** Finishes the model of every platform, lets each add its resources, and checks what holds for all of them. */
export function buildTopology(run: Run, platforms: readonly Platform[]): Topology {
  const { environment, report } = run;
  const routing = routeChannels(run.applications, platforms, environment, report);
  const parameters = new Parameters(environment, report);
  const inUse = [...basesFirst(platforms)].flatMap((platform) => {
    const context = new ModelContext(run, routing, parameters);
    platform.checkSettings?.(context);
    const channels = platform.protocols.flatMap(({ key }) => context.channels(key));
    return channels.length > 0 ? [{ platform, context, channels }] : [];
  });

  const models = new Map<Platform, unknown>();
  for (const { platform, context } of inUse) {
    models.set(platform, platform.model(context, platform.read(context), ofBases(platform, models)));
    platform.check?.(context, models.get(platform));
  }

  const topology = new Topology();
  const built = new Map<Platform, unknown>();
  for (const { platform, context, channels } of inUse) {
    const output = new ResourceContext(platform.name, topology, context);
    const resources = platform.resources(output, models.get(platform), ofBases(platform, built));
    built.set(platform, resources);
    const access = platform.access?.(output, models.get(platform), resources);
    platform.checkSizes?.(context, resources, access);
    for (const channel of channels.filter((candidate) => !context.accountedFor.has(candidate))) {
      const message = `No ${platform.name} resource is created for channel ${quote(channel.key)}.`;
      report(
        codes['no-resource'],
        channel.at,
        message,
        'If you expected one, fix the other problems that are reported for this channel.',
      );
    }
  }
  checkFilters(new DeliveryTable(new FlowIndex(topology.flow)), report);
  checkHouseRules(run, topology.flow);
  return topology;
}

/** Adds notes about undelivered messages, except where another diagnostic already reports the same place. */
export function noteDelivery(
  { flow }: Topology,
  environment: Run['environment'],
  platforms: readonly Platform[],
  found: Diagnostics,
): void {
  const notes = new Set(platforms.flatMap(({ deliveryNotes = [] }) => deliveryNotes));
  const telling = found.sorted().filter(({ severity, code }) => severity !== 'note' || notes.has(code));
  checkDelivery(new DeliveryTable(new FlowIndex(flow)), found.report, {
    allConsumersListed: environment.settings.allConsumersListed ?? false,
    explained: new Set(telling.map(({ at }) => placeKey(at))),
  });
}

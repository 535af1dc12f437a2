import type { Environment } from '../config/environment';
import { codes } from '../diagnostics/codes';
import type { Report } from '../diagnostics/diagnostics';
import type { Application } from '../documents/model';
import { checkFilters } from '../review/schemas/filters';
import { quote } from '../support/text';
import { BuildContext } from './context';
import type { Platform } from './platform';
import { routeChannels } from './routing';
import { checkDeadLetterLoops, checkHouseRules } from './rules';
import { Topology } from './topology';

/** Lets each platform build its part, then checks what holds for all of them. */
export function buildTopology(
  applications: readonly Application[],
  platforms: readonly Platform[],
  environment: Environment,
  report: Report,
): BuildContext {
  const routing = routeChannels(applications, platforms, environment, report);
  const context = new BuildContext(environment, applications, new Topology(), routing, report);
  for (const platform of platforms) {
    platform.checkSettings?.(context);
    const channels = platform.protocols.flatMap(({ key }) => context.channels(key));
    if (channels.length === 0) continue;
    context.platform = platform.name;
    context.accountedFor.clear();
    platform.build(context);
    for (const channel of channels.filter((candidate) => !context.accountedFor.has(candidate))) {
      const message = `Channel ${quote(channel.key)} leads to no ${platform.name} resource.`;
      report(codes['no-resource'], channel.at, message, 'Mend the other problems of this channel, if it should.');
    }
  }
  checkDeadLetterLoops(context);
  checkFilters(context.topology.flow, report);
  checkHouseRules(context);
  return context;
}

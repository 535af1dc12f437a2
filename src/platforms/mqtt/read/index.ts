import type { Environment } from '../../../config/environment';
import { leniently, type Report } from '../../../diagnostics/diagnostics';
import type { Application, Channel, Server } from '../../../documents/model';
import type { ModelContext } from '../../../model/context';
import { getOrAdd, groupBy } from '../../../support/collections';
import { mosquittoUsers, mqttSetting, type Target } from '../settings';
import { readClients, type ChannelOnBroker, type Client } from './clients';

export interface Broker {
  /** Absent for the channels of which nothing tells the broker. They are only checked. */
  readonly target?: Target;
  /** The first of its documents that this run provisions. */
  readonly provisioned?: Application;
  readonly clients: readonly Client[];
}

export interface Declarations {
  readonly brokers: readonly Broker[];
  /** The channels of each server whose broker is unknown, and each channel that is on no MQTT server. */
  readonly unplaced: ReadonlyMap<Server | Channel, readonly Channel[]>;
}

/**
 * How an application's faults are reported. None is an error where no resource is made. Those of a reference are
 * another team's business, except that Mosquitto's ACL file depends on them, so there they point at a document of ours.
 */
export function reportFor(
  { report, environment }: ModelContext,
  { target, provisioned }: Omit<Broker, 'clients'>,
  application: Application,
): Report {
  if (!target) return leniently(report);
  const isInAcl = target === 'mosquitto' && environment.forApplication(application.name, mosquittoUsers)?.length !== 0;
  if (application.provisioned || !provisioned || !isInAcl) return report;
  const related = [{ at: provisioned.at, message: 'This application is in the same ACL file.' }];
  return (code, at, message, hint, options) => report(code, at, message, hint, { related, ...options });
}

function targetOfHost({ host }: Server): Target | undefined {
  if (/\.iot(-fips)?\.[^.]+\.amazonaws\.com(\.cn)?(:[^.]*)?$/i.test(host)) return 'aws-iot';
  return /mosquitto/i.test(host) ? 'mosquitto' : undefined;
}

/** A channel's servers by their broker, which the configuration picks, else each server's host. */
function serversByTarget(channel: Channel, environment: Environment): Map<Target | undefined, Server[]> {
  const servers = channel.servers.filter(({ protocol, bindings }) => protocol === 'mqtt' || bindings.has('mqtt'));
  const configured = environment.get(mqttSetting)?.target;
  if (configured) return new Map([[configured, servers]]);
  // MQTT over WebSockets is often documented as a `wss` server.
  return groupBy(servers.length > 0 ? servers : channel.servers.filter(targetOfHost), targetOfHost);
}

export function read(context: ModelContext): Declarations {
  const placed = new Map<Target | undefined, ChannelOnBroker[]>();
  const unplaced = new Map<Server | Channel, Channel[]>();
  for (const channel of context.channels('mqtt')) {
    // A channel that is not entered in the flow has had a diagnostic by then.
    context.accountedFor.add(channel);
    if (channel.operations.length === 0) {
      const hint = 'Add an operation, to give the application access to it.';
      context.explain(channel, 'has no operation, and an MQTT topic does not need to be created', hint);
      continue;
    }
    if (channel.isDynamic) {
      const hint = 'To allow such topics, give it an address with a {parameter}, or the request a responseTopic.';
      context.explain(channel, 'gets its address at run time, so no permission is created for it', hint);
    }
    const byTarget = serversByTarget(channel, context.environment);
    const unknown = byTarget.get(undefined) ?? [];
    for (const where of byTarget.size === 0 ? [channel] : unknown) getOrAdd(unplaced, where, () => []).push(channel);
    byTarget.delete(undefined);
    if (byTarget.size === 0) byTarget.set(undefined, unknown);
    for (const [target, servers] of byTarget) getOrAdd(placed, target, () => []).push({ channel, servers });
  }
  const brokers = Array.from(placed, ([target, channels]) => {
    const broker = {
      target,
      provisioned: channels.find(({ channel }) => channel.application.provisioned)?.channel.application,
    };
    return {
      ...broker,
      clients: readClients(context, channels, (application) => reportFor(context, broker, application)),
    };
  });
  return { brokers, unplaced };
}

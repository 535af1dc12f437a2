import type { Environment } from '../../config/environment';
import type { Channel, Server } from '../../documents/model';
import { mqttSetting, type Target } from './settings';

function targetOfHost({ host }: Server): Target | undefined {
  if (/\.iot(-fips)?\.[^.]+\.amazonaws\.com(\.cn)?(:[^.]*)?$/i.test(host)) return 'aws-iot';
  return /mosquitto/i.test(host) ? 'mosquitto' : undefined;
}

export interface Placement {
  /** By broker, the servers whose bindings hold there. */
  readonly brokers: ReadonlyMap<Target, readonly Server[]>;
  /** MQTT servers of which nothing tells the broker. */
  readonly unknown: readonly Server[];
}

/** The configuration picks the broker, else each server's host. */
export function placementOf(channel: Channel, environment: Environment): Placement {
  const servers = channel.servers.filter(({ protocol, bindings }) => protocol === 'mqtt' || bindings.has('mqtt'));
  const configured = environment.get(mqttSetting)?.target;
  if (configured) return { brokers: new Map([[configured, servers]]), unknown: [] };
  const brokers = new Map<Target, Server[]>();
  // MQTT over WebSockets is often documented as a `wss` server.
  for (const server of servers.length > 0 ? servers : channel.servers) {
    const target = targetOfHost(server);
    if (target) brokers.set(target, [...(brokers.get(target) ?? []), server]);
  }
  return { brokers, unknown: servers.filter((server) => !targetOfHost(server)) };
}

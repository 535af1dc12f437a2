import type { Report } from '../../diagnostics/diagnostics';
import type { Application, Channel, Server } from '../../documents/model';
import type { BuildContext } from '../../model/legacy';
import { addTopicFlow } from '../../model/topic-flow';
import { getOrAdd } from '../../support/collections';
import { counted, quote } from '../../support/text';
import type { Resource } from '../../terraform/resource';
import { checkClientIds } from './client-ids';
import { checkOnly, readClients, type ChannelOnBroker, type Client } from './clients';
import { mqttCodes } from './codes';
import { buildIot } from './iot/policies';
import { buildMosquitto, reportForAcl } from './mosquitto/files';
import { targets, type Target } from './settings';
import { placementOf } from './targets';
import { MqttFilter, matchingLevels } from './topic';

interface Broker {
  /** The type of its nodes in the flow. */
  readonly type: string;
  /** How the faults of an application are reported, given a document that is provisioned on the broker. */
  reportFor?(context: BuildContext, application: Application, provisioned: Application): Report;
  /** Returns what each client's traffic depends on. One that is left out has no access. */
  build(context: BuildContext, clients: readonly Client[]): ReadonlyMap<Client, readonly Resource[]>;
}

const brokers: Record<Target, Broker> = {
  'aws-iot': { type: 'iot', build: buildIot },
  mosquitto: { type: 'mosquitto', build: buildMosquitto, reportFor: reportForAcl },
};

function buildBroker(context: BuildContext, target: Target, channels: readonly ChannelOnBroker[]): void {
  const { type, build, reportFor } = brokers[target];
  const provisioned = channels.find(({ channel }) => channel.application.provisioned)?.channel.application;
  const clients = readClients(
    context,
    channels,
    (application) => (provisioned && reportFor?.(context, application, provisioned)) ?? context.report,
  ).filter(({ accesses }) => accesses.length > 0);
  checkClientIds(context, clients);
  const uses = [...build(context, clients)].flatMap(([{ accesses }, needs]) =>
    accesses.map(({ topic, ...access }) => {
      const levels = matchingLevels(topic, target);
      return { ...access, levels, filter: new MqttFilter(topic, levels), address: topic.address, needs };
    }),
  );
  addTopicFlow(context, { type, noun: 'MQTT topic' }, uses);
}

/** Once for each server, and for each channel that is on none. */
function reportUnplaced({ report }: BuildContext, unplaced: ReadonlyMap<Server | Channel, readonly Channel[]>): void {
  for (const [where, { length }] of unplaced) {
    const [at, subject, what] =
      'host' in where
        ? [where.urlAt, `server ${quote(where.name)} is`, `its ${counted(length, 'channel')}`]
        : [where.at, `channel ${quote(where.key)} is on`, 'it'];
    report(
      mqttCodes['mqtt-no-target'],
      at,
      `Nothing says which MQTT broker ${subject}, so no access is created there for ${what}.`,
      `Set mqtt.target to ${targets.join(' or ')} in asyncapi-tf.yaml. For another broker, add mqtt to exclude.platforms.`,
    );
  }
}

export function buildMqtt(context: BuildContext): void {
  const placed = new Map<Target, ChannelOnBroker[]>();
  const unplaced = new Map<Server | Channel, Channel[]>();
  const unbuilt: ChannelOnBroker[] = [];
  for (const channel of context.channels('mqtt')) {
    // A channel that is not entered in the flow has had a diagnostic by then.
    context.accountedFor.add(channel);
    if (channel.operations.length === 0) {
      const hint = 'Add an operation, to give the application access to it.';
      context.explain(channel, 'has no operation, and an MQTT topic needs no creating', hint);
      continue;
    }
    if (channel.isDynamic) {
      const hint = 'To allow such topics, give it an address with a {parameter}, or the request a responseTopic.';
      context.explain(channel, 'has its address only at run time, so it gives no access itself', hint);
    }
    const { brokers: chosen, unknown } = placementOf(channel, context.environment);
    for (const [target, servers] of chosen) getOrAdd(placed, target, () => []).push({ channel, servers });
    for (const where of chosen.size + unknown.length === 0 ? [channel] : unknown)
      getOrAdd(unplaced, where, () => []).push(channel);
    if (chosen.size === 0) unbuilt.push({ channel, servers: unknown });
  }
  reportUnplaced(context, unplaced);
  checkOnly(context, unbuilt);
  for (const [target, channels] of placed) buildBroker(context, target, channels);
}

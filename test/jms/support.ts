import { XMLParser } from 'fast-xml-parser';
import { document, type ChannelSketch } from '../support';

export const factories = {
  activemq: 'org.apache.activemq.ActiveMQConnectionFactory',
  solace: 'com.solacesystems.jms.SolConnectionFactoryImpl',
  sqs: 'com.amazon.sqs.javamessaging.SQSConnectionFactory',
};

export function onJms(provider: keyof typeof factories, title: string, channels: Record<string, ChannelSketch>) {
  const bindings = {
    jms: { jmsConnectionFactory: factories[provider] },
    ...(provider === 'solace' && { solace: { msgVpn: 'shop' } }),
  };
  return document(title, channels, { servers: { broker: { host: 'broker.example.com', protocol: 'jms', bindings } } });
}

/** The part of a channel that names its queue. */
export const destined = (destination: string, more: object = {}) => ({ bindings: { jms: { destination, ...more } } });

export const xmlOf = (resource: any): string =>
  resource.local_file?.activemq__xml.content ?? resource.aws_mq_configuration.activemq.data;

/** The broker's XML as a parser other than ours reads it. */
export function brokerOf(resource: any) {
  const lists = ['queue', 'authorizationEntry', 'policyEntry'];
  const isArray = (name: string, _path: unknown, _isLeaf: boolean, isAttribute: boolean) =>
    !isAttribute && lists.includes(name);
  const parsed = new XMLParser({ ignoreAttributes: false, attributeNamePrefix: '', isArray }).parse(
    xmlOf(resource),
    true,
  );
  const broker = parsed.broker ?? parsed.beans.broker;
  const map = broker.plugins.authorizationPlugin.map.authorizationMap;
  const entries: any[] = map.authorizationEntries?.authorizationEntry ?? [];
  return {
    broker,
    queues: (broker.destinations?.queue ?? []).map((queue: any) => queue.physicalName),
    entries: entries.filter((entry) => entry.queue),
    topicEntries: entries.filter((entry) => entry.topic),
    temporary: map.tempDestinationAuthorizationEntry.tempDestinationAuthorizationEntry,
  };
}

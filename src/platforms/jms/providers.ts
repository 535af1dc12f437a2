import type { Environment } from '../../config/environment';
import type { Channel, Server } from '../../documents/model';
import type { WrittenName } from '../../documents/written';
import type { Value } from '../../input/value';
import type { BuildContext } from '../../model/legacy';
import { placeOf } from '../../shapes';
import { quote } from '../../support/text';
import { jmsServer } from './bindings';
import { jmsCodes } from './codes';
import { jmsProviders, jmsSetting } from './settings';

export type JmsProvider = (typeof jmsProviders)[number];

/** Artemis shares ActiveMQ's package, and nothing of its configuration. */
const signs: Record<JmsProvider, { factory: RegExp; host: RegExp }> = {
  activemq: {
    factory: /^(org\.apache\.activemq\.(?!artemis\.)|ActiveMQ(Ssl|XA|XASsl)?ConnectionFactory$)/i,
    host: /^(?!.*artemis).*(activemq|\.mq\.[a-z\d-]+\.amazonaws\.com)/i,
  },
  solace: { factory: /^(com\.solace(systems)?\.|Sol(XA)?ConnectionFactory)/i, host: /solace/i },
  sqs: {
    factory: /^(com\.amazon\.sqs\.javamessaging\.|SQSConnectionFactory$)/i,
    host: /(^|\.)sqs\.[a-z\d-]+\.amazonaws\.com/i,
  },
};

export const isAmazonMq = ({ host }: Server): boolean => /\.mq\.[a-z\d-]+\.amazonaws\.com(\.cn)?(:\d+)?$/i.test(host);

export const jmsServersOf = ({ servers }: Channel): Server[] =>
  servers.filter(({ protocol, bindings }) => protocol === 'jms' || bindings.has('jms'));

function factoryIn(binding: Value | undefined): WrittenName | undefined {
  const read = binding && jmsServer.read(binding);
  const text = read?.jmsConnectionFactory?.trim();
  return read && text ? { text, at: placeOf(read, 'jmsConnectionFactory') } : undefined;
}

interface Finding {
  readonly factory?: WrittenName;
  readonly provider?: JmsProvider;
}

/** Every channel of a document asks about the same servers. */
const findings = new WeakMap<Server, Finding>();

function examine(server: Server): Finding {
  const known = findings.get(server);
  if (known) return known;
  const factory = factoryIn(server.bindings.get('jms')?.lenient());
  const provider = jmsProviders.find((candidate) =>
    factory ? signs[candidate].factory.test(factory.text) : signs[candidate].host.test(server.host.slice(0, 260)),
  );
  findings.set(server, { factory, provider });
  return { factory, provider };
}

/** The configured provider; else those that the factories or hosts of its servers tell; else that of a binding or server beside the JMS one. */
export function providersOf(channel: Channel, environment: Environment): JmsProvider[] {
  const found = jmsServersOf(channel).map(examine);
  const configured = environment.get(jmsSetting)?.provider;
  if (configured) return [configured];
  if (found.some(({ factory, provider }) => factory ?? provider))
    return jmsProviders.filter((candidate) => found.some(({ provider }) => provider === candidate));
  const binders = [channel, ...channel.operations, ...channel.servers];
  return jmsProviders.filter(
    (candidate) =>
      binders.some(({ bindings }) => bindings.has(candidate)) ||
      channel.servers.some(({ protocol }) => protocol === candidate),
  );
}

/** The same, with a diagnostic for each server or channel that gets nothing. */
export function checkProviders(context: BuildContext, channel: Channel): JmsProvider[] {
  const { environment, report } = context;
  const providers = providersOf(channel, environment);
  if (environment.get(jmsSetting)?.provider) return providers;
  const choices = 'jms.provider in asyncapi-tf.yaml to activemq, solace or sqs';
  const foreign = jmsServersOf(channel)
    .map(examine)
    .flatMap(({ factory, provider }) => (factory && !provider ? [factory] : []));
  for (const { text, at } of foreign) {
    const message = `${quote(text)} is no connection factory of ActiveMQ Classic, Solace or Amazon SQS, so nothing is created on this server.`;
    report(jmsCodes['jms-unsupported-provider'], at, message, `If one of those stands behind it, set ${choices}.`);
  }
  if (providers.length > 0) return providers;
  context.accountedFor.add(channel);
  if (foreign.length === 0) {
    const message = `Nothing tells the JMS provider of channel ${quote(channel.key)}, so nothing is created for it.`;
    report(
      jmsCodes['jms-no-provider'],
      channel.at,
      message,
      `Set jmsConnectionFactory in a server's jms binding, or ${choices}.`,
    );
  }
  return [];
}

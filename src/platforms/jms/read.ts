import type { Environment } from '../../config/environment';
import type { Channel, Server } from '../../documents/model';
import type { WrittenName } from '../../documents/written';
import type { ModelContext } from '../../model/context';
import { placeOf } from '../../shapes';
import { getOrAdd } from '../../support/collections';
import { quote } from '../../support/text';
import { jmsMessage, jmsServer, readDestination, type Destination } from './bindings';
import { jmsCodes } from './codes';
import { jmsProviders, jmsSetting } from './settings';

type JmsProvider = (typeof jmsProviders)[number];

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

interface ServerProvider {
  readonly factory?: WrittenName;
  readonly provider?: JmsProvider;
}

function withProvider(factory: WrittenName | undefined, host: string): ServerProvider {
  const provider = jmsProviders.find((candidate) =>
    factory ? signs[candidate].factory.test(factory.text) : signs[candidate].host.test(host.slice(0, 260)),
  );
  return { factory, provider };
}

function readServer({ bindings, host }: Server): ServerProvider {
  const written = bindings.get('jms')?.lenient();
  const binding = written && jmsServer.read(written);
  const text = binding?.jmsConnectionFactory?.trim();
  const factory = binding && text ? { text, at: placeOf(binding, 'jmsConnectionFactory') } : undefined;
  return withProvider(factory, host);
}

/** Routing asks for each channel, and reading all its servers each time would use up the limit on expansion. */
function peekAtServer(server: Server): ServerProvider {
  const binding = server.bindings.get('jms')?.silent().node;
  const factory = binding?.kind === 'map' ? binding.entries.get('jmsConnectionFactory') : undefined;
  const text = factory?.kind === 'scalar' && typeof factory.value === 'string' && factory.text.trim();
  return factory && text ? withProvider({ text, at: factory }, server.host) : readServer(server);
}

/** The configured provider; else those that the factories or hosts of its servers tell; else that of a binding or server beside the JMS one. */
export function providersOf(channel: Channel, environment: Environment, ofServer = peekAtServer): JmsProvider[] {
  const configured = environment.get(jmsSetting)?.provider;
  if (configured) return [configured];
  const found = jmsServersOf(channel).map(ofServer);
  if (found.some(({ factory, provider }) => factory ?? provider))
    return jmsProviders.filter((candidate) => found.some(({ provider }) => provider === candidate));
  const binders = [channel, ...channel.operations, ...channel.servers];
  return jmsProviders.filter(
    (candidate) =>
      binders.some(({ bindings }) => bindings.has(candidate)) ||
      channel.servers.some(({ protocol }) => protocol === candidate),
  );
}

/** Says why a server, or the whole channel, gets nothing. */
function explainProviders(
  { report }: ModelContext,
  channel: Channel,
  servers: readonly ServerProvider[],
  hasProvider: boolean,
): void {
  const choices = 'jms.provider in asyncapi-tf.yaml to activemq, solace or sqs';
  const foreign = servers.flatMap(({ factory, provider }) => (factory && !provider ? [factory] : []));
  for (const { text, at } of foreign) {
    const message = `${quote(text)} is not a connection factory of ActiveMQ Classic, Solace or Amazon SQS, so nothing is created on this server.`;
    report(jmsCodes['jms-unsupported-provider'], at, message, `If the broker is one of those, set ${choices}.`);
  }
  if (hasProvider || foreign.length > 0) return;
  const message = `The JMS provider of channel ${quote(channel.key)} is not known, so nothing is created for it.`;
  const hint = `Set jmsConnectionFactory in a server's jms binding, or ${choices}.`;
  report(jmsCodes['jms-no-provider'], channel.at, message, hint);
}

export type Destinations = Readonly<Record<JmsProvider, readonly Destination[]>>;

export function read(context: ModelContext): Destinations {
  const { environment } = context;
  const known = new Map<Server, ServerProvider>();
  const ofServer = (server: Server): ServerProvider => getOrAdd(known, server, () => readServer(server));
  const destinations: Record<JmsProvider, Destination[]> = { activemq: [], solace: [], sqs: [] };
  for (const channel of context.channels('jms')) {
    const servers = jmsServersOf(channel).map(ofServer);
    const providers = providersOf(channel, environment, ofServer);
    if (!environment.get(jmsSetting)?.provider) explainProviders(context, channel, servers, providers.length > 0);
    // Whichever platform has its queue says what becomes of it.
    context.accountedFor.add(channel);
    const destination = readDestination(channel, providers.length > 0 ? 'strict' : 'lenient');
    for (const provider of providers) destinations[provider].push(destination);
    for (const binding of channel.messages.flatMap(({ bindings }) => bindings.get('jms') ?? []))
      jmsMessage.read(binding.lenient());
  }
  return destinations;
}

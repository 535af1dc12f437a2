import type { BuildContext } from '../../model/legacy';
import type { Platform } from '../../model/platform';
import { getOrAdd } from '../../support/collections';
import { buildActiveMq } from './activemq/build';
import { jmsChannel, jmsMessage, jmsServer, readDestination, type Destination } from './bindings';
import { jmsCodes } from './codes';
import { checkProviders, providersOf, type JmsProvider } from './providers';
import { brokerFile, jmsRisks } from './risks';
import { jmsGroup, jmsSetting } from './settings';
import { buildJndiNames, solaceBindingOf } from './solace';
import { checkSqsQueues, sqsBindingOf } from './sqs';

const builders: Record<JmsProvider, (context: BuildContext, destinations: readonly Destination[]) => void> = {
  activemq: buildActiveMq,
  solace: buildJndiNames,
  sqs: checkSqsQueues,
};

function buildJms(context: BuildContext): void {
  const byProvider = new Map<JmsProvider, Destination[]>();
  for (const channel of context.channels('jms')) {
    const providers = checkProviders(context, channel);
    const destination = readDestination(channel, providers.length > 0 ? 'strict' : 'lenient');
    for (const provider of providers) getOrAdd(byProvider, provider, () => []).push(destination);
    for (const binding of channel.messages.flatMap(({ bindings }) => bindings.get('jms') ?? []))
      jmsMessage.read(binding.lenient());
  }
  for (const [provider, destinations] of byProvider) builders[provider](context, destinations);
}

const implied = { solace: solaceBindingOf, sqs: sqsBindingOf };

export const jms: Platform = {
  name: 'jms',
  protocols: [
    {
      key: 'jms',
      bindings: { server: jmsServer, channel: jmsChannel, message: jmsMessage },
      implies: (channel, environment) =>
        new Map(
          providersOf(channel, environment)
            .filter((provider) => provider !== 'activemq')
            .map((provider) => [provider, implied[provider](readDestination(channel, 'silent'))]),
        ),
    },
  ],
  settings: { environment: [jmsSetting], application: [jmsGroup] },
  codes: jmsCodes,
  risks: jmsRisks,
  files: [brokerFile],
  read: () => undefined,
  model: () => undefined,
  resources: () => undefined,
  build: buildJms,
};

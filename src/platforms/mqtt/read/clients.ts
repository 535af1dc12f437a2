import type { Report } from '../../../diagnostics/diagnostics';
import type { Position } from '../../../diagnostics/position';
import type { Action, Application, Channel, Message, Operation, Server } from '../../../documents/model';
import type { ModelContext } from '../../../model/context';
import { enumOf, withVariables } from '../../../model/parameters';
import { placeOf } from '../../../shapes';
import { getOrAdd, groupBy, isDefined, sortedBy } from '../../../support/collections';
import {
  mqttMessage,
  mqttOperation,
  mqttServer,
  type MessageBinding,
  type OperationBinding,
  type ServerBinding,
} from '../bindings';
import { partialParameters, readTopic, type Topic } from '../topic';
import { responseTopicsOf } from './response-topics';

export interface Access {
  readonly application: Application;
  readonly action: Action;
  readonly topic: Topic;
  /** Its wildcards stand for what the client picks, and are not what it subscribes to. */
  readonly isDescribed?: boolean;
  readonly retains?: boolean;
  /** Absent for a last will and a response topic. */
  readonly channel?: Channel;
  readonly at: Position;
}

interface MessageDeclaration {
  readonly application: Application;
  readonly binding?: MessageBinding;
  /** Absent without a `responseTopic`. */
  readonly responses?: readonly Pick<Access, 'topic' | 'isDescribed'>[];
  /** The place of a `responseTopic` whose schema allows any topic. */
  readonly unboundedAt?: Position;
}

/** All that one application does on one broker. */
export interface Client {
  readonly application: Application;
  /** With the `{parameters}` that no variable fills. */
  readonly ids: readonly { readonly text: string; readonly at: Position }[];
  /** The parameters that stand for the client itself. */
  readonly ownParameters: ReadonlySet<string>;
  readonly connections: readonly ServerBinding[];
  readonly operations: ReadonlyMap<Operation, OperationBinding | undefined>;
  readonly messages: ReadonlyMap<Message, MessageDeclaration>;
  readonly accesses: readonly Access[];
}

export interface ChannelOnBroker {
  readonly channel: Channel;
  readonly servers: readonly Server[];
}

/** MQTT has no wildcard for a part of a level, so there a parameter's `enum` comes before it. */
function addressesOf({ parameters, environment }: ModelContext, channel: Channel, own: ReadonlySet<string>): string[] {
  const { address, addressAt } = channel;
  const listedOnes = partialParameters(address).filter(
    (name) => !environment.variables.has(name) && !own.has(name) && enumOf(channel, name).length > 0,
  );
  return parameters
    .expand(channel, listedOnes.map((name) => `{${name}}`).join(''), addressAt)
    .flatMap(({ chosen }) =>
      parameters.expand(channel, address, addressAt, { chosen, wildcard: (name) => `{${name}}` }),
    )
    .map(({ text }) => text);
}

function readMessage(
  { environment }: ModelContext,
  message: Message,
  application: Application,
  report: Report,
): MessageDeclaration {
  const value = message.bindings.get('mqtt');
  const binding = value && mqttMessage.read(value.lenient());
  const written = binding?.responseTopic?.reportingTo(report);
  if (!written) return { application, binding };
  const named = responseTopicsOf(written);
  const responses = named.flatMap(({ text, isDescribed }) => {
    const topic = readTopic(
      withVariables(text, environment.variables),
      isDescribed ? 'described' : 'publish',
      written.at,
      report,
    );
    return topic ? [{ topic, isDescribed }] : [];
  });
  return {
    application,
    binding,
    responses,
    unboundedAt: written.kind === 'map' && named.length === 0 ? written.at : undefined,
  };
}

function readClient(
  context: ModelContext,
  application: Application,
  channels: readonly ChannelOnBroker[],
  report: Report,
): Client {
  const filled = (text: string): string => withVariables(text, context.environment.variables);
  const values = new Map(
    channels.flatMap(({ servers }) => servers.map(({ source, bindings }) => [source.node, bindings.get('mqtt')])),
  );
  const connections = Array.from(
    values.values(),
    (value) => value && mqttServer.read(value.reportingTo(report)),
  ).filter(isDefined);
  const ownParameters = new Set(connections.flatMap((binding) => binding['x-infra']?.clientParameter ?? []));
  // An empty id asks the broker to pick one.
  const ids = connections.flatMap((binding) =>
    binding.clientId ? { text: filled(binding.clientId), at: placeOf(binding, 'clientId') } : [],
  );
  const accesses = connections.flatMap(({ lastWill }): Access[] => {
    if (lastWill?.topic === undefined) return [];
    const topic = readTopic(filled(lastWill.topic), 'publish', placeOf(lastWill, 'topic'), report);
    return topic ? [{ application, action: 'send', topic, retains: lastWill.retain, at: topic.at }] : [];
  });

  const operations = new Map<Operation, OperationBinding | undefined>();
  const messages = new Map<Message, MessageDeclaration>();
  for (const operation of channels.flatMap(({ channel }) => channel.operations)) {
    const { channel, action, at } = operation;
    const { application } = channel;
    const value = operation.bindings.get('mqtt');
    const binding = value && mqttOperation.read(value.reportingTo(report));
    operations.set(operation, binding);
    const sends = action === 'send';
    for (const address of channel.isDynamic ? [] : addressesOf(context, channel, ownParameters)) {
      const topic = readTopic(address, sends ? 'publish' : 'subscribe', channel.addressAt, report);
      if (topic) accesses.push({ application, action, topic, retains: sends && binding?.retain, channel, at });
    }
    const responses = operation.messages.flatMap(
      (message) =>
        getOrAdd(messages, message, () => readMessage(context, message, application, report)).responses ?? [],
    );
    // A reply that lists no messages has all of its channel's, which may include the request.
    for (const response of operation.replyTo ? [] : responses)
      accesses.push({ ...response, application, action: sends ? 'receive' : 'send', at: response.topic.at });
  }
  return { application, ids, ownParameters, connections, operations, messages, accesses };
}

/** The applications on these channels, in the order of their names. */
export function readClients(
  context: ModelContext,
  channels: readonly ChannelOnBroker[],
  reportFor: (application: Application) => Report,
): Client[] {
  const byName = groupBy(channels, ({ channel }) => channel.application.name);
  return sortedBy(byName, ([name]) => name).map(([, own]) => {
    const [
      {
        channel: { application },
      },
    ] = own as [ChannelOnBroker];
    return readClient(context, application, own, reportFor(application));
  });
}

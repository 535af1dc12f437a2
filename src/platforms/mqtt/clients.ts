import { codes } from '../../diagnostics/codes';
import { leniently, type Report } from '../../diagnostics/diagnostics';
import { suggest } from '../../diagnostics/nearest';
import type { Position } from '../../diagnostics/position';
import type { Action, Application, Channel, Message, Operation, Server } from '../../documents/model';
import type { BuildContext } from '../../model/legacy';
import { enumOf, parametersIn, withVariables } from '../../model/parameters';
import { placeOf } from '../../shapes';
import { groupBy, isDefined, sortedBy } from '../../support/collections';
import { quote } from '../../support/text';
import { mqttMessage, mqttOperation, mqttServer, type OperationBinding, type ServerBinding } from './bindings';
import { mqttCodes } from './codes';
import { checkContent } from './content';
import { responseTopicsOf } from './response-topics';
import { partialParameters, readTopic, type Topic } from './topic';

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

export interface ClientId {
  /** With the `{parameters}` that no variable fills. */
  readonly text: string;
  readonly at: Position;
}

/** All that one application does on one broker. */
export interface Client {
  readonly application: Application;
  /** For what is wrong with it. */
  readonly report: Report;
  readonly ids: ClientId[];
  /** The parameters that stand for the client itself. */
  readonly ownParameters: Set<string>;
  readonly connections: ServerBinding[];
  readonly operations: OperationBinding[];
  readonly accesses: Access[];
}

export interface ChannelOnBroker {
  readonly channel: Channel;
  readonly servers: readonly Server[];
}

const opposite = (action: Action): Action => (action === 'send' ? 'receive' : 'send');

class ClientReader {
  readonly client: Client;
  private readonly report: Report;
  private readonly responses = new Map<Message, Pick<Access, 'topic' | 'isDescribed'>[] | undefined>();

  constructor(
    private readonly context: BuildContext,
    reportFor: (application: Application) => Report,
    channels: readonly [ChannelOnBroker, ...ChannelOnBroker[]],
  ) {
    const documents = channels.map(({ channel }) => channel.application);
    const application = documents.find(({ provisioned }) => provisioned) ?? channels[0].channel.application;
    const report = (this.report = reportFor(application));
    this.client = {
      application,
      report,
      ids: [],
      ownParameters: new Set(),
      connections: [],
      operations: [],
      accesses: [],
    };
    // Servers come first, since they say which parameter is the client's own.
    const servers = new Map(
      channels.flatMap((each) => each.servers.map((server) => [server.source.node, { server, ...each }] as const)),
    );
    for (const { server, channel } of servers.values()) this.addServer(server, channel.application);
    for (const { channel } of channels) for (const operation of channel.operations) this.addOperation(operation);
    this.checkOwnParameters();
  }

  private withVariables(text: string): string {
    return withVariables(text, this.context.environment.variables);
  }

  private addServer({ bindings }: Server, application: Application): void {
    const value = bindings.get('mqtt');
    const binding = value && mqttServer.read(value.reportingTo(this.report));
    if (!binding) return;
    const { clientId, lastWill, 'x-infra': infra } = binding;
    this.client.connections.push(binding);
    if (infra?.clientParameter) this.client.ownParameters.add(infra.clientParameter);
    // An empty id asks the broker to pick one.
    if (clientId) this.client.ids.push({ text: this.withVariables(clientId), at: placeOf(binding, 'clientId') });
    if (lastWill?.topic === undefined) return;
    const at = placeOf(lastWill, 'topic');
    const topic = readTopic(this.withVariables(lastWill.topic), 'publish', at, this.report);
    if (topic) this.client.accesses.push({ application, action: 'send', topic, retains: lastWill.retain, at });
  }

  /** MQTT has no wildcard for a part of a level, so there a parameter's `enum` comes before it. */
  private addressesOf(channel: Channel): string[] {
    const { address, addressAt } = channel;
    const { parameters, environment } = this.context;
    const listedOnes = partialParameters(address).filter(
      (name) =>
        !environment.variables.has(name) && !this.client.ownParameters.has(name) && enumOf(channel, name).length > 0,
    );
    return parameters
      .expand(channel, listedOnes.map((name) => `{${name}}`).join(''), addressAt)
      .flatMap(({ chosen }) =>
        parameters.expand(channel, address, addressAt, { chosen, wildcard: (name) => `{${name}}` }),
      )
      .map(({ text }) => text);
  }

  private addOperation(operation: Operation): void {
    const { channel, action, at } = operation;
    const { application } = channel;
    const value = operation.bindings.get('mqtt');
    const binding = value && mqttOperation.read(value.reportingTo(this.report));
    if (binding) this.client.operations.push(binding);
    const retains = action === 'send' && binding?.retain;
    for (const address of channel.isDynamic ? [] : this.addressesOf(channel)) {
      const topic = readTopic(address, action === 'send' ? 'publish' : 'subscribe', channel.addressAt, this.report);
      if (topic) this.client.accesses.push({ application, action, topic, retains, channel, at });
    }
    const responses = operation.messages.map((message) => this.responsesOf(message, application)).filter(isDefined);
    // A reply that lists no messages has all of its channel's, which may include the request.
    if (operation.replyTo) return;
    for (const response of responses.flat())
      this.client.accesses.push({ ...response, application, action: opposite(action), at: response.topic.at });
    if (responses.length === 0) this.checkReply(operation);
  }

  private responsesOf(message: Message, application: Application): Pick<Access, 'topic' | 'isDescribed'>[] | undefined {
    if (this.responses.has(message)) return this.responses.get(message);
    const value = message.bindings.get('mqtt');
    const binding = value && mqttMessage.read(value.lenient());
    if (binding) checkContent(binding, message, application, this.report);
    const written = binding?.responseTopic?.reportingTo(this.report);
    const named = written && responseTopicsOf(written);
    if (written?.kind === 'map' && named?.length === 0) {
      this.report(
        mqttCodes['mqtt-unknown-reply'],
        written.at,
        `The responseTopic of message ${quote(message.name)} could be any topic, so none is allowed.`,
        'Give its schema a const, an enum, or a pattern that starts with a literal level, such as ^replies/[^/]+$.',
      );
    }
    const responses = named?.flatMap(({ text, isDescribed }) => {
      const topic =
        written && readTopic(this.withVariables(text), isDescribed ? 'described' : 'publish', written.at, this.report);
      return topic ? [{ topic, isDescribed }] : [];
    });
    this.responses.set(message, responses);
    return responses;
  }

  private checkReply({ reply, id }: Operation): void {
    if (!reply || (reply.channel && !reply.channel.isDynamic)) return;
    this.report(
      mqttCodes['mqtt-unknown-reply'],
      reply.source.at,
      `Nothing says to which topics the replies of ${quote(id)} go, so the broker will refuse them.`,
      "Give the reply a channel with an address such as replies/{clientId}, or the request's message a responseTopic.",
    );
  }

  private checkOwnParameters(): void {
    const { connections, accesses, ids } = this.client;
    const known = new Set([
      ...accesses.flatMap(({ topic }) => topic.parameters),
      ...ids.flatMap(({ text }) => parametersIn(text)),
    ]);
    for (const { 'x-infra': infra } of connections) {
      const name = infra?.clientParameter;
      if (!infra || name === undefined || known.has(name) || this.context.environment.variables.has(name)) continue;
      this.report(
        codes['invalid-value'],
        placeOf(infra, 'clientParameter'),
        `No topic of this application has the parameter {${name}}, so clients would not be kept to their own topics.`,
        suggest(name, [...known], 'Put it in the address of a channel.'),
      );
    }
  }
}

/** The applications on these channels, in the order of their names. */
export function readClients(
  context: BuildContext,
  channels: readonly ChannelOnBroker[],
  reportFor: (application: Application) => Report,
): Client[] {
  const byName = groupBy(channels, ({ channel }) => channel.application.name);
  return sortedBy(byName, ([name]) => name).map(
    ([, own]) => new ClientReader(context, reportFor, own as [ChannelOnBroker]).client,
  );
}

/** Checks channels that lead to no resource, where nothing is an error. */
export function checkOnly(context: BuildContext, channels: readonly ChannelOnBroker[]): void {
  readClients(context, channels, () => leniently(context.report));
}

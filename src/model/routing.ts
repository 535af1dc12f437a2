import type { Environment } from '../config/environment';
import { codes } from '../diagnostics/codes';
import type { Report } from '../diagnostics/diagnostics';
import { nearest } from '../diagnostics/nearest';
import type { Position } from '../diagnostics/position';
import type { Application, Bindings, Channel, Operation } from '../documents/model';
import type { Value } from '../input/value';
import { getOrAdd } from '../support/collections';
import { listed, matchesWildcard, quote } from '../support/text';
import { bindingLevels, type BindingLevel, type Protocol } from './protocol';

interface PlatformProtocols {
  readonly name: string;
  readonly protocols: readonly Protocol[];
}

export interface Routing {
  /** The channels on each protocol. */
  readonly channels: ReadonlyMap<string, readonly Channel[]>;
  readonly queueReaders: ReadonlyMap<Channel, ReadonlySet<Operation>>;
  /** By protocol, with the channel's own binding laid over each. */
  readonly impliedBindings: ReadonlyMap<Channel, ReadonlyMap<string, Value>>;
}

export function isExcludedBy(pattern: string, channel: Channel): boolean {
  return matchesWildcard(pattern, channel.address) || matchesWildcard(pattern, channel.key);
}

const placesOf = (all: readonly { bindings: Bindings }[]): [string, Position][] =>
  all.flatMap(({ bindings }) => Array.from(bindings, ([key, binding]): [string, Position] => [key, binding.keyAt]));

/** The binding keys of a channel and its operations decide; without any, its servers; else its messages. */
function protocolsOf(channel: Channel): Map<string, Position> {
  const candidates = [
    () => placesOf([...channel.operations, channel]),
    () =>
      channel.servers
        .filter(({ protocol }) => protocol !== '')
        .map(({ protocol }): [string, Position] => [protocol, channel.at]),
    () => placesOf(channel.messages),
  ];
  for (const candidate of candidates) {
    const found = candidate();
    if (found.length > 0) return new Map(found);
  }
  return new Map();
}

/** Reports settings in a binding at a level where its protocol has none. */
function checkLevel(protocol: Protocol, level: BindingLevel, binding: Value | undefined): void {
  if (!binding || protocol.bindings[level]) return;
  for (const child of binding.lenient().entries()) {
    if (child.key === 'bindingVersion' || (child.key.startsWith('x-') && child.key !== 'x-infra')) continue;
    const home = bindingLevels.find((other) => Object.hasOwn(protocol.bindings[other]?.fields ?? {}, child.key));
    const message = `${quote(child.key)} has no effect in the ${protocol.key} binding of a ${level}.`;
    child.report(
      codes[home ? 'misplaced-key' : 'unknown-key'],
      child.keyAt,
      message,
      home ? `Move it to the ${home}'s binding.` : 'Remove it.',
    );
  }
}

/** A key such as `x-sqs` holds infrastructure for another tool, and its author may expect it to count here too. */
function checkForeignKey({ key }: Protocol, source: Value): void {
  const owner = source.silent();
  for (const holder of [owner, owner.get('bindings')].filter((candidate) => candidate.has(`x-${key}`))) {
    const message = `"x-${key}" is another tool's extension, and has no effect.`;
    source.report(
      codes['ignored-setting'],
      holder.get(`x-${key}`).keyAt,
      message,
      `Say the same in the ${key} binding and its x-infra.`,
    );
  }
}

function checkLevels(protocol: Protocol, channel: Channel): void {
  const owners = {
    server: channel.servers,
    channel: [channel],
    operation: channel.operations,
    message: channel.messages,
  };
  for (const level of bindingLevels)
    for (const { bindings } of owners[level]) checkLevel(protocol, level, bindings.get(protocol.key));
  for (const { source } of [channel.application, ...channel.servers, channel, ...channel.operations])
    checkForeignKey(protocol, source);
}

class Router implements Routing {
  readonly channels = new Map<string, Channel[]>();
  readonly queueReaders = new Map<Channel, Set<Operation>>();
  readonly impliedBindings = new Map<Channel, Map<string, Value>>();
  private readonly known: Map<string, { protocol: Protocol; platform: PlatformProtocols }>;

  constructor(
    platforms: readonly PlatformProtocols[],
    private readonly environment: Environment,
    private readonly report: Report,
  ) {
    this.known = new Map(
      platforms.flatMap((platform) => platform.protocols.map((protocol) => [protocol.key, { protocol, platform }])),
    );
  }

  /** A reply takes its request's protocols, but not one that they imply for that channel alone, such as its queue's. */
  protocolsOfRequests({ operations }: Channel): Map<string, Position> {
    const requests = operations.flatMap(({ replyTo }) => replyTo ?? []);
    return new Map(
      requests.flatMap((request) =>
        placesOf([request, request.channel]).filter(([key]) => !this.impliedBindings.get(request.channel)?.has(key)),
      ),
    );
  }

  route(channel: Channel, protocols: Map<string, Position>): void {
    const subject = `Channel ${quote(channel.key)}`;
    if (channel.isUnselected)
      return this.leaveOut(channel, `${subject} is only on servers that the environment does not select.`, 'servers');
    if (this.environment.settings.exclude?.channels?.some((pattern) => isExcludedBy(pattern, channel))) {
      return this.leaveOut(channel, `${subject} is excluded.`, 'exclude.channels');
    }
    if (protocols.size === 0) {
      const message = `${subject} has no binding and no server, so nothing tells its platform.`;
      this.report(
        codes['no-platform'],
        channel.at,
        message,
        'Add a server, or a binding such as "bindings: { sqs: {} }".',
      );
    }
    // The loop also visits what `implies` adds.
    for (const [key, at] of protocols) {
      const { protocol, platform } = this.known.get(key) ?? {};
      if (!protocol || !platform) this.reportUnsupported(channel, key, at);
      else if (this.environment.settings.exclude?.platforms?.some((name) => name === key || name === platform.name)) {
        this.leaveOut(channel, `${subject} is on ${key}, which is excluded.`, 'exclude.platforms');
      } else {
        checkLevels(protocol, channel);
        getOrAdd(this.channels, key, () => []).push(channel);
        for (const reader of protocol.queueReaders?.(channel, this.environment, key) ?? [])
          getOrAdd(this.queueReaders, channel, () => new Set()).add(reader);
        for (const [implied, binding] of protocol.implies?.(channel, this.environment, key) ?? []) {
          const bindings = getOrAdd(this.impliedBindings, channel, () => new Map<string, Value>());
          const written = bindings.get(implied) ?? channel.bindings.get(implied);
          bindings.set(implied, written ? binding.overlaidWith(written) : binding);
          if (!protocols.has(implied)) protocols.set(implied, at);
        }
      }
    }
  }

  private leaveOut(channel: Channel, message: string, setting: string): void {
    this.report(codes.excluded, channel.at, message, `To provision it, change "${setting}" in asyncapi-tf.yaml.`);
  }

  private reportUnsupported(channel: Channel, key: string, at: Position): void {
    const supported = [...this.known.keys()];
    const meant = otherProtocols.includes(key) ? undefined : nearest(key, supported);
    const hint = meant
      ? `Did you mean ${quote(meant)}?`
      : `Provision it another way. The supported protocols are ${listed(supported, 'and')}.`;
    this.report(
      codes['unsupported-protocol'],
      at,
      `Channel ${quote(channel.key)} is on ${quote(key)}, for which nothing is created.`,
      hint,
    );
  }
}

/** Real protocols, which must not be taken for typing mistakes. */
const otherProtocols = ['amqp1', 'anypointmq', 'ibmmq', 'nats', 'pulsar', 'redis', 'ros2', 'stomp'];

export function routeChannels(
  applications: readonly Application[],
  platforms: readonly PlatformProtocols[],
  environment: Environment,
  report: Report,
): Routing {
  const router = new Router(platforms, environment, report);
  for (const { channels } of applications) {
    const undecided: Channel[] = [];
    for (const channel of channels) {
      const protocols = protocolsOf(channel);
      if (protocols.size > 0) router.route(channel, protocols);
      else undecided.push(channel);
    }
    const inherited = undecided.map((channel) => [channel, router.protocolsOfRequests(channel)] as const);
    for (const [channel, protocols] of inherited) router.route(channel, protocols);
  }
  return router;
}

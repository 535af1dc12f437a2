import type { Environment } from '../config/environment';
import { codes } from '../diagnostics/codes';
import type { Report } from '../diagnostics/diagnostics';
import { nearest } from '../diagnostics/nearest';
import type { Position } from '../diagnostics/position';
import type { Application, Bindings, Channel, Operation } from '../documents/model';
import type { Value } from '../input/value';
import { getOrAdd, sortedUnique } from '../support/collections';
import { listed, matchesWildcard, quote } from '../support/text';
import { checkLevels, checkVersionMix, checkWrappers } from './misplaced';
import type { Protocol } from './protocol';
import { signOf } from './signs';
import { otherProtocols, Vocabulary, type PlatformProtocols } from './vocabulary';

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

class Router implements Routing {
  readonly channels = new Map<string, Channel[]>();
  readonly queueReaders = new Map<Channel, Set<Operation>>();
  readonly impliedBindings = new Map<Channel, Map<string, Value>>();
  private readonly known: Map<string, { protocol: Protocol; platform: PlatformProtocols }>;
  private readonly vocabulary: Vocabulary;
  /** The channels that are on a platform. */
  private readonly routed = new Set<Channel>();

  constructor(
    platforms: readonly PlatformProtocols[],
    private readonly environment: Environment,
    private readonly report: Report,
  ) {
    this.known = new Map(
      platforms.flatMap((platform) => platform.protocols.map((protocol) => [protocol.key, { protocol, platform }])),
    );
    this.vocabulary = new Vocabulary(platforms);
  }

  routeAll(application: Application): void {
    const undecided: Channel[] = [];
    const used = new Set<string>();
    for (const channel of application.channels) {
      const protocols = this.protocolsOf(channel);
      for (const key of protocols.keys()) if (this.known.has(key)) used.add(key);
      if (protocols.size > 0) this.route(channel, protocols, used);
      else undecided.push(channel);
    }
    const inherited = undecided.map((channel) => [channel, this.protocolsOfRequests(channel)] as const);
    for (const [channel, protocols] of inherited) this.route(channel, protocols, used);
    checkVersionMix(application, (channel) => this.routed.has(channel), this.vocabulary);
  }

  private placesOf(all: readonly { bindings: Bindings }[]): [string, Position][] {
    return all
      .flatMap(({ bindings }) => [...bindings])
      .filter(([key, binding]) => !this.vocabulary.isField(key, binding))
      .map(([key, binding]) => [key, binding.keyAt]);
  }

  /** The binding keys of a channel and its operations decide; without any, its servers; else its messages. */
  private protocolsOf(channel: Channel): Map<string, Position> {
    const bound = this.placesOf([...channel.operations, channel]);
    if (bound.length > 0) return new Map(bound);
    const servers = channel.servers.filter(({ protocol }) => protocol !== '');
    return new Map(
      servers.length > 0 ? servers.map(({ protocol }) => [protocol, channel.at]) : this.placesOf(channel.messages),
    );
  }

  /** A reply takes its request's protocols, but not one that they imply for that channel alone, such as its queue's. */
  private protocolsOfRequests({ operations }: Channel): Map<string, Position> {
    const requests = operations.flatMap(({ replyTo }) => replyTo ?? []);
    return new Map(
      requests.flatMap((request) =>
        this.placesOf([request, request.channel]).filter(
          ([key]) => !this.impliedBindings.get(request.channel)?.has(key),
        ),
      ),
    );
  }

  /** `used` has the protocols of the document's other channels. */
  private route(channel: Channel, protocols: Map<string, Position>, used: ReadonlySet<string>): void {
    const subject = `Channel ${quote(channel.key)}`;
    // Without a selection, its servers are missing, which has been reported.
    if (channel.isUnselected && !this.environment.settings.servers) return;
    if (channel.isUnselected)
      return this.leaveOut(channel, `${subject} is only on servers that the environment does not select.`, 'servers');
    if (this.environment.settings.exclude?.channels?.some((pattern) => isExcludedBy(pattern, channel))) {
      return this.leaveOut(channel, `${subject} is excluded.`, 'exclude.channels');
    }
    const lacksProtocol = checkWrappers(channel, [...protocols.keys()], this.vocabulary);
    const sign = signOf(channel, protocols);
    if (protocols.size === 0 && !lacksProtocol) this.reportNoPlatform(channel, used, sign?.hint);
    this.noteSeveralServers(channel);
    // The loop also visits what `implies` adds.
    for (const [key, at] of protocols) {
      const { protocol, platform } = this.known.get(key) ?? {};
      if (!protocol || !platform) this.reportUnsupported(channel, key, at, sign?.hint);
      else if (this.environment.settings.exclude?.platforms?.some((name) => name === key || name === platform.name)) {
        this.leaveOut(channel, `${subject} is on ${key}, which is excluded.`, 'exclude.platforms');
      } else if (sign && key === 'http' && !this.isConfiguredFor(platform, channel)) {
        // Such a service is indeed called over HTTP, but it is no API of the application's.
        const message = `${subject} is on ${key}, so nothing is created for it, but ${sign.evidence}.`;
        this.report(codes['no-resource'], at, message, sign.hint);
      } else {
        checkLevels(protocol, channel);
        this.routed.add(channel);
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

  /** Authors who add a second kind of server often forget that each channel is then on both. */
  private noteSeveralServers(channel: Channel): void {
    if (this.placesOf([...channel.operations, channel]).length > 0 || channel.source.silent().has('servers')) return;
    const excluded = this.environment.settings.exclude?.platforms ?? [];
    const servers = channel.servers.filter(({ protocol }) => protocol !== '');
    const protocols = sortedUnique(servers.map(({ protocol }) => protocol));
    if (protocols.length < 2 || protocols.every((protocol) => this.vocabulary.isIdle(protocol, excluded))) return;
    const message = `Channel ${quote(channel.key)} lists no servers and has no binding, so it is taken to be on each of ${listed(protocols, 'and')}.`;
    const hint = `List the servers that it is on under its "servers" key. The document has ${listed(
      servers.map(({ name }) => quote(name)),
      'and',
    )}.`;
    this.report(codes['assumed-default'], channel.at, message, hint);
  }

  private isConfiguredFor({ settings }: PlatformProtocols, { application }: Channel): boolean {
    return (
      settings?.application?.some((setting) => this.environment.forApplication(application.name, setting)) ?? false
    );
  }

  private reportNoPlatform(channel: Channel, used: ReadonlySet<string>, signHint: string | undefined): void {
    const [server] = channel.servers;
    if (server) {
      const message = `Channel ${quote(channel.key)} has no binding, and its server ${quote(server.name)} has no protocol.`;
      return this.report(codes['no-platform'], channel.at, message, signHint ?? 'Add "protocol" to the server.');
    }
    const [first] = used;
    const named = channel.address.split(/\W|_/).find((word) => this.known.has(word) && !used.has(word));
    const namedHint = named && `Its address suggests ${named}. If so, add "bindings: { ${named}: {} }" to the channel.`;
    const hint =
      used.size > 0
        ? `The document's other channels are on ${listed([...used], 'and')}. Add "bindings: { ${first}: {} }" here, or a server with "protocol: ${first}" for all.`
        : `Add a server for all channels, such as "servers: { broker: { ${channel.application.major === 2 ? 'url' : 'host'}: HOST, protocol: kafka } }", or give this one an empty binding such as "bindings: { kafka: {} }". The protocols are ${listed([...this.known.keys()], 'and')}.`;
    const message = `Channel ${quote(channel.key)} has no binding and no server, so its broker is unknown and nothing is created for it.`;
    this.report(
      codes['no-platform'],
      channel.at,
      message,
      signHint ?? (namedHint ? `${namedHint}${first ? ` ${hint}` : ''}` : hint),
    );
  }

  private leaveOut(channel: Channel, message: string, setting: string): void {
    this.report(codes.excluded, channel.at, message, `To provision it, change "${setting}" in asyncapi-tf.yaml.`);
  }

  private reportUnsupported(channel: Channel, key: string, at: Position, signHint: string | undefined): void {
    const supported = [...this.known.keys()];
    const meant = otherProtocols.includes(key) ? undefined : nearest(key, supported);
    const hint = meant
      ? `Did you mean ${quote(meant)}?`
      : `Provision it another way. The supported protocols are ${listed(supported, 'and')}.`;
    this.report(
      codes['unsupported-protocol'],
      at,
      `Channel ${quote(channel.key)} is on ${quote(key)}, for which nothing is created.`,
      signHint ?? hint,
    );
  }
}

export function routeChannels(
  applications: readonly Application[],
  platforms: readonly PlatformProtocols[],
  environment: Environment,
  report: Report,
): Routing {
  const router = new Router(platforms, environment, report);
  for (const application of applications) router.routeAll(application);
  return router;
}

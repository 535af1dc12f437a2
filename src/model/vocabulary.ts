import type { PlatformSettings } from '../config/settings';
import { bindingLevels, type BindingLevel } from '../documents/reading';
import type { Value } from '../input/value';
import { groupBy, own } from '../support/collections';
import { isJsonObject, type Json } from '../support/json';
import { listed, quote } from '../support/text';
import type { Protocol } from './protocol';

export interface PlatformProtocols {
  readonly name: string;
  readonly protocols: readonly Protocol[];
  readonly settings?: PlatformSettings;
}

/** Real protocols, which must not be taken for typing mistakes. */
export const otherProtocols = ['amqp1', 'anypointmq', 'ibmmq', 'nats', 'pulsar', 'redis', 'ros2', 'stomp'];

/** A place where a key has an effect: in a binding at some level, or in the configuration. */
interface Home {
  readonly protocol: string;
  readonly level: BindingLevel | 'configuration';
  /** The keys that lead to it, and its own. */
  readonly path: readonly string[];
}

/** What clients call a setting that has another name here. */
const synonyms = { virtualhost: 'vhost', awsregion: 'region', projectid: 'project', vpn: 'msgvpn', vpnname: 'msgvpn' };

function folded(key: string): string {
  const plain = key.toLowerCase().replace(/[-_]/g, '');
  return own(synonyms, plain) ?? plain;
}

function pathsIn(schema: Json | undefined, prefix: readonly string[] = []): (readonly string[])[] {
  if (!isJsonObject(schema)) return [];
  const { properties, items, anyOf } = schema;
  const inside = Object.entries(isJsonObject(properties) ? properties : {}).flatMap(([key, child]) => [
    [...prefix, key],
    ...pathsIn(child, [...prefix, key]),
  ]);
  const choices = [items, ...(Array.isArray(anyOf) ? (anyOf as Json[]) : [])];
  return [...inside, ...choices.flatMap((choice) => pathsIn(choice, prefix))];
}

function homesIn({ protocols, settings }: PlatformProtocols): Home[] {
  const configured = [
    ...(settings?.environment ?? []).flatMap(({ key, shape }) => pathsIn(shape.schema, [key])),
    ...(settings?.application ?? []).map(({ key }) => ['applications', '<name>', key]),
  ];
  return protocols.flatMap(({ key: protocol, bindings }) => [
    ...bindingLevels.flatMap((level) => pathsIn(bindings[level]?.schema).map((path) => ({ protocol, level, path }))),
    ...configured.map((path) => ({ protocol, level: 'configuration' as const, path })),
  ]);
}

/** Those that the fewest keys lead to. */
function shallowest(homes: readonly Home[]): Home[] {
  const depth = Math.min(...homes.map(({ path }) => path.length));
  return homes.filter(({ path }) => path.length === depth);
}

/** Where each key has an effect, as the platforms' shapes tell it. It serves to say where a stray key belongs. */
export class Vocabulary {
  private readonly protocols: ReadonlySet<string>;
  private byKey?: ReadonlyMap<string, readonly Home[]>;
  private byLastTwoKeys?: ReadonlyMap<string, readonly Home[]>;

  constructor(private readonly platforms: readonly PlatformProtocols[]) {
    this.protocols = new Set(platforms.flatMap(({ protocols }) => protocols.map(({ key }) => key)));
  }

  isSupported(protocol: string): boolean {
    return this.protocols.has(protocol);
  }

  /** Whether the protocol is excluded or unsupported. A binding's field that was written in a protocol's place is neither. */
  isIdle(protocol: string, excluded: readonly string[]): boolean {
    const platform = this.platforms.find(({ protocols }) => protocols.some(({ key }) => key === protocol));
    if (platform) return excluded.includes(protocol) || excluded.includes(platform.name);
    return protocol !== '' && this.protocolsWith(protocol).length === 0;
  }

  /** Whether a key directly under `bindings` is a binding's field, and so names no protocol. */
  isField(key: string, value: Value): boolean {
    if (this.protocols.has(key) || otherProtocols.includes(key)) return false;
    return this.protocolsWith(key).length > 0 || value.silent().kind === 'list';
  }

  /** The protocols that have the key at the top of a binding. */
  protocolsWith(key: string): string[] {
    const homes = this.homes(key).filter(({ level, path }) => level !== 'configuration' && path.length === 1);
    return [...new Set(homes.map(({ protocol }) => protocol))];
  }

  /** A hint that says where a key belongs that stands at this level, in the binding of this protocol or outside any. */
  homeOf(key: string, level: BindingLevel | 'root', protocol?: string): string | undefined {
    if (protocol === undefined) return this.homeOfUnbound(key, level);
    const homes = this.homes(key).filter((home) => home.protocol === protocol);
    const at = (wanted: string): Home[] => homes.filter((home) => home.level === wanted);
    // A server says where things are, which is the configuration's business. Settings are the documents'.
    const configured = level === 'server' ? at('configuration').filter(({ path }) => path.length === 2) : [];
    const bound = homes.filter((home) => home.level !== 'configuration');
    const best = shallowest([at(level), configured, bound, homes].find(({ length }) => length > 0) ?? []);
    const home = best[0]?.level;
    if (home === undefined) return undefined;
    const paths = [...new Set(best.filter((other) => other.level === home).map(({ path }) => path.join('.')))];
    if (home === 'configuration') return `Set ${listed(paths)} in asyncapi-tf.yaml.`;
    if (paths[0] !== key) return `Write it as ${listed(paths.map(quote))} in the ${home}'s binding.`;
    return home === level ? 'Move it to the top of the binding.' : `Move it to the ${home}'s binding.`;
  }

  private homeOfUnbound(key: string, level: BindingLevel | 'root'): string | undefined {
    const owner = level === 'root' ? ' of a channel or a server' : '';
    if (this.protocols.has(key) || otherProtocols.includes(key)) return `Move it under "bindings"${owner}.`;
    const homes = this.homes(key);
    const preferred = [level === 'root' ? 'configuration' : level, 'channel', 'operation'];
    const home = preferred.find((candidate) => homes.some((one) => one.level === candidate));
    const best = shallowest(homes.filter((one) => one.level === home));
    const places = (write: (home: Home) => string[]): string =>
      listed([...new Set(best.map((one) => write(one).join('.')))]);
    if (home === undefined) return undefined;
    if (home === 'configuration') return `Set ${places(({ path }) => [...path])} in asyncapi-tf.yaml.`;
    const where = home === level ? '' : ` of the ${home}`;
    return `Write it as ${places(({ protocol, path }) => ['bindings', protocol, ...path])}${where}.`;
  }

  private homes(key: string): readonly Home[] {
    this.byKey ??= groupBy(this.platforms.flatMap(homesIn), ({ path }) => folded(path.at(-1) ?? ''));
    // People write `queueName` for `queue.name`.
    this.byLastTwoKeys ??= groupBy([...this.byKey.values()].flat(), ({ path }) => folded(path.slice(-2).join('')));
    return this.byKey.get(folded(key)) ?? this.byLastTwoKeys.get(folded(key)) ?? [];
  }
}

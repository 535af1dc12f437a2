import { placeKey } from '../../../diagnostics/position';
import type { Channel } from '../../../documents/model';
import type { FlowEdge } from '../../../flow/graph';
import { getOrAdd } from '../../../support/collections';
import type { Version, Versions } from '../version';

/** `moves` is for one that gives up the address and takes up another. */
export type Intent = 'stays' | 'moves' | 'leaves';

function receivingChannels({ compiled }: Version): Channel[] {
  const channels = compiled?.applications.flatMap((application) => application.channels) ?? [];
  return channels.filter(({ operations }) => operations.some(({ action }) => action === 'receive'));
}

function addressesOf(channels: readonly Channel[]): Map<string, Set<string>> {
  const addresses = new Map<string, Set<string>>();
  for (const { application, address } of channels) getOrAdd(addresses, application.name, () => new Set()).add(address);
  return addresses;
}

/** Tells a consumer that loses messages from one that no longer asks for them. */
export class Intents {
  /** The base's channels, by the place of each of their operations. */
  private readonly channels = new Map<string, Channel>();
  private readonly addresses: ReadonlyMap<string, ReadonlySet<string>>;
  /** For each application, a channel on which it receives only now. */
  private readonly takenUp = new Map<string, Channel>();

  constructor(private readonly versions: Versions) {
    const [before, after] = [receivingChannels(versions.base), receivingChannels(versions.head)];
    const earlier = addressesOf(before);
    this.addresses = addressesOf(after);
    for (const channel of before)
      for (const { at } of channel.operations)
        this.channels.set(`${channel.application.name} ${placeKey(at)}`, channel);
    for (const channel of after) {
      const { name } = channel.application;
      if (!earlier.get(name)?.has(channel.address)) getOrAdd(this.takenUp, name, () => channel);
    }
  }

  /** For a `receive` edge of the base. */
  of(receipt: FlowEdge): Intent {
    const { name } = receipt.to;
    if (this.versions.head.flow.parallelTo(receipt).length > 0) return 'stays';
    const channel = this.channels.get(`${name} ${placeKey(receipt.at)}`);
    if (channel && this.addresses.get(name)?.has(channel.address)) return 'stays';
    return this.takenUp.has(name) ? 'moves' : 'leaves';
  }

  newChannelOf(application: string): Channel | undefined {
    return this.takenUp.get(application);
  }
}

import { writtenAddress, writtenIn } from '../../../documents/written';
import { layered, type PlacedList } from '../../../shapes';
import type { OperationBinding, Selection } from '../bindings';
import type { AmqpChannel } from './channels';
import type { WrittenKey } from '../routing-keys';
import type { Selector } from './declarations';

/** Which of the places where a routing key can stand counts, for one channel and one choice of its parameters. */
export class ChannelKeys {
  constructor(
    private readonly amqp: AmqpChannel,
    private readonly chosen: ReadonlyMap<string, string>,
  ) {}

  /** Nothing for an empty list. */
  listed(list: PlacedList<string> | undefined): WrittenKey[] | undefined {
    const { amqp, chosen } = this;
    return list?.length ? writtenIn(list).map((key) => ({ ...key, channel: amqp.channel, chosen })) : undefined;
  }

  get address(): WrittenKey[] {
    const { channel } = this.amqp;
    return channel.isDynamic ? [] : [{ ...writtenAddress(channel), channel, chosen: this.chosen }];
  }

  /** Generators put the routing key in `cc`, and make up the address. */
  of(binding?: OperationBinding): WrittenKey[] {
    return this.inInfra(binding) ?? this.listed(binding?.cc) ?? this.address;
  }

  /** For a sender, `cc` may as well be what the specification says: keys besides the address. */
  sent(binding: OperationBinding): WrittenKey[] {
    const copies = [binding.cc, binding.bcc].flatMap((list) => this.listed(list) ?? []);
    return [...(this.inInfra(binding) ?? this.address), ...copies];
  }

  selectorOf(binding?: OperationBinding): Selector {
    const { channel, binding: ofChannel } = this.amqp;
    const layers: (Selection | undefined)[] = [ofChannel['x-infra'], binding?.['x-infra']];
    return { keys: this.of(binding), selection: layered<Selection>(channel.at, ...layers) };
  }

  private inInfra(binding: OperationBinding | undefined): WrittenKey[] | undefined {
    return this.listed(binding?.['x-infra']?.routingKeys) ?? this.listed(this.amqp.binding['x-infra']?.routingKeys);
  }
}

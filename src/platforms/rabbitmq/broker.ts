import type { Exchange } from './exchanges';
import { idOf, type Place } from './names';
import type { Queue } from './queues';
import type { Vhosts } from './vhosts';

/** The exchanges and queues of the run, whoever owns them. Every place that was mentioned is here. */
export class Broker {
  constructor(
    readonly vhosts: Vhosts,
    readonly exchanges: ReadonlyMap<string, Exchange>,
    readonly queues: ReadonlyMap<string, Queue>,
  ) {}

  exchange(place: Place): Exchange {
    return this.exchanges.get(idOf(place)) as Exchange;
  }

  queue(place: Place): Queue {
    return this.queues.get(idOf(place)) as Queue;
  }
}

import type { Provider, Resource } from '../terraform/resource';
import type { Argument } from '../terraform/values';
import { FlowGraph } from './flow';

/** Something that an application needs to know at run time, such as the URL of its queue. */
export interface Exposed {
  readonly platform: string;
  readonly application: string;
  /** Where it stands in the application's output, such as `['queues', 'billing']`. */
  readonly path: readonly [group: string, name: string];
  readonly value: Argument;
}

/** All that the documents describe in one environment, including what is only looked up. */
export class Topology {
  readonly flow = new FlowGraph();
  /** By address, data sources too. */
  readonly resources = new Map<string, Resource>();
  /** By name, or `name.alias`. */
  readonly providers = new Map<string, Provider>();
  readonly exposed: Exposed[] = [];
}

import { FlowGraph } from '../flow/graph';
import type { Provider, Resource } from '../terraform/resource';
import type { Exposed } from '../terraform/stacks';

/** All that the documents describe in one environment, including what is only looked up. */
export class Topology {
  readonly flow = new FlowGraph();
  /** By address, data sources too. */
  readonly resources = new Map<string, Resource>();
  /** By name, or `name.alias`. */
  readonly providers = new Map<string, Provider>();
  readonly exposed: Exposed[] = [];
}

import type { Environment } from '../config/environment';
import { codes } from '../diagnostics/codes';
import { startOf } from '../diagnostics/position';
import type { Action, Application, Channel, Operation } from '../documents/model';
import type { FlowEdge, FlowNode, FlowNodeSpec } from '../flow/graph';
import { getOrAdd } from '../support/collections';
import { quote } from '../support/text';
import { Resource, type Provider, type ResourceSpec, type TypedProvider, type TypedSpec } from '../terraform/resource';
import type { ArgumentsOf, DataSourceType, Exactly, ProviderName, ResourceType } from '../terraform/types';
import type { Argument, Arguments } from '../terraform/values';
import type { ModelContext } from './context';
import type { Topology } from './topology';

/** What one platform has once all models are finished. It sees no documents and reports nothing: all is decided by then. */
export class ResourceContext {
  readonly environment: Environment;
  readonly provisions: ModelContext['provisions'];

  constructor(
    private readonly platform: string,
    private readonly topology: Topology,
    private readonly modelContext: ModelContext,
  ) {
    this.environment = modelContext.environment;
    this.provisions = modelContext.provisions;
  }

  /** Adds a resource, whoever owns it. A second one with the same address is an error. */
  resource<T extends ResourceType, A extends ArgumentsOf<T>>(spec: TypedSpec<T, A>): Resource<T> {
    const known = this.sharedResource(spec);
    if (known.spec !== (spec as object)) {
      const related = [{ at: known.spec.at, message: 'The other is here.' }];
      const message = `Two resources would have the address ${quote(known.address)}.`;
      this.modelContext.report(codes['name-collision'], spec.at, message, 'Rename one of them.', { related });
    }
    return known;
  }

  /** Adds a resource that several places need. Asking again for the same type and key gives the first one. */
  sharedResource<T extends ResourceType, A extends ArgumentsOf<T>>(spec: TypedSpec<T, A>): Resource<T> {
    return this.add(new Resource('resource', spec.platform ?? this.platform, spec as ResourceSpec));
  }

  /** A data source. Asking again for the same type and key gives the same one. */
  data<T extends DataSourceType, A extends ArgumentsOf<`data.${T}`>>(
    type: T,
    key: readonly string[],
    args: Exactly<A, ArgumentsOf<`data.${T}`>>,
    provider?: Provider,
  ): Resource<`data.${T}`> {
    const spec = { type, key, args: args as Arguments, provider, at: startOf(type) };
    return this.add(new Resource('data', this.platform, spec));
  }

  private add<R extends Resource>(resource: R): R {
    return getOrAdd(this.topology.resources, resource.address, () => resource) as R;
  }

  /** Configures a provider for each stack that has one of its resources. The first to configure it wins. */
  provider<N extends ProviderName, A extends ArgumentsOf<N>>(provider: TypedProvider<N, A>): Provider {
    const id = provider.alias === undefined ? provider.name : `${provider.name}.${provider.alias}`;
    return getOrAdd(this.topology.providers, id, () => provider as Provider);
  }

  /** A provider without an alias, if a platform has configured it. */
  configuredProvider(name: ProviderName): Provider | undefined {
    return this.topology.providers.get(name);
  }

  node(spec: FlowNodeSpec): FlowNode {
    return this.topology.flow.node(spec, this.platform);
  }

  connect(edge: FlowEdge): void {
    this.topology.flow.connect(edge);
  }

  /** Says that the channel's messages enter the flow at this node. */
  enter(channel: Channel, node: FlowNode, routingKey?: string, operations?: readonly Operation[]): void {
    node.entries.push({ channel, routingKey, operations });
    this.modelContext.accountedFor.add(channel);
  }

  /** An edge from the application to the node, or from the node to the application. */
  use(
    application: Application,
    action: Action,
    node: FlowNode,
    edge: Pick<FlowEdge, 'at' | 'filter' | 'needs' | 'group'>,
  ): void {
    const user = this.topology.flow.application(application);
    this.connect({ kind: action, from: action === 'send' ? user : node, to: action === 'send' ? node : user, ...edge });
  }

  /** Adds to the Terraform output that bears the application's name. Never a secret. */
  expose(application: string, group: string, name: string, value: Argument, platform = this.platform): void {
    this.topology.exposed.push({ platform, application, path: [group, name], value });
  }
}

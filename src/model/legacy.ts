// Serves the platforms that have not moved to read, model, checks, resources and access yet.
import type { Application, Channel } from '../documents/model';
import type { FlowEdge, FlowNode, FlowNodeSpec } from '../flow/graph';
import type { Placed } from '../shapes';
import { logicalName, type Provider, type Resource, type ResourceSpec } from '../terraform/resource';
import type { Argument, Arguments } from '../terraform/values';
import { ModelContext } from './context';
import * as ownership from './ownership';
import { ResourceContext } from './resource-context';
import type { Topology } from './topology';

export type Claim<S extends Placed> = Omit<ownership.Declaration<S>, 'settings'> & { readonly settings?: S };
export const claimsOwnership = ownership.wouldOwn as (claim: Claim<Placed>) => boolean;
export const resolveOwnership = <S extends Placed>(
  context: ModelContext,
  noun: string,
  name: string,
  claims: readonly Claim<S>[],
): { owner?: string; settings: S; at: Claim<S>['at'] } => {
  const { owner, settings, at } = ownership.resolveOwnership(context, noun, name, claims as ownership.Declaration<S>[]);
  return { owner: owner?.name, settings, at };
};

export class BuildContext extends ModelContext {
  platform = '';
  topology!: Topology;

  get emit(): ResourceContext {
    return new ResourceContext(this.platform, this.topology, this);
  }
  resource(spec: ResourceSpec): Resource<never> {
    return this.emit.resource(spec as never);
  }
  findResource(type: string, key: readonly string[]): Resource<never> | undefined {
    return this.topology.resources.get(`${type}.${logicalName(key)}`) as Resource<never> | undefined;
  }
  data(type: string, key: readonly string[], args: Arguments = {}, provider?: Provider): Resource<never> {
    return this.emit.data(type as never, key, args as never, provider);
  }
  provider(provider: Provider): Provider {
    return this.emit.provider(provider as never);
  }
  node(spec: FlowNodeSpec): FlowNode {
    return this.emit.node(spec);
  }
  connect(edge: FlowEdge): void {
    this.emit.connect(edge);
  }
  enter(channel: Channel, node: FlowNode, routingKey?: string): void {
    this.emit.enter(channel, node, routingKey);
  }
  use(
    by: Application,
    action: 'send' | 'receive',
    node: FlowNode,
    edge: Pick<FlowEdge, 'at' | 'filter' | 'needs'>,
  ): void {
    this.emit.use(by, action, node, edge);
  }
  expose(application: string, group: string, name: string, value: Argument): void {
    this.emit.expose(application, group, name, value);
  }
  isAdopted(node: { id: string; name: string }): boolean {
    return this.environment.adopts(node);
  }
}

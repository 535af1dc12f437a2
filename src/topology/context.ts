import type { Environment } from '../config/environment';
import { codes } from '../diagnostics/codes';
import type { Report } from '../diagnostics/diagnostics';
import { startOf, type Position } from '../diagnostics/position';
import type { Application, Channel, Operation } from '../documents/model';
import { getOrAdd } from '../support/collections';
import { matchesWildcard, quote } from '../support/text';
import { Resource, logicalName, type Provider, type ResourceSpec } from '../terraform/resource';
import type { Argument, Arguments } from '../terraform/values';
import type { FlowEdge, FlowNode, FlowNodeSpec } from './flow';
import { Parameters } from './parameters';
import type { Routing } from './routing';
import type { Topology } from './topology';

/** Whether a pattern of `adopt` names the thing with this id, such as `sqs:orders`, and this name. */
export function adoptionMatches(pattern: string, { id, name }: { id: string; name: string }): boolean {
  return matchesWildcard(pattern, name) || matchesWildcard(pattern, id);
}

/** What a platform reads from and adds to while it builds. One serves all platforms of an environment in turn. */
export class BuildContext {
  readonly parameters: Parameters;
  private readonly provisioned: ReadonlySet<string>;
  /** The platform that is building. */
  platform = '';
  /** The channels that it has placed in the flow, or explained. */
  readonly accountedFor = new Set<Channel>();

  constructor(
    readonly environment: Environment,
    /** References too: build their resources like any others, and the core leaves them out. */
    readonly applications: readonly Application[],
    readonly topology: Topology,
    private readonly routing: Routing,
    readonly report: Report,
  ) {
    this.provisioned = new Set(applications.filter(({ provisioned }) => provisioned).map(({ name }) => name));
    this.parameters = new Parameters(environment, report);
  }

  /** Whether this run creates what the application owns. */
  provisions(owner: string | undefined): boolean {
    return owner !== undefined && this.provisioned.has(owner);
  }

  /** The channels on a protocol, without those that the environment leaves out. */
  channels(protocol: string): readonly Channel[] {
    return this.routing.channels.get(protocol) ?? [];
  }

  /** The operations that read the channel's queue, if another platform stands in front of it. See `Platform.queueReaders`. */
  queueReaders(channel: Channel): ReadonlySet<Operation> | undefined {
    return this.routing.queueReaders.get(channel);
  }

  resource(spec: ResourceSpec): Resource {
    const resource = new Resource('resource', this.platform, spec);
    const known = this.topology.resources.get(resource.address);
    if (!known) this.topology.resources.set(resource.address, resource);
    else {
      const related = [{ at: known.spec.at, message: 'The other is here.' }];
      const message = `Two resources would have the address ${quote(resource.address)}.`;
      this.report(codes['name-collision'], spec.at, message, 'Rename one of them.', { related });
    }
    return known ?? resource;
  }

  findResource(type: string, key: readonly string[]): Resource | undefined {
    return this.topology.resources.get(`${type}.${logicalName(key)}`);
  }

  /** A data source. Asking again for the same type and key gives the same one. */
  data(type: string, key: readonly string[], args: Arguments = {}, provider?: Provider): Resource {
    const source = new Resource('data', this.platform, { type, key, args, provider, at: startOf(type) });
    return getOrAdd(this.topology.resources, source.address, () => source);
  }

  /** Configures a provider for each stack that has one of its resources. The first to configure it wins. */
  provider(provider: Provider): Provider {
    const id = provider.alias === undefined ? provider.name : `${provider.name}.${provider.alias}`;
    return getOrAdd(this.topology.providers, id, () => provider);
  }

  node(spec: FlowNodeSpec): FlowNode {
    return this.topology.flow.node(spec, this.platform);
  }

  connect(edge: FlowEdge): void {
    this.topology.flow.connect(edge);
  }

  /** Says that the channel's messages enter the flow at this node. */
  enter(channel: Channel, node: FlowNode, routingKey?: string): void {
    node.entries.push({ channel, routingKey });
    this.accountedFor.add(channel);
  }

  /** An edge from the application to the node, or from the node to the application. */
  use(
    application: Application,
    action: 'send' | 'receive',
    node: FlowNode,
    edge: Pick<FlowEdge, 'at' | 'filter' | 'needs'>,
  ): void {
    const user = this.topology.flow.application(application);
    this.connect({ kind: action, from: action === 'send' ? user : node, to: action === 'send' ? node : user, ...edge });
  }

  /** Says why a channel leads to nothing. Every channel is entered, explained, or `accountedFor` by a diagnostic of the platform's. */
  explain(channel: Channel, reason: string, hint: string, at: Position = channel.at): void {
    this.accountedFor.add(channel);
    this.report(codes['no-resource'], at, `Channel ${quote(channel.key)} ${reason}.`, hint);
  }

  /** Adds to the Terraform output that bears the application's name. Never a secret. */
  expose(application: string, group: string, name: string, value: Argument): void {
    this.topology.exposed.push({ platform: this.platform, application, path: [group, name], value });
  }

  /** Whether `adopt` names it, for a platform that must write an adopted resource differently. */
  isAdopted(node: { id: string; name: string }): boolean {
    const { adopt = false } = this.environment.settings;
    return typeof adopt === 'boolean' ? adopt : adopt.some((pattern) => adoptionMatches(pattern, node));
  }
}

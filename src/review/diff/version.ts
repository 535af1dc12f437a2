import type { CompiledEnvironment } from '../../compile';
import { silently } from '../../diagnostics/diagnostics';
import { FlowIndex } from '../../flow/flow-index';
import { FlowGraph, type FlowNode } from '../../flow/graph';
import { DeliveryTable } from '../../flow/table';
import { getOrAdd, own } from '../../support/collections';
import type { JsonObject } from '../../support/json';
import { departuresOf, stackNameOf } from '../../terraform/placement';
import { preview } from '../../terraform/preview';
import type { Resource } from '../../terraform/resource';
import type { PlannedResource, StackPlan } from '../../terraform/stacks';
import { Block, Expression, concat, type Argument, type Arguments, type Text } from '../../terraform/values';

export interface Placed extends PlannedResource {
  readonly stack: StackPlan;
}

/** What stands for an attribute that only the platform knows. Nothing leaves the reference as it is. */
type Computed = (target: Resource, attribute: string) => string | undefined;

/** A reference to another resource's argument is known when Terraform plans, so it is replaced by that argument. */
function resolved(value: Argument, computed?: Computed): Argument {
  if (typeof value !== 'object') return value;
  const inner = (item: Argument): Argument => resolved(item, computed);
  if (value instanceof Block) return new Block(inner(value.args) as Arguments);
  if (Array.isArray(value)) return (value as Argument[]).map(inner);
  if (!(value instanceof Expression)) {
    const entries = value instanceof Map ? [...(value as Map<string, Argument>)] : Object.entries(value as Arguments);
    return Object.fromEntries(entries.map(([key, item]) => [key, inner(item)]));
  }
  const pieces = value.parts.map((part): Text => {
    if (typeof part === 'string') return part;
    if ('variable' in part || 'code' in part) return new Expression([part]);
    if ('call' in part) return new Expression([{ call: part.call, args: part.args.map(inner) }]);
    const argument = inner(own(part.resource.spec.args, part.attribute));
    if (typeof argument === 'string' || argument instanceof Expression) return argument;
    return computed?.(part.resource as Resource, part.attribute) ?? new Expression([part]);
  });
  return concat(...pieces);
}

export function argumentsOf({ spec }: Pick<Resource, 'spec'>, computed?: Computed): JsonObject {
  return preview(resolved(spec.args, computed) as Arguments);
}

/** One environment on one side of a comparison. It is empty if that side lacks the environment. */
export class Version {
  readonly name?: string;
  readonly flow: FlowIndex;
  readonly table: DeliveryTable;
  readonly stacks: ReadonlyMap<string, StackPlan>;
  /** What this run creates, by address. */
  readonly placed = new Map<string, Placed>();
  /** By stack, what `movedFrom` takes out of it. */
  readonly departures = new Map<string, ReadonlySet<Resource>>();
  private readonly foreignHomes = new Map<string, string | undefined>();
  private readonly stacksInUse = new Set<string | undefined>();
  private readonly applications: ReadonlySet<string>;
  private readonly provisioned: ReadonlySet<string>;
  private readonly previews = new Map<Resource, JsonObject>();

  constructor(readonly compiled?: CompiledEnvironment) {
    this.name = compiled?.environment.name;
    this.flow = new FlowIndex(compiled?.topology.flow ?? new FlowGraph());
    this.table = new DeliveryTable(this.flow);
    this.stacks = new Map(compiled?.stacks.map((stack) => [stack.name, stack]));
    this.applications = new Set(compiled?.applications.map(({ name }) => name));
    this.provisioned = new Set(compiled?.applications.filter(({ provisioned }) => provisioned).map(({ name }) => name));
    for (const stack of this.stacks.values()) {
      for (const planned of stack.resources)
        if (planned.resource.mode === 'resource') this.placed.set(planned.resource.address, { ...planned, stack });
    }
    if (!compiled) return;
    const { environment, topology } = compiled;
    for (const { address, platform, spec } of topology.resources.values()) {
      // Without a stack for each application, a reference's team has a state and stack names of its own.
      if (environment.settings.stackPer === 'application' && spec.sharedAs === undefined)
        this.foreignHomes.set(address, stackNameOf(environment, platform, spec));
      this.stacksInUse.add(this.homeOf(address));
    }
    for (const { stack, resources } of departuresOf(environment, topology.resources.values(), silently))
      this.departures.set(stack, new Set(resources));
  }

  /** Also what is only looked up. */
  find(address: string): Resource | undefined {
    return this.compiled?.topology.resources.get(address);
  }

  /** The topic or queue that a resource is, or is a part of. */
  nodeOf(address: string): FlowNode | undefined {
    const node = this.find(address)?.spec.node;
    return node && this.flow.same(node);
  }

  /** The stack that creates it, also if another team's run writes that. */
  homeOf(address: string): string | undefined {
    return this.placed.get(address)?.stack.name ?? this.foreignHomes.get(address);
  }

  /** Whether anything belongs in the stack, whoever writes it. */
  isInUse(stack: string): boolean {
    return this.stacksInUse.has(stack);
  }

  get allConsumersListed(): boolean {
    return this.compiled?.environment.settings.allConsumersListed ?? false;
  }

  hasApplication(name: string): boolean {
    return this.applications.has(name);
  }

  provisions(application: string): boolean {
    return this.provisioned.has(application);
  }

  argumentsOf(resource: Resource): JsonObject {
    return getOrAdd(this.previews, resource, () => argumentsOf(resource));
  }
}

export interface Versions {
  readonly base: Version;
  readonly head: Version;
}

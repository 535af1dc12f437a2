import { backendFor, type Backend } from '../config/backend';
import type { AdoptionIdentity, Environment } from '../config/environment';
import { codes } from '../diagnostics/codes';
import type { Report } from '../diagnostics/diagnostics';
import { startOf, type Position } from '../diagnostics/position';
import { getOrAdd, sortedBy, sortedUnique } from '../support/collections';
import type { JsonObject } from '../support/json';
import { quote } from '../support/text';
import { departuresOf, stackNameOf, type Departure, type Placement } from './placement';
import { preview } from './preview';
import { Renderer, type Rendered, type RenderedArguments } from './render';
import { logicalName, type Provider, type Resource } from './resource';
import type { Argument, Variable } from './values';
import { admitsFrom, highestVersion, versionRange } from './versions';

/** Something that an application needs to know at run time, such as the URL of its queue. */
export interface Exposed {
  readonly platform: string;
  readonly application: string;
  /** Where it stands in the application's output, such as `['queues', 'billing']`. */
  readonly path: readonly [group: string, name: string];
  readonly value: Argument;
}

/** All that the platforms made, whoever owns it. */
export interface Inventory {
  /** By address, data sources too. */
  readonly resources: ReadonlyMap<string, Resource>;
  /** By name, or `name.alias`. */
  readonly providers: ReadonlyMap<string, Provider>;
  readonly exposed: readonly Exposed[];
}

export interface PlanContext {
  readonly environment: Environment;
  readonly provisions: (owner: string | undefined) => boolean;
  readonly holdsMessages: (type: string, args: JsonObject) => boolean;
  readonly report: Report;
}

export interface PlannedResource {
  readonly resource: Resource;
  readonly args: RenderedArguments;
  /** Addresses in the same stack. */
  readonly dependsOn: readonly string[];
  readonly replaceTriggeredBy: readonly string[];
  readonly preventDestroy: boolean;
  readonly precondition?: { readonly condition: string; readonly error_message: string };
  /** Set if it is adopted, or moves here from another stack. */
  readonly importId?: string;
}

export interface PlannedProvider {
  readonly provider: Provider;
  readonly version: string;
  readonly args: RenderedArguments;
}

/** One stack, complete and in a fixed order. */
export interface StackPlan {
  readonly name: string;
  readonly environment?: string;
  readonly platform: string;
  readonly backend: Backend;
  /** The stacks to apply first. */
  readonly dependencies: readonly string[];
  readonly providers: readonly PlannedProvider[];
  readonly variables: readonly Variable[];
  /** Data sources too. */
  readonly resources: readonly PlannedResource[];
  /** The addresses of what has moved to another stack, and leaves this one's state without being destroyed. */
  readonly removed: readonly string[];
  readonly moved: readonly { readonly from: string; readonly to: string }[];
  readonly outputs: ReadonlyMap<string, Rendered>;
}

export function adoptionIdentity({ spec, address }: Resource): AdoptionIdentity {
  return spec.node ?? { id: address, name: spec.key.join('/') };
}

const addressUnder = ({ spec }: Resource, key: readonly string[]): string => `${spec.type}.${logicalName(key)}`;

class StackDraft {
  readonly resources = new Map<Resource, PlannedResource | undefined>();
  readonly removed: Resource[] = [];
  readonly variables = new Map<string, Variable>();
  readonly exposed = new Map<string, Map<string, Map<string, Argument>>>();
  /** Stacks that it needs applied first. One that it merely waits for can be given up to avoid a cycle. */
  readonly needs = new Map<StackDraft, { at: Position; isFirm: boolean }>();
  readonly dependencies = new Set<StackDraft>();

  constructor(
    readonly name: string,
    readonly platform: string,
  ) {}

  reaches(target: StackDraft, seen = new Set<StackDraft>()): boolean {
    if (this === target) return true;
    if (seen.has(this)) return false;
    seen.add(this);
    return [...this.dependencies].some((dependency) => dependency.reaches(target, seen));
  }
}

/** Deals the resources out to stacks, and replaces each reference that leaves its stack by a look-up. */
class StackPlanner {
  private readonly drafts = new Map<string, StackDraft>();
  private readonly departures: readonly Departure[];
  private readonly moved: ReadonlySet<Resource>;

  constructor(
    private readonly inventory: Inventory,
    private readonly context: PlanContext,
  ) {
    const { environment, report } = context;
    this.departures = environment.inOneStack ? [] : departuresOf(environment, inventory.resources.values(), report);
    this.moved = new Set(this.departures.flatMap(({ resources }) => resources));
  }

  plan(): StackPlan[] {
    const { resources, exposed } = this.inventory;
    for (const resource of [...resources.values()]) {
      const { sharedAs, standsAlone } = resource.spec;
      const home =
        resource.mode === 'resource' && (!sharedAs || standsAlone) && this.homeOf(resource.platform, resource.spec);
      if (home) this.include(home, resource);
    }
    for (const { platform, application, path, value } of exposed) {
      const home = this.homeOf(platform, { owner: application, isWiring: true });
      if (home)
        getOrAdd(
          getOrAdd(home.exposed, application, () => new Map()),
          path[0],
          () => new Map(),
        ).set(path[1], value);
    }
    for (const departure of this.departures) this.forget(departure);
    // Rendering can add a shared stack, which this loop then visits too.
    const rendered = new Map<StackDraft, Pick<StackPlan, 'outputs' | 'providers'>>();
    for (const draft of this.drafts.values())
      rendered.set(draft, { outputs: this.outputsOf(draft), providers: this.providersOf(draft) });
    const drafts = sortedBy(this.drafts.values(), ({ name }) => name);
    this.order(drafts);
    return drafts.map((draft) => ({
      name: draft.name,
      environment: this.context.environment.name,
      platform: draft.platform,
      backend: backendFor(draft.name, this.context.environment.settings.backend),
      dependencies: sortedUnique(Array.from(draft.dependencies, ({ name }) => name)),
      variables: sortedBy(draft.variables.values(), ({ name }) => name),
      resources: sortedBy(draft.resources, ([{ address }]) => address).flatMap(([, planned]) => planned ?? []),
      removed: sortedUnique([
        ...draft.removed.map(({ address }) => address),
        ...[...draft.resources.keys()].flatMap((each) =>
          (each.spec.forgottenKeys ?? [])
            .map((key) => addressUnder(each, key))
            .filter((address) => !this.inventory.resources.has(address)),
        ),
      ]),
      moved: sortedBy(draft.resources.keys(), ({ address }) => address).flatMap((each) =>
        each.spec.formerKey ? { from: addressUnder(each, each.spec.formerKey), to: each.address } : [],
      ),
      outputs: new Map(),
      providers: [],
      ...rendered.get(draft),
    }));
  }

  /** The stack that creates what is so placed, if this run does. */
  private homeOf(platform: string, placement: Placement): StackDraft | undefined {
    const { environment, provisions } = this.context;
    if (placement.sharedAs === undefined && !provisions(placement.owner)) return undefined;
    const name = environment.inOneStack ? (environment.name ?? 'all') : stackNameOf(environment, platform, placement);
    return name === undefined ? undefined : getOrAdd(this.drafts, name, () => new StackDraft(name, platform));
  }

  /** A stack in use that this run does not write is another team's. Written here, it would delete all that they have. */
  private forget({ stack, resources, isRetired }: Departure): void {
    const [{ platform }] = resources as [Resource];
    const draft = isRetired
      ? getOrAdd(this.drafts, stack, () => new StackDraft(stack, platform))
      : this.drafts.get(stack);
    draft?.removed.push(...resources);
  }

  /** Whether the stack can refer to the resource by its address. If not, it is applied after the one that can. */
  private reach(draft: StackDraft, target: Resource, isFirm: boolean): boolean {
    const home = target.mode === 'data' ? draft : this.homeOf(target.platform, target.spec);
    if (home && (target.mode === 'data' || target.spec.sharedAs !== undefined)) this.include(home, target);
    if (home && home !== draft && !draft.needs.get(home)?.isFirm) draft.needs.set(home, { at: target.spec.at, isFirm });
    return home === draft;
  }

  private rendererFor(draft: StackDraft): Renderer {
    return new Renderer({
      declare: (variable) => draft.variables.set(variable.name, variable),
      substitute: (referent, attribute) => {
        const target = referent as Resource;
        if (this.reach(draft, target, true)) return undefined;
        const substitute = target.spec.elsewhere?.(attribute) ?? target.spec.args[attribute];
        if (substitute === undefined)
          throw new Error(`Nothing stands for ${target.address}.${attribute} in other stacks.`);
        return substitute;
      },
    });
  }

  private include(draft: StackDraft, resource: Resource): void {
    if (draft.resources.has(resource)) return;
    draft.resources.set(resource, undefined);
    const { context } = this;
    const { type, args, dependsOn = [], replaceTriggeredBy = [], importId, precondition } = resource.spec;
    const renderer = this.rendererFor(draft);
    const isImported = this.moved.has(resource) || context.environment.adopts(adoptionIdentity(resource));
    const { protects, settings } = context.environment;
    const isProtected = resource.spec.isProtected
      ? settings.protect !== false
      : protects && resource.mode === 'resource' && context.holdsMessages(type, preview(args));
    draft.resources.set(resource, {
      resource,
      args: renderer.arguments(args),
      dependsOn: sortedUnique(
        dependsOn.filter((target) => this.reach(draft, target, false)).map(({ address }) => address),
      ),
      replaceTriggeredBy: sortedUnique(
        replaceTriggeredBy
          .filter((trigger) => this.reach(draft, trigger.resource, false))
          .map((trigger) => trigger.resource.address + (trigger.attribute ? `.${trigger.attribute}` : '')),
      ),
      preventDestroy: isProtected,
      precondition: precondition && {
        condition: renderer.text(precondition.condition),
        error_message: renderer.text(precondition.message),
      },
      importId: importId && isImported ? renderer.text(importId()) : undefined,
    });
  }

  private outputsOf(draft: StackDraft): Map<string, Rendered> {
    const renderer = this.rendererFor(draft);
    return new Map(
      sortedBy(draft.exposed, ([name]) => name).map(([name, groups]) => [logicalName([name]), renderer.value(groups)]),
    );
  }

  private providersOf(draft: StackDraft): PlannedProvider[] {
    const used = new Set([...this.inventory.providers.values()].filter(({ keptIn }) => keptIn === draft.platform));
    const demanding = new Map<string, Resource[]>();
    for (const resource of [...draft.resources.keys(), ...draft.removed]) {
      const { spec } = resource;
      const name = spec.type.split('_')[0] ?? '';
      // Built into Terraform, as terraform_data is.
      if (name === 'terraform') continue;
      const provider = spec.provider ?? this.inventory.providers.get(name);
      if (!provider) throw new Error(`No provider is configured for ${spec.type}.`);
      used.add(provider);
      if (spec.minimumProviderVersion) getOrAdd(demanding, provider.name, () => []).push(resource);
    }
    return sortedBy(used, ({ name, alias = '' }) => `${name}.${alias}`).map((provider) => ({
      provider,
      version: this.versionOf(provider, demanding.get(provider.name) ?? []),
      args: this.rendererFor(draft).arguments(provider.args),
    }));
  }

  /** The constraint that a stack asks for. `demanding` are its resources that need more than the provider's minimum. */
  private versionOf(provider: Provider, demanding: readonly Resource[]): string {
    const { source, version, minimumVersion, newestMajor } = provider;
    const floorOf = ({ spec }: Resource): string => spec.minimumProviderVersion ?? minimumVersion;
    const floor = highestVersion([minimumVersion, ...demanding.map(floorOf)]);
    if (version === undefined) return versionRange(floor, newestMajor);
    const code = codes['provider-version'];
    const problem = `${source} ${floor} or later, which the providerVersion ${quote(version)} excludes.`;
    const hint = `Remove providerVersion from asyncapi-tf.yaml, or set it to "${versionRange(floor, newestMajor)}".`;
    const cause = demanding.find((resource) => floorOf(resource) === floor);
    if (admitsFrom(version, floor)) return version;
    if (cause) this.context.report(code, cause.spec.at, `${cause.address} needs ${problem}`, hint);
    else {
      const message = `The stacks are written for ${problem}`;
      this.context.report(code, startOf('asyncapi-tf.yaml'), message, hint, { severity: 'warning' });
    }
    return version;
  }

  private order(drafts: readonly StackDraft[]): void {
    for (const firmOnes of [true, false]) {
      for (const draft of drafts) {
        for (const [needed, { at, isFirm }] of sortedBy(draft.needs, ([{ name }]) => name)) {
          if (isFirm !== firmOnes) continue;
          if (!needed.reaches(draft)) draft.dependencies.add(needed);
          else if (isFirm) {
            const message = `The stacks ${quote(draft.name)} and ${quote(needed.name)} each refer to a resource of the other.`;
            this.context.report(
              codes['stack-cycle'],
              at,
              message,
              'Let each application own its dead-letter queues and schemas.',
            );
          }
        }
      }
    }
  }
}

export function planStacks(inventory: Inventory, context: PlanContext): StackPlan[] {
  return new StackPlanner(inventory, context).plan();
}

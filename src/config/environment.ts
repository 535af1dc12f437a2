import type { Position } from '../diagnostics/position';
import { layered, type Fields, type ObjectOf, type Placed } from '../shapes';
import { getOrAdd } from '../support/collections';
import { Patterns } from '../support/patterns';
import type { ProfilePart } from './profile';
import type { Setting, Tunable } from './settings';
import type { EnvironmentSettings } from './shape';

/** What `adopt` knows a resource by: an id such as `sqs:orders`, and a name. */
export interface AdoptionIdentity {
  readonly id: string;
  readonly name: string;
}

/** Where and as whom the documents are deployed. */
export class Environment {
  readonly variables: ReadonlyMap<string, string>;
  private readonly patterns = new Map<object, Patterns>();
  private readonly tunedNames = new Map<string, Set<string>>();

  constructor(
    /** Absent when the configuration has no environments. */
    readonly name: string | undefined,
    readonly settings: EnvironmentSettings,
    commandLineVariables: Readonly<Record<string, string>> = {},
    /** The library puts all resources into the user's stack, whatever `stackPer` says. */
    readonly inOneStack = false,
  ) {
    this.variables = new Map([...(settings.variables ?? []), ...Object.entries(commandLineVariables)]);
  }

  /** Each application has stacks of its own, and its wiring cannot read the attributes of topics and queues. */
  get splitsStacks(): boolean {
    return !this.inOneStack && this.settings.stackPer === 'application';
  }

  get<T>({ key }: Setting<T>): T | undefined {
    return (this.settings as object as Record<string, unknown>)[key] as T | undefined;
  }

  forApplication<T>(application: string, { key }: Setting<T>): T | undefined {
    return this.settings.applications?.get(application)?.[key] as T | undefined;
  }

  adopts(identity: AdoptionIdentity): boolean {
    return this.settings.adopt === true || this.adoptingPatterns(identity).length > 0;
  }

  adoptingPatterns({ id, name }: AdoptionIdentity): string[] {
    const { adopt } = this.settings;
    if (typeof adopt !== 'object') return [];
    return getOrAdd(this.patterns, adopt, () => new Patterns(adopt)).fitting([name, id]);
  }

  /** The values of a configured mapping whose patterns fit one of the names, the weakest first. */
  fitting<V>(byPattern: ReadonlyMap<string, V> | undefined, names: readonly string[]): V[] {
    if (!byPattern) return [];
    const patterns = getOrAdd(this.patterns, byPattern, () => new Patterns(byPattern.keys()));
    return patterns.fitting(names).map((pattern) => byPattern.get(pattern) as V);
  }

  /** The name on the platform. Resources that are only looked up have the prefix too: they are in this environment. */
  physicalName(name: string): string {
    return `${this.settings.namePrefix ?? ''}${name}`;
  }

  /** The tuning of a part of the production profile, which is empty by default. Nothing if the part is off. */
  profile<F extends Fields>({ key }: ProfilePart<F>): Partial<ObjectOf<F>> | undefined {
    const tuning = (this.settings.production?.[key] ?? true) as boolean | ObjectOf<F>;
    if (this.settings.profile !== 'production' || tuning === false) return undefined;
    return tuning === true ? {} : tuning;
  }

  alertsTo<T>({ key }: Setting<T>): T | undefined {
    return this.settings.alerts?.[key] as T | undefined;
  }

  get protects(): boolean {
    return this.settings.protect ?? this.settings.profile === 'production';
  }

  /**
   * What the profile gives, then the configured defaults, then the document's settings, then the overrides that fit one
   * of the resource's names. The first two do not reach what is adopted, since nobody asked to change that.
   */
  tune<F extends Fields, S extends ObjectOf<F>>(
    kind: Tunable<F>,
    names: readonly string[],
    at: Position,
    documented: Omit<S, keyof Placed> | S,
    { profile, isAdopted }: { readonly profile?: Omit<S, keyof Placed>; readonly isAdopted?: boolean } = {},
  ): S {
    const known = getOrAdd(this.tunedNames, kind.key, () => new Set());
    for (const name of names) known.add(name);
    const general = isAdopted ? [] : [profile, this.settings.defaults?.[kind.key] as S | undefined];
    const overrides = this.fitting(this.settings.overrides?.[kind.key], names) as S[];
    return layered<S>(at, ...general, documented, ...overrides);
  }

  /** The names that `tune` has seen for a kind. An override that matches none of them is reported. */
  namesOf(kind: string): ReadonlySet<string> {
    return this.tunedNames.get(kind) ?? new Set();
  }
}

import type { Position } from '../diagnostics/position';
import { layered, type Fields, type ObjectOf, type Placed } from '../shapes';
import { sortedBy } from '../support/collections';
import { matchesWildcard } from '../support/text';
import type { Setting, Tunable } from './settings';
import type { EnvironmentSettings } from './shape';

/** What `adopt` knows a resource by: an id such as `sqs:orders`, and a name. */
export interface AdoptionIdentity {
  readonly id: string;
  readonly name: string;
}

export function adoptionMatches(pattern: string, { id, name }: AdoptionIdentity): boolean {
  return matchesWildcard(pattern, name) || matchesWildcard(pattern, id);
}

/** Where and as whom the documents are deployed. */
export class Environment {
  readonly variables: ReadonlyMap<string, string>;
  private readonly tunedNames = new Map<string, Set<string>>();

  constructor(
    /** Absent when the configuration has no environments. */
    readonly name: string | undefined,
    readonly settings: EnvironmentSettings,
    commandLineVariables: Readonly<Record<string, string>> = {},
  ) {
    this.variables = new Map([...(settings.variables ?? []), ...Object.entries(commandLineVariables)]);
  }

  get<T>({ key }: Setting<T>): T | undefined {
    return (this.settings as object as Record<string, unknown>)[key] as T | undefined;
  }

  forApplication<T>(application: string, { key }: Setting<T>): T | undefined {
    return this.settings.applications?.get(application)?.[key] as T | undefined;
  }

  adopts(identity: AdoptionIdentity): boolean {
    const { adopt = false } = this.settings;
    return typeof adopt === 'boolean' ? adopt : adopt.some((pattern) => adoptionMatches(pattern, identity));
  }

  /** The name on the platform. Resources that are only looked up have the prefix too: they are in this environment. */
  physicalName(name: string): string {
    return `${this.settings.namePrefix ?? ''}${name}`;
  }

  /**
   * The configured defaults, then the document's settings, then the overrides that fit one of the resource's names.
   * Of several overrides, the one with the longest pattern wins, and one without `*` above all.
   */
  tune<F extends Fields, S extends ObjectOf<F>>(
    kind: Tunable<F>,
    names: readonly string[],
    at: Position,
    documented: Omit<S, keyof Placed> | S,
  ): S {
    const known = this.tunedNames.get(kind.key) ?? new Set();
    for (const name of names) known.add(name);
    this.tunedNames.set(kind.key, known);
    const fitting = [...(this.settings.overrides?.[kind.key] ?? [])].filter(([pattern]) =>
      names.some((name) => matchesWildcard(pattern, name)),
    );
    const precedence = (pattern: string): string =>
      `${pattern.includes('*') ? 0 : 1}${String(pattern.length).padStart(4)}${pattern}`;
    const overrides = sortedBy(fitting, ([pattern]) => precedence(pattern)).map(([, override]) => override as S);
    return layered<S>(at, this.settings.defaults?.[kind.key] as S | undefined, documented, ...overrides);
  }

  /** The names that `tune` has seen for a kind, against which overrides are checked for slips. */
  namesOf(kind: string): ReadonlySet<string> {
    return this.tunedNames.get(kind) ?? new Set();
  }
}

import type { AdoptionIdentity } from '../config/environment';
import type { Position } from '../diagnostics/position';
import { shortHash } from '../support/text';
import type { ArgumentsOf, AttributeOf, Exactly, ProviderName, ResourceType, TerraformType } from './types';
import { Expression, type Argument, type Arguments, type Text } from './values';

export interface Provider {
  /** The local name, with which the provider's resource types start. */
  readonly name: string;
  readonly source: string;
  /** The oldest version that works. Stacks ask for this up to the next major version. */
  readonly minimumVersion: string;
  /** The newest major version that works, if that is not the minimum's. */
  readonly newestMajor?: number;
  /** The user's own constraint, which replaces that range. */
  readonly version?: string;
  /** Where it creates things, such as an account and region, if that is known. Names are unique there. */
  readonly location?: string;
  /** For a second cluster or broker. Its resources must then name this provider. */
  readonly alias?: string;
  /** The platform whose stacks have it even while unused. Without it, Terraform cannot destroy its last resource. */
  readonly keptIn?: string;
  readonly args: Arguments;
}

export interface ResourceSpec {
  readonly type: string;
  /**
   * What tells it from the others of its type: its own name before any prefix, or those of what it connects.
   * The address follows from this alone, and is users' data: never change a key that has been released.
   */
  readonly key: readonly string[];
  /** A key under which a release wrote it. Its state moves from there. */
  readonly formerKey?: readonly string[];
  /** Keys of its type that an earlier apply may have left in the state. Unless in use, they leave it and are not destroyed. */
  readonly forgottenKeys?: readonly (readonly string[])[];
  readonly args: Arguments;
  readonly at: Position;
  /** The application that creates it. Without this or `sharedAs`, or if that is only a reference, it is not created. */
  readonly owner?: string;
  /**
   * It connects or grants, and nothing but other wiring refers to it. With `stackPer: application` wiring has a
   * second stack, so that services which consume each other's topics make no cycle.
   */
  readonly isWiring?: boolean;
  /** It is no one application's, like a virtual host: created wherever it is needed, in a stack of this name if stacks are split. */
  readonly sharedAs?: string;
  /** With `sharedAs`: it is created although nothing refers to it. */
  readonly standsAlone?: boolean;
  /** It gets `prevent_destroy` unless `protect` is false, because others than this run depend on it. */
  readonly isProtected?: boolean;
  /** For one that grants to many applications: which of them each `who` of its grants stands for. */
  readonly grantees?: ReadonlyMap<string, readonly string[]>;
  /** The flow's node of the topic or queue that it is, or is a part of. `adopt` goes by that one's name, else by the key. */
  readonly node?: AdoptionIdentity;
  /** The platform in whose stacks it is applied, if that is not the one which makes it. */
  readonly platform?: string;
  /** What stands for an attribute where it is not created, or from another stack. Default: the argument of that name. */
  readonly elsewhere?: (attribute: string) => Argument;
  /** Without it, the resource cannot be adopted. */
  readonly importId?: () => Text;
  /** Where it is and what it is called there, if its provider's `location` and its `importId` do not tell. */
  readonly identity?: { readonly location: string; readonly name: string };
  readonly dependsOn?: readonly Resource[];
  /** Attributes of other resources. Those in other stacks are left out, as Terraform demands. */
  readonly replaceTriggeredBy?: readonly { resource: Resource; attribute?: string }[];
  readonly ignoreChanges?: readonly string[];
  readonly createBeforeDestroy?: boolean;
  /** What only Terraform can check. The plan fails with the message unless the condition holds. */
  readonly precondition?: { readonly condition: Expression; readonly message: string };
  /** Only for a provider with an alias. */
  readonly provider?: Provider;
  /** What the platform wrote, if `terraformArguments` has been laid over that. */
  readonly unconfiguredArgs?: Arguments;
  /** Configured arguments that a prebuilt class may not know, and would drop. */
  readonly untypedArguments?: readonly string[];
  /** Raises the floor of the provider's version in its stack. */
  readonly minimumProviderVersion?: string;
}

/** A resource as a platform writes it. A misspelt argument, a wrong type or a wrong attribute does not compile. */
export interface TypedSpec<T extends ResourceType, Args = ArgumentsOf<T>> extends Omit<
  ResourceSpec,
  'type' | 'args' | 'elsewhere' | 'ignoreChanges'
> {
  readonly type: T;
  readonly args: Exactly<Args, ArgumentsOf<T>>;
  readonly elsewhere?: (attribute: AttributeOf<T>) => Argument;
  readonly ignoreChanges?: readonly `${keyof ArgumentsOf<T> & string}${'' | `[${string}`}`[];
}

export interface TypedProvider<N extends ProviderName, Args = ArgumentsOf<N>> extends Omit<Provider, 'name' | 'args'> {
  readonly name: N;
  readonly args: Exactly<Args, ArgumentsOf<N>>;
}

const isPlainName = (name: string): boolean => /^[A-Za-z0-9-]+(_[A-Za-z0-9-]+)*$/.test(name);

/** A readable name for Terraform. Where making it legal loses anything, a hash of the key keeps it unique. */
export function logicalName(key: readonly string[]): string {
  const joined = key.join('__');
  if (key.every(isPlainName) && /^[A-Za-z]/.test(joined) && joined.length <= 200) return joined;
  const words = key.map((part) =>
    part
      .split(/[^A-Za-z0-9-]+/)
      .filter(Boolean)
      .join('_'),
  );
  const readable = words.filter(Boolean).join('__').slice(0, 100);
  return `${/^[A-Za-z]/.test(readable) ? '' : '_'}${readable}_${shortHash(JSON.stringify(key))}`;
}

/** A resource or a data source, as plain data. A data source lands in each stack that refers to it. */
export class Resource<out T extends TerraformType = TerraformType> {
  /** Only for the compiler, which keeps resources of different types apart by it. */
  declare readonly terraformType?: T;
  readonly name: string;
  readonly address: string;

  constructor(
    readonly mode: 'resource' | 'data',
    readonly platform: string,
    /** Only `terraformArguments` replaces it, once the platforms are done. */
    public spec: ResourceSpec,
  ) {
    this.name = logicalName(spec.key);
    this.address = `${mode === 'data' ? 'data.' : ''}${spec.type}.${this.name}`;
  }

  attribute<Own extends TerraformType>(this: Resource<Own>, attribute: AttributeOf<Own>): Expression {
    return new Expression([{ resource: this, attribute }]);
  }
}

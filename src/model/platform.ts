import type { PlatformSettings } from '../config/settings';
import type { Code } from '../diagnostics/catalogue';
import type { FileKind } from './broker-files';
import type { ModelContext } from './context';
import type { Protocol } from './protocol';
import type { ResourceContext } from './resource-context';
import type { ResourceRisks } from './risks';

/** The platforms that a platform builds on, by the names under which it gets their models and resources. */
type Bases = Readonly<Record<string, Platform>>;

/** A base that has no channels has no model and no resources. */
export type ModelsOf<B extends Bases> = { readonly [K in keyof B]?: ReturnType<B[K]['model']> };
export type ResourcesOf<B extends Bases> = { readonly [K in keyof B]?: ReturnType<B[K]['resources']> };

/** Everything that the core knows about a platform. Its steps run in this order, and only if it has channels. */
export interface Platform<
  Declarations = unknown,
  Model = unknown,
  Resources = unknown,
  Access = unknown,
  B extends Bases = Bases,
> {
  /** Part of the names of its stacks, so never changed. */
  readonly name: string;
  readonly protocols: readonly Protocol[];
  readonly settings?: PlatformSettings;
  readonly codes: Readonly<Record<string, Code>>;
  /** Its notes that an operation sends to nobody or gets nothing, which `check` then does not repeat. */
  readonly deliveryNotes?: readonly Code[];
  /**
   * By Terraform resource type. Every type that it creates has an entry in some platform. `output.GROUP` is for a group
   * of the applications' outputs that gives access by itself: its arguments are that group's, and `application`.
   */
  readonly risks: Readonly<Record<string, ResourceRisks>>;
  /** The files that it has Terraform write. All platforms share that resource type, so it has no entry in `risks`. */
  readonly files?: readonly FileKind[];
  /** Each of their steps runs before the same step of this platform. */
  readonly ridesOn?: B;

  /** Reports its settings that fit nothing in the documents. This alone runs even if it has no channels. */
  checkSettings?(context: ModelContext): void;
  /** Turns bindings into declarations: what each document asks for, and where. */
  read(context: ModelContext): Declarations;
  /** Turns declarations into one finished, read-only model, which holds no resource. */
  model(context: ModelContext, declarations: Declarations, bases: ModelsOf<B>): Model;
  /** Reports what the platform would refuse, and what would not deliver. */
  check?(context: ModelContext, model: Model): void;
  /** Adds the model's resources and flow. The models of all platforms are finished by then. */
  resources(context: ResourceContext, model: Model, bases: ResourcesOf<B>): Resources;
  /** Gives each application its permissions, and tells it the names of what it uses. */
  access?(context: ResourceContext, model: Model, resources: Resources): Access;
  /** Reports limits that only the written text can show, such as the size of a policy. */
  checkSizes?(context: ModelContext, resources: Resources, access: Access): void;
}

/** Infers the types that pass from step to step. */
export function definePlatform<Declarations, Model, Resources, Access, B extends Bases>(
  platform: Platform<Declarations, Model, Resources, Access, B>,
): Platform<Declarations, Model, Resources, Access, B> {
  return platform;
}

import type { IResolvable, TerraformMetaArguments, TerraformResource } from 'cdktf';
import type { Block, Expression } from '../values';

/** A map of arguments in either form, or one that Terraform works out. */
type MapOf<Value> = ReadonlyMap<string, Value | undefined> | Readonly<Record<string, Value | undefined>> | Expression;

/** What a platform may write for a value of this type. An object with known keys is a nested block. */
type Writable<Value, IsCamelCase> = Value extends IResolvable | undefined
  ? never
  : Value extends string | number | boolean
    ? Value | Expression
    : Value extends readonly (infer Item)[]
      ? readonly Writable<Item, IsCamelCase>[] | Expression
      : string extends keyof Value
        ? MapOf<Writable<Value[keyof Value], IsCamelCase>>
        : typeof isAttribute extends keyof Value
          ? Fields<Omit<Value, typeof isAttribute>, IsCamelCase>
          : Block<Fields<Value, IsCamelCase>>;

type SnakeCase<Name, Done extends string = ''> = Name extends `${infer First}${infer Rest}`
  ? SnakeCase<Rest, `${Done}${First extends Lowercase<First> ? First : `_${Lowercase<First>}`}`>
  : Done;

type Fields<Config, IsCamelCase> = {
  readonly [K in keyof Config as IsCamelCase extends true ? SnakeCase<K> : K]: Writable<Config[K], IsCamelCase>;
};

declare const isAttribute: unique symbol;

/** An object that the provider takes as the value of an argument, and not as a nested block. */
export type ObjectAttribute<Config> = Config & { readonly [isAttribute]?: true };

/** The getters of a prebuilt class that stand for Terraform's attributes. */
type AttributeNames<Class> = {
  [K in Exclude<keyof Class, keyof TerraformResource | `${string}Input`>]: Class[K] extends (...args: never) => unknown
    ? never
    : SnakeCase<K>;
}[Exclude<keyof Class, keyof TerraformResource | `${string}Input`>];

/** The schema of a resource or data source, from its class and configuration in a prebuilt provider package. */
export interface Prebuilt<Config, Class> {
  readonly args: Fields<Omit<Config, keyof TerraformMetaArguments>, true>;
  readonly attributes: Record<AttributeNames<Class>, true>;
}

export interface PrebuiltProvider<Config> {
  readonly args: Fields<Omit<Config, 'alias'>, true>;
}

/** The schema of a resource or data source, from our own interface with Terraform's names. */
export interface Plain<Config, Computed extends string = never> {
  readonly args: Fields<Config, false>;
  readonly attributes: Record<keyof Config | Computed | 'id', true>;
}

export interface PlainProvider<Config> {
  readonly args: Fields<Config, false>;
}

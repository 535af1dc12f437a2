import type { TerraformElement } from 'cdktf';
import type { Construct } from 'constructs';
import type { Rendered, RenderedArguments } from '../src/terraform/render';
import { Block } from '../src/terraform/values';

/** Adds one provider, resource or data source. The arguments have Terraform's names and are escaped already. */
export type Maker = (scope: Construct, id: string, args: RenderedArguments) => TerraformElement;

/** By the provider's name for the provider itself, by type for a resource, and by `data.` and type for a data source. */
export type Makers = Readonly<Record<string, Maker>>;

export type ElementClass = new (scope: Construct, id: string, config: never) => TerraformElement;

/** Prebuilt classes name arguments and blocks in camel case. The keys of a map stay as they are. */
function camelCased(args: Readonly<Record<string, Rendered | undefined>>): Record<string, unknown> {
  const convert = (value: Rendered | undefined): unknown =>
    value instanceof Block ? camelCased(value.args) : Array.isArray(value) ? (value as Rendered[]).map(convert) : value;
  const entries = Object.entries(args).map(([name, value]) => [
    name.replace(/_(\w)/g, (_, letter: string) => letter.toUpperCase()),
    convert(value),
  ]);
  return Object.fromEntries(entries) as Record<string, unknown>;
}

/**
 * A class of a prebuilt provider package, loaded from its own module on first use: the root of such a package takes
 * seconds to load. It drops arguments that it does not know, which the tests' `synthesize` would notice.
 */
export function prebuilt(load: () => ElementClass): Maker {
  let Class: ElementClass | undefined;
  return (scope, id, args) => new (Class ??= load())(scope, id, camelCased(args) as never);
}

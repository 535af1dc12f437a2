import { TerraformProvider, TerraformResource } from 'cdktf';
import type { Construct } from 'constructs';
import { withoutBlocks } from '../src/terraform/render';
import type { ElementClass, Maker } from './makers';

/** The base of our own classes for providers with no prebuilt package. Arguments have Terraform's own names. */
export abstract class PlainResource<Config extends object> extends TerraformResource {
  constructor(
    scope: Construct,
    id: string,
    /** Change these to change the resource. Text in them is a Terraform template. */
    readonly config: Config,
  ) {
    super(scope, id, { terraformResourceType: (new.target as unknown as { tfResourceType: string }).tfResourceType });
  }

  protected override synthesizeAttributes(): Record<string, unknown> {
    return { ...this.config } as Record<string, unknown>;
  }
}

class PlainProvider extends TerraformProvider {
  constructor(
    scope: Construct,
    id: string,
    name: string,
    private readonly args: Record<string, unknown>,
  ) {
    super(scope, id, { terraformResourceType: name });
  }

  override get alias(): string | undefined {
    return this.args.alias as string | undefined;
  }

  override set alias(alias: string | undefined) {
    this.args.alias = alias;
  }

  protected override synthesizeAttributes(): Record<string, unknown> {
    return { ...this.args };
  }
}

export function plainProvider(name: string): Maker {
  return (scope, id, args) => new PlainProvider(scope, id, name, withoutBlocks(args) as Record<string, unknown>);
}

/** The makers for classes that extend `PlainResource` and have a static `tfResourceType`. */
export function plainResources(
  ...classes: (ElementClass & { readonly tfResourceType: string })[]
): Record<string, Maker> {
  return Object.fromEntries(
    classes.map((Class) => [
      Class.tfResourceType,
      (scope, id, args) => new Class(scope, id, withoutBlocks(args) as never),
    ]),
  );
}

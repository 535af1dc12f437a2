import { TerraformDataSource, TerraformProvider, TerraformResource } from 'cdktf';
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

export function plainDataSource(terraformResourceType: string): Maker {
  return (scope, id, args) => {
    const source = new TerraformDataSource(scope, id, { terraformResourceType });
    for (const [name, value] of Object.entries(args)) source.addOverride(name, withoutBlocks(value));
    return source;
  };
}

/** A resource of a provider whose prebuilt package is not installed. */
export class UntypedResource extends TerraformResource {
  constructor(
    scope: Construct,
    id: string,
    terraformResourceType: string,
    private readonly args: Record<string, unknown>,
  ) {
    super(scope, id, { terraformResourceType });
  }

  protected override synthesizeAttributes(): Record<string, unknown> {
    return { ...this.args };
  }
}

/** Makes any entry of `Makers` without a class of its own. Only the name of a provider has no underscore. */
export function untyped(type: string): Maker {
  if (type.startsWith('data.')) return plainDataSource(type.slice('data.'.length));
  if (!type.includes('_')) return plainProvider(type);
  return (scope, id, args) => new UntypedResource(scope, id, type, withoutBlocks(args) as Record<string, unknown>);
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

import {
  TerraformElement,
  TerraformOutput,
  TerraformStack,
  TerraformVariable,
  type TerraformDataSource,
  type TerraformProvider,
  type TerraformResource,
} from 'cdktf';
import type { Construct } from 'constructs';
import { sortedEntries } from '../src/support/json';
import { withoutBlocks } from '../src/terraform/render';
import type { Provider } from '../src/terraform/resource';
import type { PlannedProvider, PlannedResource, StackPlan } from '../src/terraform/stacks';
import type { Variable } from '../src/terraform/values';
import { outputId, stateBlocksOf } from './json';
import { makerOf } from './registry';

/** Configuration that CDKTF has no class for, or one that would call Terraform, as `importFrom` does. */
class Fragment extends TerraformElement {
  constructor(
    scope: Construct,
    id: string,
    private readonly configuration: object,
  ) {
    super(scope, id);
  }

  override toTerraform(): object {
    return this.configuration;
  }
}

function addProvider(scope: Construct, { provider, version, args }: PlannedProvider): TerraformProvider {
  const { name, alias, source } = provider;
  const id = ['provider', name, alias].filter(Boolean).join('.');
  const element = makerOf(name)(scope, id, alias === undefined ? args : { ...args, alias }) as TerraformProvider;
  // A prebuilt class pins the exact version that it was generated from.
  new Fragment(scope, `${id}.version`, { terraform: { required_providers: { [name]: { source, version } } } });
  return element;
}

function addVariable(scope: Construct, { name, type = 'string', ...definition }: Variable): void {
  const element = new TerraformVariable(scope, `var.${name}`, {
    type,
    ...definition,
    default: definition.default ?? undefined,
  });
  element.overrideLogicalId(name);
  // CDKTF throws on a default of null, and drops an override of null.
  if (definition.default === null)
    new Fragment(scope, `var.${name}.default`, { variable: { [name]: { default: null } } });
}

function addResource(
  scope: Construct,
  planned: PlannedResource,
  providers: ReadonlyMap<Provider, TerraformProvider>,
): TerraformResource | TerraformDataSource {
  const { resource, args, dependsOn, replaceTriggeredBy, preventDestroy } = planned;
  const { type, provider, ignoreChanges, createBeforeDestroy, untypedArguments = [] } = resource.spec;
  const element = makerOf(resource.mode === 'data' ? `data.${type}` : type)(scope, resource.address, args) as
    TerraformResource | TerraformDataSource;
  element.overrideLogicalId(resource.name);
  for (const name of untypedArguments) element.addOverride(name, withoutBlocks(args[name]));
  if (provider?.alias !== undefined) element.provider = providers.get(provider);
  if (dependsOn.length > 0) element.dependsOn = [...dependsOn];
  const lifecycle = {
    ...(preventDestroy && { preventDestroy }),
    ...(createBeforeDestroy && { createBeforeDestroy }),
    ...(ignoreChanges?.length && { ignoreChanges: [...ignoreChanges] }),
    ...(replaceTriggeredBy.length > 0 && { replaceTriggeredBy: [...replaceTriggeredBy] }),
  };
  if (Object.keys(lifecycle).length > 0) element.lifecycle = lifecycle;
  if (planned.precondition) element.addOverride('lifecycle.precondition', [planned.precondition]);
  return element;
}

/** Adds a planned stack's contents under `scope`, using the providers that its stack has already. */
export function populate(
  scope: Construct,
  plan: StackPlan,
  added: (planned: PlannedResource, element: TerraformResource | TerraformDataSource) => void,
): void {
  const present = TerraformStack.of(scope).allProviders();
  const providers = new Map<Provider, TerraformProvider>();
  const unused: PlannedProvider[] = [];
  for (const planned of plan.providers) {
    const { name, alias } = planned.provider;
    const own = present.find((provider) => provider.terraformResourceType === name && provider.alias === alias);
    if (own) unused.push(planned);
    providers.set(planned.provider, own ?? addProvider(scope, planned));
  }
  // Terraform asks for every variable that is declared, so those of a provider that is not used must go with it.
  const used =
    unused.length === 0
      ? undefined
      : JSON.stringify([
          [...plan.resources, ...plan.providers.filter((planned) => !unused.includes(planned))].map(({ args }) => args),
          [...plan.outputs],
        ]);
  for (const variable of plan.variables)
    if (used === undefined || new RegExp(`var\\.${variable.name}\\b`).test(used)) addVariable(scope, variable);

  for (const planned of plan.resources) added(planned, addResource(scope, planned, providers));
  for (const [kind, blocks] of sortedEntries(stateBlocksOf(plan))) new Fragment(scope, kind, { [kind]: blocks });
  for (const [name, value] of plan.outputs) {
    const output = new TerraformOutput(scope, outputId(name), { value: '' });
    output.overrideLogicalId(name);
    // Passed as its value, a map with a key "fqn" would be taken for a resource.
    output.addOverride('value', withoutBlocks(value));
  }
}

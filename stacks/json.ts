import { Block } from '../src/terraform/values';
import type { PlannedResource, StackPlan } from '../src/terraform/stacks';
import { compareText } from '../src/support/collections';

/** The version of CDKTF whose output folder this is, which the `cdktf` and `cdktn` commands both read. */
export const cdktfVersion = '0.21.0';

type Sections = Record<string, Record<string, object>>;

const unlessEmpty = <T>(items: readonly T[] | undefined): readonly T[] | undefined =>
  items?.length ? items : undefined;

function bodyOf(planned: PlannedResource): object {
  const { resource, args, dependsOn, replaceTriggeredBy, preventDestroy, precondition } = planned;
  const { provider, ignoreChanges, createBeforeDestroy } = resource.spec;
  const lifecycle = {
    create_before_destroy: createBeforeDestroy || undefined,
    ignore_changes: unlessEmpty(ignoreChanges),
    precondition: precondition && [precondition],
    prevent_destroy: preventDestroy || undefined,
    replace_triggered_by: unlessEmpty(replaceTriggeredBy),
  };
  return {
    ...args,
    provider: provider?.alias === undefined ? undefined : `${provider.name}.${provider.alias}`,
    depends_on: unlessEmpty(dependsOn),
    lifecycle: Object.values(lifecycle).some(Boolean) ? lifecycle : undefined,
  };
}

export function importsOf(plan: StackPlan): { to: string; id: string }[] {
  return plan.resources.flatMap(({ resource, importId }) =>
    importId === undefined ? [] : { to: resource.address, id: importId },
  );
}

/** The blocks that act on the state. CDKTF has no class for them, or one that would call Terraform. */
export function stateBlocksOf(plan: StackPlan): Record<string, readonly object[] | undefined> {
  return {
    import: unlessEmpty(importsOf(plan)),
    moved: unlessEmpty(plan.moved),
    removed: unlessEmpty(plan.removed.map((from) => ({ from, lifecycle: { destroy: false } }))),
  };
}

/** `cdktf` prints an output under its construct's id, and constructs takes `constructor` for an id that is in use. */
export const outputId = (name: string): string => (name in Object.prototype ? `output.${name}` : name);

/** What the `cdktf` command reads of a stack: which backend it has, and how to name its outputs. */
export function metadataOf({ name, backend, providers, outputs }: StackPlan): object {
  const { type, settings } = backend;
  const hasOutputs = outputs.size > 0;
  const required = providers.map(({ provider, version }) => [provider.name, { source: provider.source, version }]);
  return {
    '//': {
      metadata: {
        backend: type,
        cloud: type === 'cloud' ? 'tfc' : undefined,
        overrides: hasOutputs ? { output: Array.from(outputs, () => 'value') } : undefined,
        stackName: name,
        version: cdktfVersion,
      },
      outputs: hasOutputs
        ? { [name]: Object.fromEntries(Array.from(outputs.keys(), (key) => [outputId(key), key])) }
        : {},
    },
    terraform: {
      ...(type === 'cloud' ? { cloud: settings } : { backend: { [type]: settings } }),
      required_providers: required.length > 0 ? Object.fromEntries(required) : undefined,
    },
  };
}

/**
 * A stack in Terraform's JSON syntax, as CDKTF's classes write it; a test holds the two equal. A plan has no tokens
 * left to resolve, so loading CDKTF and the providers for this would only cost time.
 */
export function configurationOf(plan: StackPlan): object {
  const sections: { resource?: Sections; data?: Sections } = {};
  for (const planned of plan.resources) {
    const { mode, name, spec } = planned.resource;
    ((sections[mode] ??= {})[spec.type] ??= {})[name] = bodyOf(planned);
  }
  const providers: Record<string, object[]> = {};
  for (const { provider, args } of plan.providers)
    (providers[provider.name] ??= []).push({ ...args, alias: provider.alias });
  const variables = plan.variables.map(({ name, type = 'string', ...definition }) => [name, { type, ...definition }]);
  const outputs = Array.from(plan.outputs, ([name, value]) => [name, { value }]);
  return {
    ...metadataOf(plan),
    ...sections,
    ...stateBlocksOf(plan),
    provider: plan.providers.length > 0 ? providers : undefined,
    variable: variables.length > 0 ? Object.fromEntries(variables) : undefined,
    output: outputs.length > 0 ? Object.fromEntries(outputs) : undefined,
  };
}

/** A shallow copy with sorted keys, in which a block looks like any other object. */
function sorted(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  const fields = (value instanceof Block ? value.args : value) as Record<string, unknown>;
  const copy: Record<string, unknown> = {};
  for (const key of Object.keys(fields).sort(compareText)) copy[key] = fields[key];
  return copy;
}

/** The text of a file. Equal content gives equal bytes. Each object is sorted as it is written, so no second tree is held. */
export const jsonFile = (content: object): string => `${JSON.stringify(content, sorted, 2)}\n`;

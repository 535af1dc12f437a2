import { isJsonObject, sortedEntries, type Json, type JsonObject } from '../src/support/json';
import { escapeText, quoteTemplate } from '../src/terraform/escape';
import type { Rendered, RenderedArguments } from '../src/terraform/render';
import type { PlannedResource, StackPlan } from '../src/terraform/stacks';
import { Block } from '../src/terraform/values';
import { importsOf } from './json';

// CDKTF's own HCL leaves the quotes of a policy unescaped when it holds a reference, so it is written here.

/** HCL as it stands, such as an address. */
class Bare {
  constructor(readonly text: string) {}
}

type Content =
  Rendered | Bare | null | undefined | Block<Body> | readonly Content[] | { readonly [name: string]: Content };
type Body = Readonly<Record<string, Content>>;

const isBlocks = (value: Content): value is Block<Body> | Block<Body>[] =>
  value instanceof Block || (Array.isArray(value) && value[0] instanceof Block);

/** Aligns the `=` of neighbouring one-line attributes, as `terraform fmt` does. */
function assignments(pairs: readonly [name: string, value: string][], indent: string): string[] {
  const widths: number[] = [];
  for (let start = 0, end = 0; start < pairs.length; start = end = Math.max(end, start + 1)) {
    let width = 0;
    for (; end < pairs.length && !pairs[end]?.[1].includes('\n'); end++)
      width = Math.max(width, pairs[end]?.[0].length ?? 0);
    for (let index = start; index < end; index++) widths[index] = width;
  }
  return pairs.map(([name, value], index) => `${indent}${name.padEnd(widths[index] ?? 0)} = ${value}`);
}

function expression(value: Content, indent: string): string {
  if (value instanceof Bare) return value.text;
  if (typeof value === 'string') return /^\$\{([A-Za-z_][\w.-]*)\}$/.exec(value)?.[1] ?? quoteTemplate(value);
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) {
    const items = (value as Content[]).map((item) => expression(item, `${indent}  `));
    if (!items.some((item) => item.includes('\n'))) return `[${items.join(', ')}]`;
    return ['[', ...items.map((item) => `${indent}  ${item},`), `${indent}]`].join('\n');
  }
  const key = (name: string): string =>
    /^(?!(for|null|true|false)$)[A-Za-z][\w-]*$/.test(name) ? name : quoteTemplate(name);
  const pairs = sortedEntries(value as Body).map(([name, item]): [string, string] => [
    key(name),
    expression(item, `${indent}  `),
  ]);
  return pairs.length === 0 ? '{}' : ['{', ...assignments(pairs, `${indent}  `), `${indent}}`].join('\n');
}

function block(header: string, body: Body, indent = ''): string {
  const inner = `${indent}  `;
  const entries = sortedEntries(body);
  const pairs = entries
    .filter(([, value]) => !isBlocks(value))
    .map(([name, value]): [string, string] => [name, expression(value, inner)]);
  const blocks = entries.flatMap(([name, value]) =>
    isBlocks(value) ? [value].flat().map(({ args }) => block(name, args, inner)) : [],
  );
  return [`${indent}${header} {`, ...assignments(pairs, inner), ...blocks, `${indent}}`].join('\n');
}

/** Backends and variables take plain text in JSON, and templates in HCL. */
function literal(value: Json | undefined): Content {
  if (typeof value === 'string') return escapeText(value);
  return isJsonObject(value)
    ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, literal(item)]))
    : (value as Content);
}

const bareList = (addresses: readonly string[] = []): Bare[] | undefined =>
  addresses.length > 0 ? addresses.map((address) => new Bare(address)) : undefined;

function resourceBlock(planned: PlannedResource): string {
  const { resource, args, dependsOn, replaceTriggeredBy, preventDestroy, precondition } = planned;
  const { type, provider, ignoreChanges, createBeforeDestroy } = resource.spec;
  const lifecycle = {
    prevent_destroy: preventDestroy || undefined,
    create_before_destroy: createBeforeDestroy || undefined,
    ignore_changes: bareList(ignoreChanges),
    precondition: precondition && new Block<Body>(precondition),
    replace_triggered_by: bareList(replaceTriggeredBy),
  };
  return block(`${resource.mode} "${type}" "${resource.name}"`, {
    ...args,
    provider: provider?.alias === undefined ? undefined : new Bare(`${provider.name}.${provider.alias}`),
    depends_on: bareList(dependsOn),
    lifecycle: sortedEntries(lifecycle).length > 0 ? new Block(lifecycle) : undefined,
  });
}

function terraformBlock({ backend, providers }: StackPlan): string {
  const { workspaces, ...settings } = literal(backend.settings) as RenderedArguments & JsonObject;
  const required = providers.map(({ provider: { name, source }, version }) => [name, { source, version }]);
  return block('terraform', {
    required_providers: required.length > 0 ? new Block(Object.fromEntries(required) as Body) : undefined,
    [backend.type === 'cloud' ? 'cloud' : `backend "${backend.type}"`]: new Block<Body>({
      ...settings,
      workspaces: workspaces && new Block(workspaces as Body),
    }),
  });
}

export function toHcl(plan: StackPlan): string {
  const blocks = [
    terraformBlock(plan),
    ...plan.providers.map(({ provider, args }) =>
      block(`provider "${provider.name}"`, { ...args, alias: provider.alias }),
    ),
    ...plan.variables.map(({ name, type = 'string', ...definition }) =>
      block(`variable "${name}"`, { ...(literal(definition) as Body), type: new Bare(type) }),
    ),
    ...plan.resources.map(resourceBlock),
    ...importsOf(plan).map(({ to, id }) => block('import', { to: new Bare(to), id })),
    ...plan.moved.map(({ from, to }) => block('moved', { from: new Bare(from), to: new Bare(to) })),
    ...plan.removed.map((from) => block('removed', { from: new Bare(from), lifecycle: new Block({ destroy: false }) })),
    ...Array.from(plan.outputs, ([name, value]) => block(`output "${name}"`, { value })),
  ];
  return `${blocks.join('\n\n')}\n`;
}

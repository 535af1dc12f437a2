import { sortedUnique } from '../../support/collections';
import { itemsIn, stableJson, type Json, type JsonObject } from '../../support/json';
import { counted, listed } from '../../support/text';
import { blockOf, textOf } from '../../terraform/arguments';
import { preview } from '../../terraform/preview';
import type { PlannedProvider, PlannedResource, StackPlan } from '../../terraform/stacks';
import { risksOf } from '../assess';
import { remark, type Change, type Consequence } from '../changes';
import { describeDifference, differences, type Difference } from '../differences';
import { usersIn } from './resources';
import type { Versions } from './version';

/** The settings that say where state is, as against how to log in or to lock. */
const locatesState =
  /^(type|path|bucket|key|prefix|address|organization|hostname|name|(storage_account|container)_name)$/;
/** The arguments of a provider that say where its resources are. */
const locatesResources = /region|project|endpoint|url|host|server|account_id|role_arn|profile|cluster|universe|context/;

/** The arguments that only say as whom a provider logs in, or which accounts it accepts. */
const namesLogin = /role_arn|profile|account_ids/;

/** The account that an AWS provider is held to. */
function accountOf({ provider }: PlannedProvider): string | undefined {
  const { allowed_account_ids: pinned, assume_role: role } = preview(provider.args);
  return textOf(itemsIn(pinned)[0]) || /:(\d{12}):/.exec(textOf(blockOf(role)?.role_arn))?.[1];
}

/** Whether the difference can put the provider's resources in another place. */
function relocates({ path, before, after }: Difference, was: PlannedProvider, is: PlannedProvider): boolean {
  const name = path.slice(1).join('.');
  if (!locatesResources.test(name) || /^(sasl|cloud_api)_/.test(name)) return false;
  // Two lists of brokers that share one are of the same cluster.
  if (itemsIn(before).some((item) => itemsIn(after).includes(item))) return false;
  const { location } = was.provider;
  if (location !== undefined && location === is.provider.location && !name.startsWith('endpoints')) return false;
  if (!namesLogin.test(name)) return true;
  const [old, current] = [accountOf(was), accountOf(is)];
  // Pinning an account moves nothing: Terraform stops if it is another one.
  if (old === undefined || current === undefined) return name !== 'allowed_account_ids';
  return old !== current;
}

const providerId = ({ provider: { name, alias } }: PlannedProvider): string => (alias ? `${name}.${alias}` : name);

const created = ({ resources }: StackPlan): PlannedResource[] =>
  resources.filter(({ resource }) => resource.mode === 'resource');

/** For a change that cuts all the resources of a stack off from Terraform, or from their users. */
function uprooting(versions: Versions, resources: readonly PlannedResource[], reason: string): Consequence {
  const stores = resources.filter(({ resource }) =>
    risksOf(resource.spec.type).holdsMessages?.(versions.base.argumentsOf(resource)),
  );
  const affects = sortedUnique(resources.flatMap(({ resource }) => usersIn(versions, resource.address)));
  const amount = `${counted(resources.length, 'resource')}, ${stores.length} with messages`;
  return { risk: stores.length > 0 ? 'data-loss' : 'delivery', reason: `${reason} (${amount})`, affects };
}

function providerDifferences(was: PlannedProvider, is: PlannedProvider): Difference[] {
  const settingsOf = ({ provider, version }: PlannedProvider): JsonObject => ({ ...preview(provider.args), version });
  return differences(settingsOf(was), settingsOf(is), [providerId(is)]);
}

/** A variable's default says where resources are, if a provider takes it. */
const defaultsOf = ({ variables }: StackPlan): Map<string, Json | undefined> =>
  new Map(variables.map((variable) => [variable.name, variable.default]));

function compareProviders(
  versions: Versions,
  was: StackPlan,
  is: StackPlan,
  change: Pick<Change, 'findings' | 'details'>,
): boolean {
  const [defaultsBefore, defaultsAfter] = [defaultsOf(was), defaultsOf(is)];
  let moves = false;
  for (const provider of is.providers) {
    const old = was.providers.find((candidate) => providerId(candidate) === providerId(provider));
    if (!old) continue;
    const taken = stableJson(preview(provider.provider.args));
    const found = [
      ...providerDifferences(old, provider),
      ...[...defaultsAfter]
        .filter(([name]) => defaultsBefore.has(name) && taken.includes(`\${var.${name}}`))
        .flatMap(([name, value]) => differences(defaultsBefore.get(name), value, ['var', name])),
    ];
    change.details.push(...found.map((difference) => describeDifference(difference)));
    if (!found.some((difference) => relocates(difference, old, provider))) continue;
    const { name, alias } = provider.provider;
    const served = created(was).filter(
      ({ resource: { spec } }) =>
        (spec.provider?.name ?? spec.type.split('_')[0]) === name && spec.provider?.alias === alias,
    );
    const reason = `provider ${providerId(provider)} points elsewhere: if that is another place, everything starts empty there`;
    const uncertain = 'run "asyncapi-tf review" on the plan, which shows whether the resources are found';
    change.findings.push({ ...uprooting(versions, served, reason), uncertain });
    moves = true;
  }
  return moves;
}

function compareLifecycles({ base }: Versions, is: StackPlan): Consequence[] {
  const count = (test: (before: PlannedResource, after: PlannedResource) => boolean): number =>
    created(is).filter((after) => {
      const before = base.placed.get(after.resource.address);
      return before && test(before, after);
    }).length;
  const amounts = {
    'prevent_destroy is put on': count((before, after) => !before.preventDestroy && after.preventDestroy),
    'prevent_destroy is taken off': count((before, after) => before.preventDestroy && !after.preventDestroy),
    'an import block is added for': count((before, after) => !before.importId && after.importId !== undefined),
  };
  return Object.entries(amounts).flatMap(([text, amount]) =>
    amount > 0 ? remark(`${text} ${counted(amount, 'resource')}`) : [],
  );
}

function compareStack(versions: Versions, was: StackPlan, is: StackPlan | undefined): Change | undefined {
  const { name, environment } = was;
  const change = { kind: 'stack', noun: 'stack', name, stack: name, environment, aliases: [name] } as const;
  if (!is) {
    const reason = 'it is no longer produced, so no apply touches it: what it has deployed stays until you destroy it';
    return { ...change, action: 'forget', findings: [remark(reason)], details: [] };
  }
  const [stateBefore, stateAfter] = [was, is].map(({ backend }) => ({ type: backend.type, ...backend.settings }));
  const state = differences(stateBefore, stateAfter, ['backend']);
  const found = { findings: compareLifecycles(versions, is), details: state.map((one) => describeDifference(one)) };
  const stateMoves = state.some(({ path }) => locatesState.test(path.at(-1) ?? ''));
  if (stateMoves) {
    const reason =
      'its state is looked for elsewhere: without "terraform init -migrate-state", Terraform forgets all it made';
    found.findings.push(uprooting(versions, created(was), reason));
  }
  const providerMoves = compareProviders(versions, was, is, found);
  if (found.findings.length + found.details.length === 0) return undefined;
  return { ...change, action: stateMoves || providerMoves ? 'move' : 'update', ...found };
}

/** Outputs follow the resources, so they are worth a line only where nothing else has one. */
function compareOutputs(was: StackPlan, is: StackPlan): Change | undefined {
  const names = sortedUnique([...was.outputs.keys(), ...is.outputs.keys()]).filter(
    (name) => stableJson(was.outputs.get(name)) !== stableJson(is.outputs.get(name)),
  );
  if (names.length === 0) return undefined;
  const { name, environment } = is;
  const details = [`outputs: ${listed(names, 'and')}`];
  return {
    kind: 'stack',
    action: 'update',
    noun: 'stack',
    name,
    stack: name,
    environment,
    aliases: [name],
    findings: [],
    details,
  };
}

/** What changes for whole stacks: their state, their providers, their protection, and whether they are produced. */
export function compareStacks(versions: Versions, resourcesChange: boolean): Change[] {
  return [...versions.base.stacks.values()].flatMap((was) => {
    const is = versions.head.stacks.get(was.name);
    return compareStack(versions, was, is) ?? (is && !resourcesChange ? compareOutputs(was, is) : undefined) ?? [];
  });
}

import type { CompiledEnvironment } from '../src/compile';
import { printable } from '../src/diagnostics/print';
import type { FlowNode } from '../src/flow/graph';
import { resourceRisks } from '../src/platforms';
import { groupBy, sortedBy } from '../src/support/collections';
import { counted, listed, quote } from '../src/support/text';
import type { StackPlan } from '../src/terraform/stacks';

const created = ({ resources }: StackPlan): StackPlan['resources'] =>
  resources.filter(({ resource }) => resource.mode === 'resource');

function stackJson(stack: StackPlan): object {
  const { name, environment = null, platform, dependencies } = stack;
  return {
    name,
    environment,
    platform,
    dependencies,
    resources: created(stack).map(({ resource }) => resource.address),
  };
}

const countedKind = (count: number, noun: string): string =>
  counted(count, noun, `${noun.replace(/(?<![aeiou])y$/, 'ie').replace(/(?<=[sx])$/, 'e')}s`);

/** Such as `aws: 1 SNS topic, 2 SQS queues`. A `terraform_data` is our own bookkeeping, and nothing on the platform. */
function describeStack(stack: StackPlan): string {
  const types = created(stack)
    .map(({ resource }) => resource.spec.type)
    .filter((type) => type !== 'terraform_data');
  const byNoun = groupBy(types, (type) => resourceRisks.get(type)?.noun ?? type);
  const amounts = Array.from(byNoun, ([noun, { length }]) => countedKind(length, noun));
  return `${stack.name}: ${amounts.join(', ') || 'outputs only'}`;
}

/** Nobody makes these: publishing makes an MQTT or Mercure topic, reading a consumer group, and RabbitMQ its `amq.*`. */
const isAlwaysThere = ({ platform, name, isPosition = false }: FlowNode): boolean =>
  isPosition || platform === 'mqtt' || platform === 'mercure' || (platform === 'rabbitmq' && name.startsWith('amq.'));

/** The topics and queues that this run does not create, and that its applications or resources are connected to. */
function prerequisitesOf({ applications, topology: { flow } }: CompiledEnvironment): FlowNode[] {
  const provisioned = new Set(applications.filter((application) => application.provisioned).map(({ name }) => name));
  const isOurs = ({ kind, name, owner = '' }: FlowNode): boolean =>
    provisioned.has(kind === 'application' ? name : owner);
  const needed = new Set(
    flow.edges.flatMap(({ from, to, needs = [] }) =>
      isOurs(from) || isOurs(to) || needs.some(({ spec }) => provisioned.has(spec.owner ?? '')) ? [from, to] : [],
    ),
  );
  const foreign = [...needed].filter(
    (node) => (node.kind === 'topic' || node.kind === 'queue') && !isAlwaysThere(node) && !isOurs(node),
  );
  return sortedBy(foreign, ({ id }) => id);
}

function describePrerequisites(compiled: CompiledEnvironment): string[] {
  const { name, settings } = compiled.environment;
  const byNoun = groupBy(prerequisitesOf(compiled), ({ noun }) => noun);
  if (byNoun.size === 0) return [];
  const prefix = settings.namePrefix ? ` (shown without the prefix ${quote(settings.namePrefix)})` : '';
  const lines = Array.from(byNoun, ([noun, nodes]) => {
    const names = nodes.map((node) => quote(node.name) + (node.owner === undefined ? '' : ` (from ${node.owner})`));
    return printable(`  ${countedKind(nodes.length, noun)}: ${listed(names, 'and')}`);
  });
  return [`Must exist already${name === undefined ? '' : ` in ${name}`}${prefix}:`, ...lines];
}

/** What the stacks create, and what must exist before they are applied. */
export function summaryLines(environments: readonly CompiledEnvironment[]): string[] {
  return environments.flatMap((compiled) => [
    ...compiled.stacks.map(describeStack),
    ...describePrerequisites(compiled),
  ]);
}

export function summaryJson(environments: readonly CompiledEnvironment[]): object {
  return {
    stacks: environments.flatMap(({ stacks }) => stacks.map(stackJson)),
    mustExist: environments.flatMap((compiled) =>
      prerequisitesOf(compiled).map(({ platform, id, noun, name, owner = null }) => ({
        environment: compiled.environment.name ?? null,
        platform,
        id,
        noun,
        name,
        owner,
      })),
    ),
  };
}

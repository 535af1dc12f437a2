import type { Compilation } from '../src/compile';
import { resourceRisks } from '../src/platforms';
import { groupBy } from '../src/support/collections';
import { counted } from '../src/support/text';
import type { StackPlan } from '../src/terraform/stacks';

export const stacksOf = ({ environments }: Compilation): StackPlan[] => environments.flatMap(({ stacks }) => stacks);

const created = ({ resources }: StackPlan): StackPlan['resources'] =>
  resources.filter(({ resource }) => resource.mode === 'resource');

export function stackJson(stack: StackPlan): object {
  const { name, environment = null, platform, dependencies } = stack;
  return {
    name,
    environment,
    platform,
    dependencies,
    resources: created(stack).map(({ resource }) => resource.address),
  };
}

/** Such as `aws: 1 SNS topic, 2 SQS queues`. */
export function describeStack(stack: StackPlan): string {
  const byNoun = groupBy(created(stack), ({ resource: { spec } }) => resourceRisks.get(spec.type)?.noun ?? spec.type);
  const amounts = Array.from(byNoun, ([noun, { length }]) =>
    counted(length, noun, `${noun.replace(/(?<![aeiou])y$/, 'ie').replace(/(?<=[sx])$/, 'e')}s`),
  );
  return `${stack.name}: ${amounts.join(', ') || 'outputs only'}`;
}

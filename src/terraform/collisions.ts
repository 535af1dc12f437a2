import { codes } from '../diagnostics/codes';
import type { Report } from '../diagnostics/diagnostics';
import { startOf } from '../diagnostics/position';
import { getOrAdd, groupBy } from '../support/collections';
import { quote } from '../support/text';
import { previewValue } from './preview';
import { adoptionIdentity, type StackPlan } from './stacks';

/** Two stacks of one name would share their state, and on some file systems so would two that differ in letter case. */
function checkStackNames(stacks: readonly StackPlan[], report: Report): void {
  for (const [first, second] of groupBy(stacks, ({ name }) => name.toLowerCase()).values()) {
    if (!first || !second) continue;
    const message = `The environments ${quote(first.environment ?? '')} and ${quote(second.environment ?? '')} both have a stack ${quote(first.name)}.`;
    report(codes['name-collision'], startOf('asyncapi-tf.yaml'), message, 'Rename one of the environments.');
  }
}

/** Creating what exists succeeds on most platforms. Then one environment reads the other's messages, and destroys them. */
function checkSharedResources(stacks: readonly StackPlan[], report: Report): void {
  const creators = new Map<string, StackPlan>();
  for (const stack of stacks) {
    for (const { resource } of stack.resources) {
      const { type, provider, importId, identity, isWiring, at } = resource.spec;
      const { location } =
        identity ??
        provider ??
        stack.providers.find(({ provider: own }) => !own.alias && type.startsWith(own.name))?.provider ??
        {};
      const name = identity?.name ?? (location === undefined || isWiring ? undefined : importId?.());
      if (name === undefined) continue;
      const other = getOrAdd(creators, JSON.stringify([location, type, previewValue(name)]), () => stack);
      if (other.environment === stack.environment) continue;
      const both = [other, stack].map(({ environment = '' }) => quote(environment)).join(' and ');
      report(
        codes['shared-resource'],
        at,
        `The environments ${both} would both create the ${type} ${quote(adoptionIdentity(resource).name)} in ${location}.`,
        'Give each environment its own namePrefix in asyncapi-tf.yaml, or its own account, project or broker.',
      );
    }
  }
}

/** Reports what the stacks of several environments would share. */
export function checkCollisions(stacks: readonly StackPlan[], report: Report): void {
  if (stacks.every(({ environment }) => environment === stacks[0]?.environment)) return;
  checkStackNames(stacks, report);
  checkSharedResources(stacks, report);
}

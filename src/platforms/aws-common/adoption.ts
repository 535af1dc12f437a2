import type { Environment } from '../../config/environment';
import { keyIdentity } from '../../model/adoption';
import type { Text } from '../../terraform/values';

/** Whether `adopt` names it by its Terraform address, as `aws_iam_*` does. */
export function isAdoptedByAddress(environment: Environment, type: string, key: readonly string[]): boolean {
  return environment.adoptingPatterns(keyIdentity(type, key)).some((pattern) => pattern.startsWith('aws_'));
}

/**
 * The `importId` of a policy, role or permission whose name we choose. A system that was made by hand has none of them,
 * and a failed import fails the plan. So `adopt: true` and patterns of names leave them to be created.
 */
export function ownImportId(
  environment: Environment,
  type: string,
  key: readonly string[],
  importId: () => Text,
): (() => Text) | undefined {
  const fitsByChance = environment.adopts(keyIdentity(type, key)) && !isAdoptedByAddress(environment, type, key);
  return fitsByChance && !environment.settings.movedFrom ? undefined : importId;
}

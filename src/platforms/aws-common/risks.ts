import { when, type Finding, type ResourceRisks } from '../../model/risks';
import type { Rule } from '../../model/verdicts';
import type { JsonObject } from '../../support/json';
import { listed } from '../../support/text';
import { textOf } from '../../terraform/arguments';
import { grantsOfPolicy } from './iam/grants';

export const policyRisks = ['delivery', 'access'] as const;

/** Those who send or receive with permissions that we do not write need the new key too. */
export function newKeyRisk(was: string, is: string): Finding[] {
  const reason = `${was ? `its key changes from ${was} to ${is}` : `it is encrypted with the key ${is} from now on`}, and whoever may not use that key is refused`;
  const uncertain = "check that the key's policy admits each sender, receiver and AWS service";
  return when(is !== '' && is !== was, 'delivery', reason, uncertain);
}

/** For the key of something that keeps no messages. */
export const assessKey =
  (argument: string, lifted: string): Rule =>
  (before, after) => {
    const [was, is] = [textOf(before[argument]), textOf(after[argument])];
    return [...newKeyRisk(was, is), ...when(was && !is, 'access', `it loses the key ${was}, ${lifted}`)];
  };

/** An application's permissions shift between its numbered policies as they fill. */
export const firstOfSeries = (name: unknown): string =>
  String(name).replace(/(-(?:messaging|mqtt|gateway))-\d+(?=-|$)/, '$1');

/** A new policy of a series has no holder until something attaches it, so what moves into it is lost until then. */
export function assessSplit(type: string, attachment: string): NonNullable<ResourceRisks['assessCreation']> {
  const permissionsOf = (args: JsonObject | undefined): string[] =>
    grantsOfPolicy(args?.policy, 'holders').map(({ action, on }) => `${action} on ${on}`);
  return (after, around) => {
    const series = firstOfSeries(after.name);
    if (series === after.name) return [];
    const { name = '' } = around.sibling(type) ?? {};
    const isAttached = around
      .all(attachment)
      .some(
        (one) =>
          one.after && (one.name === name || one.name.startsWith(`${name}__`) || one.after.policy === after.name),
      );
    if (isAttached) return [];
    const held = around.all(type).filter(({ before }) => before && firstOfSeries(before.name) === series);
    const [had, has] = [
      held.flatMap((one) => permissionsOf(one.before)),
      held.flatMap((one) => permissionsOf(one.after)),
    ];
    const moved = permissionsOf(after).filter((permission) => had.includes(permission) && !has.includes(permission));
    const reason = `nothing attaches this new policy, and it takes ${listed(moved, 'and')} out of ${series}`;
    return when(
      moved.length > 0,
      'delivery',
      reason,
      'have the configuration attach the policies, or attach this one at once',
    );
  };
}

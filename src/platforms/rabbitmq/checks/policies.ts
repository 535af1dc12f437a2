import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { ModelContext } from '../../../model/context';
import { placeOf, type PlacedMap } from '../../../shapes';
import { quote } from '../../../support/text';
import { patternOfPolicy, sharedPolicies } from '../model/policies';
import type { Exchange, Model, Queue } from '../model/types';
import { builtInExchanges } from '../names';
import { policyKeys } from '../policy-keys';

/** The settings whose argument would win over them. Of two limits RabbitMQ takes the lower, so those can be combined. */
const argumentsBySetting = {
  deadLetter: `x-${policyKeys.deadLetter}`,
  overflow: `x-${policyKeys.overflow}`,
  maxPriority: 'x-max-priority',
  singleActiveConsumer: 'x-single-active-consumer',
  alternateExchange: 'alternate-exchange',
};

function checkArguments({ report }: ModelContext, { kind, name, settings }: Exchange | Queue): void {
  for (const [setting, argument] of Object.entries(argumentsBySetting)) {
    if (!settings.arguments?.has(argument) || !(settings as object as Record<string, unknown>)[setting]) continue;
    const message = `The ${kind} ${quote(name)} has both ${quote(setting)} and the argument ${quote(argument)}, which would win.`;
    const hint = `Keep the argument if clients declare the ${kind} with it, and otherwise ${quote(setting)}.`;
    report(codes['conflicting-settings'], placeOf(settings.arguments, argument), message, hint);
  }
}

/** The provider sends every value of a policy that looks like an integer as one, which RabbitMQ refuses for names. */
function checkName({ report }: ModelContext, key: string, value: string, at: Position): void {
  if (!/-(exchange|routing-key)$/.test(key) || !/^[-+]?\d+$/.test(value)) return;
  const message = `The provider cannot set ${quote(key)} to ${quote(value)}, which looks like a number.`;
  report(codes['illegal-name'], at, message, 'Use a name that contains a letter.');
}

function checkDefinition(context: ModelContext, definition: PlacedMap<string> | undefined): void {
  if (!definition) return;
  for (const [key, value] of definition) checkName(context, key, value, placeOf(definition, key));
}

export function checkPolicies(context: ModelContext, { exchanges, queues, fallbacks }: Model): void {
  const { environment, provisions, report } = context;
  for (const target of [...exchanges, ...queues].filter(({ owner }) => owner !== undefined)) {
    checkArguments(context, target);
    checkDefinition(context, target.settings.policy);
    if (target.kind === 'exchange' && target.alternate !== undefined)
      checkName(context, 'alternate-exchange', environment.physicalName(target.alternate), target.at);
  }
  for (const policy of sharedPolicies(environment)) {
    if (policy.owned !== false) checkDefinition(context, policy.definition);
    if (policy.definition?.size === 0)
      report(
        codes['invalid-config'],
        placeOf(policy, 'definition'),
        'RabbitMQ refuses a policy without keys.',
        'Add one, or remove the policy.',
      );
    if (patternOfPolicy(policy)) continue;
    const message = `The pattern of policy ${quote(policy.name ?? '')} cannot be evaluated here, so a policy of ours would hide it without keeping its keys.`;
    report(
      codes['ignored-setting'],
      placeOf(policy, 'pattern'),
      message,
      'Write it in the syntax that JavaScript and RabbitMQ share.',
    );
  }
  for (const { from, name, to } of fallbacks) {
    if (to || !provisions(from.owner) || builtInExchanges.has(name)) continue;
    const what = from.kind === 'queue' ? 'dead letters' : 'unroutable messages';
    const message = `The ${what} of ${from.kind} ${quote(from.name)} go to ${quote(name)}, which no document describes. Unless it exists, they are dropped.`;
    report(codes['not-owned'], from.at, message, 'To create it here, describe it in a channel.');
  }
}

import type { Environment } from '../../../config/environment';
import type { JsonObject } from '../../../support/json';
import type { QueueSettings } from '../bindings';
import { asText, withPhysicalNames } from '../definitions';
import type { Exchange, Queue } from '../model/types';

type ExchangeArguments = { type: string; durable: boolean; auto_delete: boolean; arguments?: Record<string, string> };

/** How a queue is declared. An edit of what this gives replaces users' queues: never change it for the same settings. */
export function declarationOf(
  environment: Environment,
  settings: QueueSettings,
): { durable: boolean; auto_delete: boolean; arguments: JsonObject } {
  const { durable = true, autoDelete = false, type = 'classic', maxPriority, singleActiveConsumer } = settings;
  const args = {
    // The type is always there, so that no default of the broker's decides it.
    'x-queue-type': type,
    ...(maxPriority !== undefined && { 'x-max-priority': maxPriority }),
    ...(singleActiveConsumer && { 'x-single-active-consumer': true }),
    ...Object.fromEntries(withPhysicalNames(environment, settings.arguments)),
  };
  return { durable, auto_delete: autoDelete, arguments: args };
}

export function settingsOf(environment: Environment, { type, settings }: Exchange): ExchangeArguments {
  const { durable = true, autoDelete = false, plugin, arguments: written } = settings;
  const args = written?.size ? Object.fromEntries(asText(withPhysicalNames(environment, written))) : undefined;
  return { type: plugin ?? type, durable, auto_delete: autoDelete, arguments: args };
}

/** Any difference would replace an exchange and take everyone's bindings along, so only what is stated is enforced. */
export function keptOf({ settings, isAdopted, isTypeImplied }: Exchange): ('settings' | `settings[${string}`)[] {
  // The provider cannot read an argument that is not text, and then has none of the settings.
  if (isAdopted || [...(settings.arguments?.values() ?? [])].some((value) => typeof value !== 'string'))
    return ['settings'];
  const stated = {
    arguments: settings.arguments,
    auto_delete: settings.autoDelete,
    durable: settings.durable,
    type: settings.plugin ?? (isTypeImplied ? undefined : settings.type),
  };
  return Object.entries(stated).flatMap(([name, value]) =>
    value === undefined ? [`settings[0].${name}` as const] : [],
  );
}

/** The records of a retired queue stay: deleting one in the apply that takes over its binding makes a cycle for Terraform. */
export const keptOfRecord = (target: Exchange | Queue): ['input'] | undefined =>
  target.kind === 'queue' && target.isRetired ? ['input'] : undefined;

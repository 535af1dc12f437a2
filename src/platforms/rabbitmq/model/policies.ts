import type { Environment } from '../../../config/environment';
import { defaultVhost, type ScopedName } from '../names';
import { takesKey, type Definition, type QueueType } from '../policy-keys';
import { rabbitmqSetting, type SharedPolicy } from '../settings';

export const sharedPolicies = (environment: Environment): readonly SharedPolicy[] =>
  environment.get(rabbitmqSetting)?.policies ?? [];

/** Nothing for the syntax that only RabbitMQ's regular expressions have. */
export function patternOfPolicy({ pattern = '' }: SharedPolicy): RegExp | undefined {
  const unflagged = pattern.replace(/^\(\?i\)/, '');
  try {
    return new RegExp(unflagged, unflagged === pattern ? '' : 'i');
  } catch {
    return undefined;
  }
}

export interface InheritedPolicy {
  readonly priority: number;
  readonly definition: Definition;
}

/** The policy of `rabbitmq.policies` that applies to a queue or exchange while it has none of its own. */
export function inheritedPolicy(
  environment: Environment,
  { vhost, name }: ScopedName,
  kind: QueueType | 'exchange',
): InheritedPolicy | undefined {
  const kinds = kind === 'exchange' ? ['exchanges'] : ['queues', kind === 'stream' ? 'streams' : `${kind}_queues`];
  let best: InheritedPolicy | undefined;
  for (const policy of sharedPolicies(environment)) {
    const { applyTo = 'all', priority = 0, definition = new Map<string, string>() } = policy;
    const applies =
      (policy.vhost ?? defaultVhost) === vhost &&
      (applyTo === 'all' || kinds.includes(applyTo)) &&
      (kind === 'exchange' || [...definition.keys()].every((key) => takesKey(kind, key))) &&
      patternOfPolicy(policy)?.test(environment.physicalName(name));
    if (applies && (!best || priority > best.priority)) best = { priority, definition };
  }
  return best;
}

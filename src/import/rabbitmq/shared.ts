import { startOf } from '../../diagnostics/position';
import { keyIdentity } from '../../model/adoption';
import { patternOfPolicy } from '../../platforms/rabbitmq/model/policies';
import { defaultVhost, keyIn } from '../../platforms/rabbitmq/names';
import { withPlaces } from '../../shapes';
import { groupBy, sortedBy } from '../../support/collections';
import type { JsonObject } from '../../support/json';
import type { Shared, Unexpressed } from '../draft';
import type { Exchange, Inventory, Policy, Queue } from './inventory';
import { policyObstacle, policyValueObstacle } from './obstacles';
import { named, staysAsItIs } from './subjects';

type Target = Exchange | Queue;

/** If in doubt, it does. */
function mayApply(policy: Policy): (target: Target) => boolean {
  const pattern = patternOfPolicy(withPlaces({ pattern: policy.pattern }, startOf(policy.name)));
  const kind = policy.applyTo === 'exchanges' ? 'exchange' : 'queue';
  return (target) => (policy.applyTo === 'all' || target.kind === kind) && (pattern?.test(target.name) ?? true);
}

/** Finds the keys of the one policy that RabbitMQ applies to a queue or exchange. */
export function policyFinder({ policies }: Inventory): (target: Target) => JsonObject {
  const ranked = [...policies]
    .sort((left, right) => right.priority - left.priority)
    .map((policy) => ({ policy, applies: mayApply(policy) }));
  return (target) =>
    ranked.find(({ policy, applies }) => policy.vhost === target.vhost && applies(target))?.policy.definition ?? {};
}

/**
 * The virtual hosts and policies of what is imported. Deleting either would reach all that it covers, so each is adopted
 * only if it covers none of the `others`, and is otherwise named as someone else's.
 */
export function sharedOf(inventory: Inventory, imported: readonly Target[], others: readonly Target[]): Shared {
  const adopt: string[] = [];
  const formerAddresses: string[] = [];
  const unexpressed: Unexpressed[] = [];
  const foreign: [string, string][] = [];
  const policies: JsonObject[] = [];
  const othersIn = groupBy(others, ({ vhost }) => vhost);
  // Of two with one name, the broker keeps the later.
  const lastOfName = new Map(inventory.policies.map((policy) => [named('policy', policy), policy]));

  for (const [vhost, own] of sortedBy(
    groupBy(imported, (target) => target.vhost),
    ([name]) => name,
  )) {
    const rest = othersIn.get(vhost) ?? [];
    const address = inventory.vhosts.find((each) => each.vhost === vhost)?.address;
    const isWhole = rest.length === 0 && (!inventory.isPartial || address !== undefined);
    if (vhost !== defaultVhost && !isWhole) foreign.push([vhost, vhost]);
    else if (vhost !== defaultVhost) {
      adopt.push(keyIdentity('rabbitmq_vhost', [vhost]).id);
      if (address) formerAddresses.push(address);
    }

    for (const [subject, policy] of sortedBy(lastOfName, ([name]) => name).filter(([, each]) => each.vhost === vhost)) {
      const applies = mayApply(policy);
      if (rest.length > 0 && !own.some(applies)) continue;
      const fatal = policyObstacle(policy);
      const obstacle =
        fatal ?? policyValueObstacle(policy) ?? (rest.some(applies) ? 'It also fits what is not imported.' : undefined);
      if (obstacle) unexpressed.push({ subject, reason: `${obstacle} ${staysAsItIs}` });
      if (fatal) continue;
      const { name, pattern, applyTo, priority, definition } = policy;
      policies.push({ name, vhost, pattern, applyTo, priority, definition, owned: obstacle ? false : undefined });
      if (obstacle) continue;
      adopt.push(keyIdentity('rabbitmq_policy', ['policies', ...keyIn(vhost, name)]).name);
      if (policy.address) formerAddresses.push(policy.address);
    }
  }
  const rabbitmq = {
    vhosts: foreign.length > 0 ? Object.fromEntries(foreign) : undefined,
    // An empty list says that the broker has none.
    policies: policies.length > 0 || !inventory.isPartial ? policies : undefined,
  };
  return {
    settings: { rabbitmq: (rabbitmq.vhosts ?? rabbitmq.policies) && rabbitmq, adopt },
    formerAddresses,
    unexpressed,
  };
}

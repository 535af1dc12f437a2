import { shrinkage, when, type Finding, type ResourceRisks } from '../../../model/risks';
import { judged, type Rule, type Surroundings } from '../../../model/verdicts';
import { type Json, type JsonObject } from '../../../support/json';
import { listed } from '../../../support/text';
import { blockOf, textOf } from '../../../terraform/arguments';
import { endlessDeliveries, lowestPriority, takesKey } from '../policy-keys';
import { argumentsIn, definitionOf } from './common';

const secondsIn: Record<string, number> = { Y: 365 * 86_400, M: 30 * 86_400, D: 86_400, h: 3600, m: 60, s: 1 };

function limitIn(definition: JsonObject, key: string): number {
  const [, digits, unit = ''] = /^(\d+)([YMDhms]?)$/.exec(String(definition[key])) ?? [];
  const isEndless = digits === undefined || (key === 'delivery-limit' && Number(digits) >= endlessDeliveries);
  return isEndless ? Infinity : Number(digits) * (secondsIn[unit] ?? 1);
}

function assessLength(was: JsonObject, is: JsonObject, key: string, unit: string): Finding[] {
  const dropsOldest = (definition: JsonObject): boolean => (definition.overflow ?? 'drop-head') === 'drop-head';
  const [before, after] = [limitIn(was, key), limitIn(is, key)];
  const findings = shrinkage('the length limit', before, after, unit);
  // A classic queue cuts to the new length before it learns that it should no longer.
  if (
    !dropsOldest(is) &&
    was.overflow === undefined &&
    before !== Infinity &&
    findings.length === 0 &&
    after !== Infinity
  )
    return when(true, 'delivery', `past ${after} ${unit} new ones are refused, where the oldest were dropped`);
  if (!dropsOldest(is) && was.overflow !== 'drop-head')
    return findings.map(({ reason }) => ({
      risk: 'delivery',
      reason: `${reason}, past which new messages are refused`,
    }));
  if (findings.length > 0 || after === Infinity || dropsOldest(was) || !dropsOldest(is)) return findings;
  return [{ risk: 'data-loss', reason: `past ${after} ${unit} the oldest are dropped, where new ones were refused` }];
}

/** What holds for a queue: of two limits the lower, and otherwise its own argument before its policy. */
function inForce(policy: JsonObject, queue: JsonObject | undefined): JsonObject {
  const own = argumentsIn(blockOf(queue?.settings));
  const definition: Record<string, Json | undefined> = { ...definitionOf(policy) };
  for (const [name, value] of Object.entries(own)) {
    const key = name.replace(/^x-/, '');
    if (!(limitIn(definition, key) < limitIn({ [key]: value }, key))) definition[key] = value;
  }
  return definition;
}

/** Without `adopt`, a queue's policy gets what was withheld from it, while the queue stays what it is. */
function assessEndOfAdoption(was: JsonObject, is: JsonObject, around: Surroundings): Finding[] {
  const queue = around.sibling('rabbitmq_queue');
  if (!queue?.wasAdopted) return [];
  const [type, declared] = [queue.before, queue.after].map(
    (side) => argumentsIn(blockOf(side?.settings))['x-queue-type'],
  );
  const isIgnored = type === 'classic' && declared !== type && Object.keys(is).some((key) => !takesKey(type, key));
  return [
    ...when(
      was.overflow === undefined && is.overflow === 'reject-publish',
      'delivery',
      'if the queue was declared with a length limit, it refuses new messages when full, where it dropped the oldest',
      'write the queue\'s "arguments" in the document, and it keeps its overflow',
    ),
    ...when(
      isIgnored,
      'data-loss',
      `RabbitMQ ignores the whole policy, dead letters included, unless the queue is a ${textOf(declared)} queue already`,
      'write the true "type" of the queue in the document',
    ),
  ];
}

/** Either side may be empty: a queue without limits has no policy. */
function assessPolicy(before: JsonObject, after: JsonObject, around: Surroundings): Finding[] {
  const queue = around.sibling('rabbitmq_queue')?.before;
  const [was, is] = [inForce(before, queue), inForce(after, queue)];
  const shrinks = (what: string, key: string, unit: string): Finding[] =>
    shrinkage(what, limitIn(was, key), limitIn(is, key), unit);
  // Since RabbitMQ 4, a quorum queue without a delivery limit has one of 20.
  const fallsBack =
    argumentsIn(blockOf(queue?.settings))['x-queue-type'] === 'quorum' &&
    'delivery-limit' in was &&
    !('delivery-limit' in is);
  const deliveries = fallsBack
    ? shrinkage('on RabbitMQ 4 the delivery limit', limitIn(was, 'delivery-limit'), 20, 'returns')
    : shrinks('the delivery limit', 'delivery-limit', 'returns');
  const keepsDeadLetters = is['dead-letter-exchange'] !== undefined;
  const removed = [
    ...shrinks('the time to live', 'message-ttl', 'milliseconds'),
    ...shrinks('retention', 'max-age', 'seconds'),
    ...shrinks('the idle time before it is deleted', 'expires', 'milliseconds'),
    ...assessLength(was, is, 'max-length', 'messages'),
    ...assessLength(was, is, 'max-length-bytes', 'bytes'),
    ...(keepsDeadLetters ? [] : deliveries),
    ...assessEndOfAdoption(was, is, around),
  ];
  if (was['dead-letter-exchange'] === undefined || keepsDeadLetters) return removed;
  return [...removed, { risk: 'data-loss', reason: 'rejected and expired messages are dropped from now on' }];
}

function assessReach(before: JsonObject, after: JsonObject): Finding[] {
  const [was, is] = [blockOf(before.policy), blockOf(after.policy)];
  // A policy with another name belongs to a queue that is replaced.
  if (!was || !is || before.name !== after.name) return [];
  const uncertain = 'check with "rabbitmqctl list_policies" which policy applies to the queue';
  return [
    ...when(
      was.pattern !== is.pattern || was.apply_to !== is.apply_to,
      'data-loss',
      'it applies to other queues',
      uncertain,
    ),
    ...when(
      Number(is.priority) < Number(was.priority),
      'delivery',
      'another policy may hide it from now on',
      uncertain,
    ),
  ];
}

function assessAlternate(before: JsonObject, after: JsonObject): Finding[] {
  const [was, is] = [before, after].map((side) => definitionOf(side)['alternate-exchange']);
  if (was === is) return [];
  if (is === undefined) return when(true, 'data-loss', 'messages that no binding matches are dropped from now on');
  const reason = `messages that no binding matches go to exchange ${textOf(is)}`;
  return was === undefined
    ? when(true, 'safe', `${reason}, and are no longer returned to a sender that sets "mandatory"`)
    : when(true, 'delivery', `${reason}, and no longer to ${textOf(was)}`);
}

const limitKeys = /^(message-ttl|max-(age|length|length-bytes)|expires|overflow|delivery-limit|dead-letter-.*)$/;
/** They say how and where messages are stored. */
const storageKeys = /^(queue-(mode|version|(master|leader)-locator)|max-in-memory-.*|stream-filter-size-bytes)$/;

function assessFurtherKeys(before: JsonObject, after: JsonObject): Finding[] {
  const [was, is] = [definitionOf(before), definitionOf(after)];
  const changed = Object.keys({ ...was, ...is }).filter(
    (key) => was[key] !== is[key] && key !== 'alternate-exchange' && !limitKeys.test(key) && !storageKeys.test(key),
  );
  return when(
    changed.length > 0,
    'data-loss',
    `a change of ${listed(changed, 'and')} may change where messages are kept or delivered`,
    "RabbitMQ's documentation of policies tells what it does",
  );
}

/** One from `rabbitmq.policies`, which applies by a pattern. */
const isShared = ({ name }: JsonObject): boolean => !/^asyncapi(\.overflow|\.exchange)?-/.test(String(name));

const assessShared = (args: JsonObject, reason: string): Finding[] =>
  when(isShared(args), 'data-loss', reason, 'check with "rabbitmqctl list_queues name policy" what it applies to');

/** Only the policy of the highest priority applies to a queue, and neither documents nor plans show those of others. */
function assessHiding(after: JsonObject, around: Surroundings): Finding[] {
  if (isShared(after))
    return assessShared(after, 'its limits apply to all that fits its pattern, where it also hides any lesser policy');
  if (blockOf(after.policy)?.priority === lowestPriority) return [];
  const isOfExchange = blockOf(after.policy)?.apply_to === 'exchanges';
  const kind = isOfExchange ? 'exchange' : 'queue';
  const targets = isOfExchange
    ? around.all('rabbitmq_exchange').filter((each) => after.name === `asyncapi.exchange-${String(each.after?.name)}`)
    : [around.sibling('rabbitmq_queue')];
  const keepsMessages = definitionOf(after)[isOfExchange ? 'alternate-exchange' : 'dead-letter-exchange'] !== undefined;
  return when(
    targets.some((target) => target?.isAdopted || target?.wasAdopted),
    keepsMessages ? 'delivery' : 'data-loss',
    `it hides any policy that the adopted ${kind} has, with ${isOfExchange ? 'its alternate exchange' : 'its limits and its dead-letter exchange'}`,
    `check with "rabbitmqctl list_${kind}s name policy" that the ${kind} has none, or that rabbitmq.policies lists it`,
  );
}

/** Before a queue or exchange has a policy of its own, and after, the one from `rabbitmq.policies` that fits it applies. */
const withInherited =
  (rule: Rule): Rule =>
  (before, after, around) => {
    const isMain = /^asyncapi(\.exchange)?-/.test(String(before.name ?? after.name));
    const inherited = (around.nodes.after ?? around.nodes.before)?.inherited;
    if (!isMain || !inherited) return rule(before, after, around);
    const otherwise = { policy: [{ definition: Object.fromEntries(inherited) }] };
    return rule(before.policy ? before : otherwise, after.policy ? after : otherwise, around);
  };

export const policyRisks: Record<string, ResourceRisks> = {
  rabbitmq_policy: {
    noun: 'RabbitMQ policy',
    replacedBy: ['name', 'vhost'],
    isOptionalPart: true,
    assessCreation: assessHiding,
    assessDeletion: (before) =>
      assessShared(before, 'what fits its pattern loses its limits and its dead-letter exchange'),
    verdicts: [
      judged(
        [
          'message-ttl',
          'max-age',
          'expires',
          'max-length',
          'max-length-bytes',
          'overflow',
          'delivery-limit',
          'dead-letter-*',
        ]
          .map((key) => `policy.definition.${key}`)
          .join(' '),
        'data-loss',
        withInherited(assessPolicy),
      ),
      judged('policy.definition.alternate-exchange', 'data-loss', withInherited(assessAlternate)),
      judged('policy.definition', 'data-loss', withInherited(assessFurtherKeys)),
      judged('policy.pattern policy.apply_to policy.priority', 'data-loss', assessReach),
    ],
  },
};

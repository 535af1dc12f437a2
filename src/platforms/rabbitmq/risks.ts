import type { Filter } from '../../flow/graph';
import { shrinkage, type Finding, type Grant, type ResourceRisks } from '../../model/risks';
import { isJsonObject, stableJson, type Json, type JsonObject } from '../../support/json';
import { blockOf, blocksOf, jsonIn } from '../../terraform/arguments';
import { alternativesOf } from './expressions';
import { HeadersFilter, topicFilter } from './filters';

/** A binding does not know the type of its exchange. A key of a direct one reads the same as a pattern. */
function filterOfBinding({ routing_key: key, arguments: map, arguments_json: text }: JsonObject): Filter | undefined {
  return (
    HeadersFilter.of(jsonIn(text) ?? map) ?? (typeof key === 'string' && key !== '' ? topicFilter(key) : undefined)
  );
}

function definitionOf({ policy }: JsonObject): JsonObject {
  const definition = blockOf(policy)?.definition;
  return isJsonObject(definition) ? definition : {};
}

const secondsIn: Record<string, number> = { Y: 365 * 86_400, M: 30 * 86_400, D: 86_400, h: 3600, m: 60, s: 1 };

function limitIn(definition: JsonObject, key: string): number {
  const [, digits, unit = ''] = /^(\d+)([YMDhms]?)$/.exec(String(definition[key])) ?? [];
  return digits === undefined ? Infinity : Number(digits) * (secondsIn[unit] ?? 1);
}

function assessLength(was: JsonObject, is: JsonObject, key: string, unit: string): Finding[] {
  const dropsOldest = (definition: JsonObject): boolean => (definition.overflow ?? 'drop-head') === 'drop-head';
  const [before, after] = [limitIn(was, key), limitIn(is, key)];
  const findings = shrinkage('the length limit', before, after, unit);
  // A classic queue cuts to the new length before it learns that it should no longer.
  if (!dropsOldest(is) && was.overflow !== 'drop-head')
    return findings.map(({ reason }) => ({
      risk: 'delivery',
      reason: `${reason}, past which new messages are refused`,
    }));
  if (findings.length > 0 || after === Infinity || dropsOldest(was) || !dropsOldest(is)) return findings;
  return [{ risk: 'data-loss', reason: `past ${after} ${unit} the oldest are dropped, where new ones were refused` }];
}

/** Either side may be empty: a queue without limits has no policy. */
function assessPolicy(before: JsonObject, after: JsonObject): Finding[] {
  const [was, is] = [definitionOf(before), definitionOf(after)];
  const shrinks = (what: string, key: string, unit: string): Finding[] =>
    shrinkage(what, limitIn(was, key), limitIn(is, key), unit);
  const keepsDeadLetters = is['dead-letter-exchange'] !== undefined;
  const removed = [
    ...shrinks('the time to live', 'message-ttl', 'milliseconds'),
    ...shrinks('retention', 'max-age', 'seconds'),
    ...assessLength(was, is, 'max-length', 'messages'),
    ...assessLength(was, is, 'max-length-bytes', 'bytes'),
    ...(keepsDeadLetters ? [] : shrinks('the delivery limit', 'delivery-limit', 'returns')),
  ];
  if (was['dead-letter-exchange'] === undefined || keepsDeadLetters) return removed;
  return [...removed, { risk: 'data-loss', reason: 'rejected and expired messages are dropped from now on' }];
}

function grantsIn(
  args: JsonObject,
  actions: readonly string[],
  on: (entry: JsonObject, name: string) => string,
): Grant[] {
  return blocksOf(args.permissions).flatMap((entry) =>
    actions.flatMap((action) =>
      alternativesOf(String(entry[action] ?? '')).map((alternative) => ({
        who: `user ${String(args.user)}`,
        action,
        on: on(entry, alternative.replace(/\\([^\w])/g, '$1')),
      })),
    ),
  );
}

/** A plan gives what the provider leaves unset as `null`, `""` or `{}`. */
function changedArguments(...names: string[]): (before: JsonObject, after: JsonObject) => string[] {
  const comparable = (value: Json | undefined): string =>
    JSON.stringify(JSON.parse(stableJson(value ?? null)), (_key, item: unknown) =>
      item === null || item === '' || (isJsonObject(item) && Object.keys(item).length === 0) ? undefined : item,
    );
  return (before, after) => names.filter((name) => comparable(before[name]) !== comparable(after[name]));
}

export const rabbitmqRisks: Record<string, ResourceRisks> = {
  // Deleting it deletes every queue in it, also those that Terraform does not know.
  rabbitmq_vhost: { noun: 'virtual host', replacedBy: ['name'], holdsMessages: () => true },
  rabbitmq_exchange: {
    noun: 'exchange',
    replacedBy: changedArguments('name', 'vhost', 'settings'),
    carriesMessages: true,
  },
  rabbitmq_queue: {
    noun: 'RabbitMQ queue',
    replacedBy: changedArguments('name', 'vhost', 'settings'),
    holdsMessages: () => true,
  },
  terraform_data: { noun: 'queue declaration', replacedBy: ['triggers_replace'], ourNames: /^queue__/ },
  rabbitmq_binding: { noun: 'binding', replacedBy: 'any', carriesMessages: true, filter: filterOfBinding },
  rabbitmq_policy: { noun: 'limit set', replacedBy: ['name', 'vhost'], assess: assessPolicy, isOptionalPart: true },
  rabbitmq_permissions: {
    noun: 'permission set',
    replacedBy: ['user', 'vhost'],
    grants: (args) => grantsIn(args, ['configure', 'write', 'read'], (_entry, name) => name),
  },
  rabbitmq_topic_permissions: {
    noun: 'topic permission set',
    replacedBy: ['user', 'vhost'],
    grants: (args) => grantsIn(args, ['write', 'read'], ({ exchange }, key) => `${String(exchange)} with key ${key}`),
  },
};

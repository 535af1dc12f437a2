import type { Filter } from '../../../flow/graph';
import { when, type Finding, type ResourceRisks } from '../../../model/risks';
import { always, compared, doubtful, harmless, type Rule } from '../../../model/verdicts';
import { isJsonObject, stableJson, type Json, type JsonObject } from '../../../support/json';
import { listed } from '../../../support/text';
import { blockOf, jsonIn, textOf } from '../../../terraform/arguments';
import { HeadersFilter, topicFilter } from '../filters';
import { argumentsIn, definitionOf } from './common';

/** A binding does not know the type of its exchange. A key of a direct one reads the same as a pattern. */
function filterOfBinding({ routing_key: key, arguments: map, arguments_json: text }: JsonObject): Filter | undefined {
  return (
    HeadersFilter.of(jsonIn(text) ?? map) ?? (typeof key === 'string' && key !== '' ? topicFilter(key) : undefined)
  );
}

/** Terraform ignores the settings of an adopted queue, so it stays as it is, whatever the documents declare. */
const assessAdoptedQueue: Rule = (before, _, around) => {
  const declared = jsonIn(around.sibling('terraform_data')?.after?.input);
  if (!isJsonObject(declared)) return [];
  const real = blockOf(before.settings) ?? {};
  const [has, wants] = [real, declared].map((settings): JsonObject => ({
    durable: settings.durable ?? false,
    auto_delete: settings.auto_delete ?? false,
    'x-queue-type': 'classic',
    ...argumentsIn(settings),
  })) as [JsonObject, JsonObject];
  const differing = Object.keys(wants).filter((name) => String(has[name]) !== String(wants[name]));
  const told = differing.map((name) => `${name} is ${String(has[name] ?? 'not set')} and not ${String(wants[name])}`);
  const definition = definitionOf(around.sibling('rabbitmq_policy')?.after ?? {});
  const isIgnored =
    has['x-queue-type'] !== 'quorum' && ['delivery-limit', 'dead-letter-strategy'].some((key) => key in definition);
  return [
    ...when(told.length > 0, 'delivery', `it stays as it is, where ${listed(told, 'and')}`),
    ...when(
      isIgnored,
      definition['dead-letter-exchange'] === undefined ? 'delivery' : 'data-loss',
      'RabbitMQ ignores its whole policy, dead letters included, since that has keys which only a quorum queue takes',
    ),
  ];
};

function assessDeclaration({ settings }: JsonObject): Finding[] {
  const { 'x-queue-type': type, ...others } = argumentsIn(blockOf(settings));
  return when(
    type !== 'classic' || Object.keys(others).length > 0,
    'delivery',
    `it stays as it is, which may not be the ${textOf(type)} queue that is declared, and then RabbitMQ may ignore its policy`,
    'run "asyncapi-tf review" on the plan, which has the real values',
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

export const topologyRisks: Record<string, ResourceRisks> = {
  // Deleting it deletes every queue in it, also those that Terraform does not know.
  rabbitmq_vhost: {
    noun: 'virtual host',
    replacedBy: ['name'],
    holdsMessages: () => true,
    verdicts: [
      // Each of our queues states its type.
      harmless('description default_queue_type'),
      doubtful(
        'max_connections max_queues',
        'delivery',
        'it gets other limits',
        'compare them with what it holds today',
      ),
      always('tracing', 'access', 'tracing, which copies every message to amq.rabbitmq.trace, is turned on or off'),
    ],
  },
  rabbitmq_exchange: {
    noun: 'exchange',
    replacedBy: changedArguments('name', 'vhost', 'settings'),
    carriesMessages: true,
    lostOnReplacement: 'bindings that others made to it are gone for good',
    verdicts: [compared('name vhost settings', 'delivery')],
  },
  rabbitmq_queue: {
    noun: 'RabbitMQ queue',
    replacedBy: changedArguments('name', 'vhost', 'settings'),
    holdsMessages: () => true,
    isRenamable: true,
    assessImport: assessAdoptedQueue,
    assessAdoption: assessDeclaration,
    verdicts: [compared('name vhost settings', 'data-loss')],
  },
  terraform_data: {
    noun: 'queue declaration',
    replacedBy: ['triggers_replace'],
    ourNames: /^(queue|bound)__/,
    // The queue that follows it has the risk.
    verdicts: [harmless('input output')],
  },
  rabbitmq_binding: {
    noun: 'binding',
    replacedBy: 'any',
    carriesMessages: true,
    filter: filterOfBinding,
    verdicts: [],
  },
};

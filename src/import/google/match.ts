import type { CompiledEnvironment } from '../../compile';
import type { Operation } from '../../documents/model';
import type { FlowGraph, FlowNode } from '../../flow/graph';
import { groupBy } from '../../support/collections';
import { objectOf } from '../../support/json';
import { listed, quote } from '../../support/text';
import { textOf } from '../../terraform/arguments';
import type { Disagreement, Matches, Patch } from '../draft';
import { splitPath, type Found } from './inventory';

const wordsIn = (name: string): string => `-${name.toLowerCase().replace(/[^a-z0-9]+/g, '-')}-`;

const bearsName = ({ name, args }: Found, application: string): boolean =>
  [name, ...Object.values(objectOf(args.labels)).map(textOf)].some((text) =>
    wordsIn(text).includes(wordsIn(application)),
  );

/** By application. Its operations on one topic share a subscription. */
function unnamedReceiversOf({ entries }: FlowNode): Map<string, Operation[]> {
  const unnamed = entries
    .flatMap(({ channel }) => (channel.application.provisioned ? channel.operations : []))
    .filter(({ action, replyTo, bindings }) => {
      const infra = bindings.get('googlepubsub')?.silent().get('x-infra');
      return action === 'receive' && !replyTo && !infra?.has('name') && !infra?.has('subscription');
    });
  return groupBy(unnamed, ({ channel }) => channel.application.name);
}

function matchOnTopic(flow: FlowGraph, topic: FlowNode, running: readonly Found[]): Matches {
  const [patches, disagreements]: [Patch[], Disagreement[]] = [[], []];
  const nodeOf = ({ name }: Found): FlowNode | undefined => flow.find('pubsub-subscription', name);
  // No application reads an export.
  const free = running.filter(
    (found) => !nodeOf(found) && !found.args.bigquery_config && !found.args.cloud_storage_config,
  );
  const wanting = [...unnamedReceiversOf(topic)].filter(
    ([, operations]) => !running.some((found) => operations.some(({ at }) => nodeOf(found)?.at === at)),
  );
  for (const [application, operations] of free.length > 0 ? wanting : []) {
    const isOnlyPair = free.length === 1 && wanting.length === 1;
    const isOnlyFor = (found: Found): boolean =>
      wanting.every(([name]) => bearsName(found, name) === (name === application));
    const [taken, rival] = isOnlyPair ? free : free.filter(isOnlyFor);
    const subject = `application ${quote(application)}`;
    const gap = `It names no subscription to ${quote(topic.name)}`;
    if (!taken || rival) {
      const difference = `${gap}, and could read ${listed(free.map(({ name }) => quote(name)))}. Name one as x-infra.name in its overlay.`;
      disagreements.push({ subject, difference });
      continue;
    }
    const why = isOnlyPair
      ? 'it is the only one that no document names'
      : "its name or a label has the application's name in it";
    disagreements.push({
      subject,
      difference: `${gap}, and ${quote(taken.name)} was taken because ${why}. Check the overlay.`,
    });
    for (const target of operations)
      patches.push({ target, patch: { bindings: { googlepubsub: { 'x-infra': { name: taken.name } } } } });
  }
  return { patches, disagreements };
}

/** The lists only name a schema, so they cannot tell whether the documents' definition is the one that runs. */
function schemasThatExist({ topology }: CompiledEnvironment, running: readonly Found[]): Disagreement[] {
  const enforced = new Set(running.map(({ args }) => splitPath(objectOf(args.schema_settings).schema)?.name));
  return [...topology.resources.values()].flatMap(({ address, spec: { type, args } }) =>
    type === 'google_pubsub_schema' && typeof args.name === 'string' && enforced.has(args.name)
      ? {
          subject: `Pub/Sub schema ${quote(args.name)}`,
          difference: `It exists, and the documents would create it. Add ${address} to "adopt". If its definition is written differently, the plan shows a new revision.`,
        }
      : [],
  );
}

/** Gives the operations that name no subscription the one that runs, where little doubt is left. */
export function matchSubscriptions(existing: CompiledEnvironment, running: readonly Found[]): Matches {
  const { flow } = existing.topology;
  const subscriptions = running.filter(({ kind }) => kind === 'subscription');
  const all = [...groupBy(subscriptions, ({ args }) => textOf(args.topic))].flatMap(([path, own]) => {
    const topic = flow.find('pubsub-topic', path) ?? flow.find('pubsub-topic', splitPath(path)?.name ?? '');
    return topic ? matchOnTopic(flow, topic, own) : [];
  });
  return {
    patches: all.flatMap(({ patches }) => patches),
    disagreements: [...all.flatMap(({ disagreements }) => disagreements), ...schemasThatExist(existing, running)],
  };
}

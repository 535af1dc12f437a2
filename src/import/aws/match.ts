import type { CompiledEnvironment } from '../../compile';
import type { Channel, Operation } from '../../documents/model';
import type { FlowGraph, FlowNode } from '../../flow/graph';
import { withoutFifo } from '../../platforms/aws/names';
import { groupBy, sortedUnique } from '../../support/collections';
import { listed, quote } from '../../support/text';
import type { Disagreement, Matches, Patch } from '../draft';
import type { Inventory } from './inventory';

interface Match {
  readonly patch?: Patch;
  readonly disagreement: Disagreement;
}

const wordsIn = (name: string): string =>
  `-${withoutFifo(name)
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, '-')}-`;

const channelsOf = ({ entries }: FlowNode): Channel[] => [...new Set(entries.map(({ channel }) => channel))];

const namedByAddress = (node: FlowNode): Channel[] =>
  channelsOf(node).filter(({ application, addressAt }) => application.provisioned && addressAt === node.at);

/** A name that is derived from an address may differ from the real one in case, separators or `.fifo`. */
function realNamesOf(flow: FlowGraph, { topics, queues }: Inventory): Map<FlowNode, string> {
  const keyOf = (service: string, name: string): string => `${service} ${wordsIn(name).replaceAll('-', '')}`;
  const running = groupBy([...topics, ...queues], ({ arn }) => keyOf(arn.service, arn.resource));
  const names = new Map<FlowNode, string>();
  for (const node of flow.nodes.filter((each) => namedByAddress(each).length > 0)) {
    const [real, another] = running.get(keyOf(node.type, node.name)) ?? [];
    if (real && !another && !flow.find(node.type, real.arn.resource)) names.set(node, real.arn.resource);
  }
  return names;
}

function renamings(realNames: ReadonlyMap<FlowNode, string>): Match[] {
  return [...realNames].flatMap(([node, name]) => {
    const bindings = node.type === 'sns' ? { sns: { name } } : { sqs: { queue: { name } } };
    return namedByAddress(node).map((target) => ({
      patch: { target, patch: { bindings } },
      disagreement: {
        subject: `channel ${quote(target.key)} of ${quote(target.application.name)}`,
        difference: `Its address gives the ${node.noun} ${quote(node.name)}, which does not exist. ${quote(name)} was taken for it. Check the overlay.`,
      },
    }));
  });
}

const namesItsConsumer = ({ bindings }: Operation): boolean =>
  [bindings.get('sns')?.silent().get('consumers'), bindings.get('sqs')?.silent().get('queues')].some(
    (list) => list?.exists,
  );

/** An operation that receives from a topic, and does not say through which queue. */
function unnamedQueues(
  flow: FlowGraph,
  { subscriptions, queues }: Inventory,
  realNames: ReadonlyMap<FlowNode, string>,
): Match[] {
  const byId = new Map(flow.nodes.map((node) => [`${node.type}:${realNames.get(node) ?? node.name}`, node]));
  const undocumented = new Map(
    queues.filter(({ arn }) => !byId.has(`sqs:${arn.resource}`)).map(({ arn }) => [arn.text, arn.resource]),
  );
  const served = new Set(flow.edges.filter(({ kind }) => kind === 'receive').map(({ at }) => at));
  const byTopic = groupBy(
    subscriptions,
    ({ topic }) => byId.get(`sns:${topic.text}`) ?? byId.get(`sns:${topic.resource}`),
  );
  return [...byTopic].flatMap(([topic, own]) => {
    const names = sortedUnique(own.flatMap(({ endpoint }) => undocumented.get(endpoint) ?? []));
    if (!topic || names.length === 0) return [];
    const receivers = channelsOf(topic)
      .flatMap(({ operations }) => operations)
      .filter((each) => each.action === 'receive' && !served.has(each.at) && !namesItsConsumer(each));
    const isOnlyOne = names.length === 1 && new Set(receivers.map(({ channel }) => channel.application)).size === 1;
    return receivers
      .filter(({ channel }) => channel.application.provisioned)
      .map((target): Match => {
        const application = target.channel.application.name;
        const subject = `operation ${quote(target.id)} of ${quote(application)}`;
        const [name, another] = isOnlyOne
          ? names
          : names.filter((each) => wordsIn(each).includes(wordsIn(application)));
        if (name === undefined || another !== undefined) {
          const difference = `It names no queue, and could read ${listed(names.map(quote))} from ${quote(topic.name)}. Name one under "queues" in its sqs binding.`;
          return { disagreement: { subject, difference } };
        }
        const why = isOnlyOne
          ? 'it is the only one of the topic that no document has'
          : "it has the application's name in it";
        const bindings = { sns: { consumers: [{ protocol: 'sqs', endpoint: { name } }] }, sqs: { queues: [{ name }] } };
        const difference = `It names no queue, and ${quote(name)} was taken because ${why}. Check the overlay.`;
        return { patch: { target, patch: { bindings } }, disagreement: { subject, difference } };
      });
  });
}

export function matchDocuments({ topology: { flow } }: CompiledEnvironment, inventory: Inventory): Matches {
  const realNames = realNamesOf(flow, inventory);
  const all = [...renamings(realNames), ...unnamedQueues(flow, inventory, realNames)];
  return { patches: all.flatMap(({ patch }) => patch ?? []), disagreements: all.map((each) => each.disagreement) };
}

import { codes } from '../../diagnostics/codes';
import type { FlowNode } from '../../flow/graph';
import { resolveOwnership, type BuildContext } from '../../model/legacy';
import { checkedName } from '../../model/names';
import { layered, placeOf } from '../../shapes';
import { groupBy } from '../../support/collections';
import { quote } from '../../support/text';
import type { Resource } from '../../terraform/resource';
import { block } from '../../terraform/values';
import { amqpExchange, type ExchangeSettings, type ExchangeType } from './bindings';
import { amqpCodes } from './codes';
import { checkLifetime } from './lifetime';
import type { ExchangeMention } from './mentions';
import { builtInExchanges, defaultExchange, idOf, keyIn, nameRule, qualified } from './names';
import type { Vhost, Vhosts } from './vhosts';

export interface Exchange {
  readonly vhost: Vhost;
  readonly physicalName: string;
  readonly type: ExchangeType;
  readonly node: FlowNode;
  /** Absent for one that every virtual host has. */
  readonly resource?: Resource;
  readonly isBuiltIn: boolean;
}

type Group = [ExchangeMention, ...ExchangeMention[]];

const rule = nameRule('exchange');

function nodeOf(context: BuildContext, { vhost, name, at }: ExchangeMention, type: string, owner?: string): FlowNode {
  return context.node({
    type: qualified('amqp-exchange', vhost),
    kind: 'topic',
    noun: `${type} exchange`,
    name,
    at,
    owner,
  });
}

function builtIn(context: BuildContext, vhost: Vhost, group: Group, type: ExchangeType): Exchange {
  const [first] = group;
  if (first.name !== defaultExchange) {
    const message = `Exchange ${quote(first.name)} comes with every virtual host, so it is not created.`;
    context.report(codes['no-resource'], first.at, message, 'Name an exchange of your own to have one created.');
  }
  for (const { settings } of group) {
    if (settings?.type === undefined || settings.type === type) continue;
    const message = `${quote(first.name)} is always a ${type} exchange.`;
    context.report(codes['ignored-setting'], placeOf(settings, 'type'), message, `Write "${type}".`);
  }
  return { vhost, physicalName: first.name, type, node: nodeOf(context, first, type), isBuiltIn: true };
}

function buildExchange(context: BuildContext, vhost: Vhost, group: Group): Exchange {
  const [first] = group;
  const { name } = first;
  const { owner, at, settings: documented } = resolveOwnership(context, 'Exchange', name, group);
  const assumed = layered<ExchangeSettings>(at, { type: group.find(({ assumedType }) => assumedType)?.assumedType });
  const settings = context.environment.tune(amqpExchange, [name], at, layered(at, assumed, documented));
  const { type = 'topic' } = settings;
  const physicalName = checkedName(context, rule, name, at);
  const node = nodeOf(context, { ...first, at }, type, owner);
  if (owner !== undefined) checkLifetime(context, node, settings);
  const resource = context.resource({
    type: 'rabbitmq_exchange',
    key: keyIn(vhost.name, name),
    args: {
      name: physicalName,
      vhost: vhost.reference,
      settings: block({ type, durable: settings.durable ?? true, auto_delete: settings.autoDelete ?? false }),
    },
    at,
    owner,
    node,
    importId: () => `${physicalName}@${vhost.physicalName}`,
    // Any difference would replace it, and take everyone's bindings along.
    ignoreChanges: [context.isAdopted(node) ? 'settings' : 'settings[0].arguments'],
  });
  return { vhost, physicalName, type, node, resource, isBuiltIn: false };
}

/** A receiver that leaves out the virtual host would otherwise bind to an exchange that is not there. */
function checkStrays(context: BuildContext, exchanges: readonly Exchange[]): void {
  for (const namesakes of groupBy(exchanges, ({ node }) => node.name).values()) {
    const owned = namesakes.find(({ node }) => node.owner !== undefined);
    for (const { node, vhost } of owned ? namesakes.filter((exchange) => exchange.node.owner === undefined) : []) {
      const message = `Exchange ${quote(node.name)} is looked for in virtual host ${quote(vhost.name)}, but created in ${quote(owned?.vhost.name ?? '')}.`;
      context.report(amqpCodes['amqp-vhost-mismatch'], node.at, message, 'If that one is meant, set "vhost".');
    }
  }
}

/** By `idOf` their place. */
export function buildExchanges(
  context: BuildContext,
  vhosts: Vhosts,
  mentions: readonly ExchangeMention[],
): Map<string, Exchange> {
  const exchanges = new Map<string, Exchange>();
  for (const [id, group] of groupBy(mentions, idOf) as Map<string, Group>) {
    const vhost = vhosts.get(group[0].vhost, group[0].at);
    const type = builtInExchanges.get(group[0].name);
    exchanges.set(id, type ? builtIn(context, vhost, group, type) : buildExchange(context, vhost, group));
  }
  checkStrays(context, [...exchanges.values()]);
  return exchanges;
}

import type { Position } from '../diagnostics/position';
import type { Action, Application, Channel } from '../documents/model';
import type { FlowNode, FlowNodeSpec } from '../flow/graph';
import { Subscription, type Level, type TopicFilter } from '../flow/topic-filter';
import { TopicIndex } from '../flow/topic-index';
import { groupBy, sortedUnique } from '../support/collections';
import type { Resource } from '../terraform/resource';
import type { ResourceContext } from './resource-context';

/** An application sends to, or receives from, the topics of one pattern. */
export interface TopicUse {
  readonly application: Application;
  readonly action: Action;
  /** Its text names the node, so patterns that mean the same must have the same text. */
  readonly filter: TopicFilter;
  readonly levels: readonly Level[];
  /** With its `{parameters}`. */
  readonly address: string;
  /** Absent for a topic that only a binding names, such as a last will. */
  readonly channel?: Channel;
  /** Of a shared subscription. */
  readonly group?: string;
  readonly at: Position;
  readonly needs: readonly Resource[];
}

/**
 * The flow of a broker whose topics are never created: a node for each pattern, and from each that is sent to, an
 * edge to every application whose own pattern overlaps it.
 */
export function addTopicFlow(
  context: ResourceContext,
  kind: Pick<FlowNodeSpec, 'type' | 'noun'>,
  uses: readonly TopicUse[],
): void {
  const sent: (TopicUse & { node: FlowNode })[] = [];
  const received: (TopicUse & { node: FlowNode })[] = [];
  for (const [name, same] of groupBy(uses, ({ filter }) => filter.text)) {
    const senders = same.filter(({ action }) => action === 'send');
    const [first] = [...senders, ...same] as [TopicUse];
    const [owner] = sortedUnique(
      senders.flatMap(({ application }) => (application.provisioned ? application.name : [])),
    );
    const node = context.node({
      ...kind,
      kind: 'topic',
      name,
      at: first.at,
      owner,
      isImplicit: true,
      pattern: first.filter,
    });
    if (senders.length > 0) sent.push({ ...first, node });
    for (const [channel, [use]] of groupBy(same, (each) => each.channel))
      if (channel) context.enter(channel, node, use?.address);
    for (const use of same) {
      if (use.action === 'send') context.use(use.application, 'send', node, { at: use.at, needs: use.needs });
      else received.push({ ...use, node });
    }
  }
  const index = new TopicIndex(sent);
  for (const { application, filter, levels, node, at, needs, group } of received) {
    const isLiteral = levels.every((level) => typeof level === 'string');
    context.use(application, 'receive', node, {
      at,
      needs,
      group,
      filter: isLiteral ? undefined : new Subscription(filter, filter),
    });
    for (const source of index.mayOverlap(levels)) {
      if (source.node !== node && filter.overlaps(source.filter))
        context.use(application, 'receive', source.node, {
          at,
          needs,
          group,
          filter: new Subscription(filter, source.filter),
        });
    }
  }
}

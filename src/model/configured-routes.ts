import type { FlowEdge, FlowGraph } from '../flow/graph';
import { stableJson } from '../support/json';
import { preview } from '../terraform/preview';
import type { Resource } from '../terraform/resource';
import type { ResourceRisks } from './risks';

/** Makes the flow show what subscriptions, bindings and redrive policies do, where `terraformArguments` has changed that. */
export function followConfiguredArguments(flow: FlowGraph, risksByType: ReadonlyMap<string, ResourceRisks>): void {
  const follow = (edge: FlowEdge | undefined, { spec }: Resource): FlowEdge | undefined => {
    const risks = risksByType.get(spec.type);
    if (!edge || !risks || !spec.unconfiguredArgs) return edge;
    const [was, is] = [preview(spec.unconfiguredArgs), preview(spec.args)];
    const { deadLettersBy: name } = risks;
    if (edge.kind === 'dead-letter' && name && stableJson(was[name]) !== stableJson(is[name])) return undefined;
    if (edge.kind !== 'route') return edge;
    const [filter, mostAttributes] = [risks.filter?.(is), risks.mostAttributes?.(is)];
    return {
      ...edge,
      ...(filter?.text !== risks.filter?.(was)?.text && { filter }),
      ...(mostAttributes !== risks.mostAttributes?.(was) && { mostAttributes }),
    };
  };
  flow.revise((edge) => (edge.needs ?? []).reduce<FlowEdge | undefined>(follow, edge));
}

import { codes } from '../diagnostics/codes';
import { groupBy } from '../support/collections';
import { listed, quote } from '../support/text';
import type { BuildContext } from './context';
import type { FlowEdge, FlowNode } from './flow';

const subjectOf = (node: FlowNode): string => `${node.noun} ${quote(node.name)}`;

/** Checks the platform team's rules on everything that this run creates. */
export function checkHouseRules(context: BuildContext): void {
  const { environment, topology, report } = context;
  const { requireDeadLetterQueue, requireTags = [], namePattern } = environment.settings.rules ?? {};
  const deadLetterRoutes = topology.flow.edges.filter(({ kind }) => kind === 'dead-letter');
  const handlesDeadLetters = new Set(deadLetterRoutes.flatMap(({ from, to }) => [from, to]));
  for (const node of topology.flow.nodes) {
    if (!context.provisions(node.owner) || node.kind === 'endpoint') continue;
    if (requireDeadLetterQueue && node.canDeadLetter && !handlesDeadLetters.has(node)) {
      const hint = 'Give it one in its binding: the house rules require it.';
      report(codes['rule-dead-letter'], node.at, `${subjectOf(node)} has no dead-letter queue.`, hint);
    }
    const missing = requireTags.filter((tag) => node.tags && !node.tags.get(tag));
    if (missing.length > 0) {
      const message = `${subjectOf(node)} lacks the required ${missing.length > 1 ? 'tags' : 'tag'} ${listed(missing.map(quote), 'and')}.`;
      report(codes['rule-tags'], node.at, message, 'Set that in its binding, or under "tags" in asyncapi-tf.yaml.');
    }
    if (namePattern && !node.hasFixedName && !namePattern.test(node.name)) {
      const hint = `Give it a name that matches ${namePattern.source.slice(4, -2)}.`;
      report(codes['rule-name'], node.at, `${subjectOf(node)} does not follow the house rule for names.`, hint);
    }
  }
}

export function checkDeadLetterLoops({ topology, report }: BuildContext): void {
  const routes = groupBy(
    topology.flow.edges.filter(({ kind, from }) => kind === 'dead-letter' && from.kind === 'queue'),
    ({ from }) => from,
  );
  const cleared = new Set<FlowNode>();
  for (const start of routes.keys()) {
    const path: FlowEdge[] = [];
    for (let edge = routes.get(start)?.[0]; edge && !cleared.has(edge.from); edge = routes.get(edge.to)?.[0]) {
      cleared.add(edge.from);
      path.push(edge);
    }
    const last = path.at(-1);
    const loopStart = path.findIndex(({ from }) => from === last?.to);
    if (!last || loopStart < 0) continue;
    const loop = path.slice(loopStart);
    const names = [...loop.map(({ from }) => from), last.to].map(({ name }) => quote(name));
    const related = loop
      .slice(0, -1)
      .slice(0, 5)
      .map(({ at }) => ({ at, message: 'This is part of the loop.' }));
    report(
      codes['dead-letter-loop'],
      last.at,
      `Dead letters go round in a loop: ${names.join(' to ')}.`,
      'End the chain in a queue with no dead-letter route.',
      { related },
    );
  }
}

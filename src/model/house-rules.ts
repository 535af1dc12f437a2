import { codes } from '../diagnostics/codes';
import type { FlowGraph, FlowNode } from '../flow/graph';
import { listed, quote } from '../support/text';
import type { Run } from './context';

const subjectOf = (node: FlowNode): string => `${node.noun} ${quote(node.name)}`;

/** Checks the platform team's rules on everything that this run creates. */
export function checkHouseRules({ environment, provisions, report }: Run, flow: FlowGraph): void {
  const { requireDeadLetterQueue, requireTags = [], namePattern } = environment.settings.rules ?? {};
  const deadLetterRoutes = flow.edges.filter(({ kind }) => kind === 'dead-letter');
  const handlesDeadLetters = new Set(deadLetterRoutes.flatMap(({ from, to }) => [from, to]));
  for (const node of flow.nodes) {
    if (!provisions(node.owner) || node.kind === 'endpoint') continue;
    if (requireDeadLetterQueue && node.canDeadLetter && !handlesDeadLetters.has(node)) {
      const hint = 'Add a dead-letter queue in its binding. The house rule requireDeadLetterQueue asks for one.';
      report(codes['rule-dead-letter'], node.at, `${subjectOf(node)} has no dead-letter queue.`, hint);
    }
    const missing = requireTags.filter((tag) => node.tags && !node.tags.get(tag));
    if (missing.length > 0) {
      const message = `${subjectOf(node)} lacks the required ${missing.length > 1 ? 'tags' : 'tag'} ${listed(missing.map(quote), 'and')}.`;
      report(
        codes['rule-tags'],
        node.at,
        message,
        'Add what is missing in its binding, or under "tags" in asyncapi-tf.yaml.',
      );
    }
    if (namePattern && !node.hasFixedName && !namePattern.test(node.name)) {
      const hint = `Give it a name that matches ${namePattern.source.slice(4, -2)}.`;
      report(codes['rule-name'], node.at, `${subjectOf(node)} does not follow the house rule for names.`, hint);
    }
  }
}

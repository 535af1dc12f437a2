import { describeField } from '../../../flow/fields';
import { describeNode } from '../../../flow/flow-index';
import type { Aspect, Choice, Sample } from '../../../flow/samples';
import { describeSending, type Sending } from '../../../flow/sendings';
import { stableJson } from '../../../support/json';
import { counted, listed, quote, shortened } from '../../../support/text';
import type { RoutingLoss } from './routing-loss';
import type { SenderLoss } from './sender-loss';

export const tooMuchWork = 'the filters and schemas have too many combinations to try; check a message with trace';
export const unlistedConsumers =
  'consumers in other repositories may depend on it; if the documents show them all, set allConsumersListed';

function describeChoice(aspect: Aspect, choice: Choice): string {
  if (aspect.kind === 'key') return `the key ${quote(String(choice))}`;
  if (aspect.kind === 'count') return counted(Number(choice), 'attribute');
  if (choice === undefined) return `no ${describeField(aspect)}`;
  return `${describeField(aspect)} = ${shortened(stableJson(choice), 60)}`;
}

function describeSample(
  aspects: readonly Aspect[],
  sample: Sample,
  only: readonly number[] = [...aspects.keys()],
): string {
  const clauses = only.map((index) => describeChoice(aspects[index] as Aspect, sample[index]));
  return clauses.length > 0 ? ` with ${listed(clauses, 'and')}` : '';
}

const nameOf = ({ message }: Sending): string => (message ? quote(message.name) : 'messages');

/** A message that is lost, if the documents show one. */
export function exampleOf(sending: Sending, { witness, guessed }: RoutingLoss): string[] {
  if (!sending.edge || !witness || guessed.length > 0 || (!sending.message && witness.aspects.length === 0)) return [];
  const shown = [...witness.aspects.keys()].filter(
    (index) => witness.aspects[index]?.kind !== 'count' || witness.message.attributeCount > 0,
  );
  return [
    `lost: ${nameOf(sending)} from ${sending.edge.from.name}${describeSample(witness.aspects, witness.sample, shown)}`,
  ];
}

/** What would settle a loss that is not sure. */
export function doubtAbout({ edge, node }: Sending, { witness, guessed }: RoutingLoss): string | undefined {
  if (!edge) return `no document shows all that is sent to ${describeNode(node)}; list its senders under references`;
  if (!witness) return tooMuchWork;
  if (guessed.length === 0) return undefined;
  const subjects = guessed.map((aspect) => (aspect.kind === 'field' ? describeField(aspect) : 'its routing keys'));
  return `${edge.from.name} does not say what it sends; declare ${listed(subjects, 'and')} in its document`;
}

/** Why a consumer misses what the sender now sends. */
export function describeSenderLoss(was: Sending, is: Sending, { aspects, before, after, changed }: SenderLoss): string {
  const sender = is.edge?.from.name ?? '';
  if (!before) return `${sender} changes what it sends as ${describeSending(was)}, which may no longer arrive`;
  if (!after) return `${sender} no longer sends ${nameOf(was)}${describeSample(aspects, before, changed)}`;
  const differing = [...aspects.keys()].filter((index) => stableJson([before[index]]) !== stableJson([after[index]]));
  const [old, current] = [before, after].map((sample) => describeSample(aspects, sample, differing));
  const [from, to] = [was, is].map(({ node }) => (was.node.id === is.node.id ? '' : ` to ${describeNode(node)}`));
  return `${sender} now sends ${nameOf(is)}${current}${to} where it sent ${was.message ? 'it' : 'them'}${old}${from}, and that does not arrive`;
}

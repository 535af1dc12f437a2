import type { Position } from '../../diagnostics/position';
import type { BuildContext } from '../../model/legacy';
import { described, mapOf, placeOf, text } from '../../shapes';
import { quote } from '../../support/text';
import { googleCodes } from './codes';

export type Labels = ReadonlyMap<string, string>;

export const labelsShape = described('Labels: lower-case letters, digits, _ and -.', mapOf(text));

/** The provider adds one of its own to reach Google's 64. */
const mostLabels = 63;

const respelt = (word: string): string => word.toLowerCase().replace(/[^\p{Ll}\p{Lo}\p{N}_-]/gu, '_');

function checkLabel({ report }: BuildContext, key: string, value: string, at: Position): void {
  const refuse = (problem: string, hint: string): void =>
    report(googleCodes['pubsub-invalid-label'], at, `The label ${quote(key)} ${problem}.`, hint);
  if (respelt(key) !== key || respelt(value) !== value) {
    const hint = `Use lower-case letters, digits, _ and -, as in ${quote(`${respelt(key)}: ${respelt(value)}`)}.`;
    refuse(`with the value ${quote(value)} holds a character that Google Cloud refuses`, hint);
  } else if (!/^[\p{Ll}\p{Lo}]/u.test(key)) refuse('does not start with a letter', 'Rename it.');
  if ([...key].length > 63 || [...value].length > 63)
    refuse('is too long', 'Use at most 63 characters for a key, and for a value.');
}

export interface Labelled {
  /** For the resource. Absent if there are none. */
  readonly labels?: Labels;
  /** For house rules, which know the environment's tags as they were written. */
  readonly tags: Labels;
}

/** A resource's own labels under the environment's tags. Those serve other clouds too, so they are made legal. */
export function labelsFor(context: BuildContext, own: Labels = new Map()): Labelled {
  const { tags = new Map<string, string>() } = context.environment.settings;
  const labels = new Map(own);
  for (const [key, value] of own) checkLabel(context, key, value, placeOf(own, key));
  for (const [key, value] of tags) {
    const [label, labelValue, at] = [respelt(key), respelt(value), placeOf(tags, key)];
    if (label !== key || labelValue !== value) {
      const message = `On Pub/Sub, the tag ${quote(`${key}: ${value}`)} becomes the label ${quote(`${label}: ${labelValue}`)}.`;
      context.report(googleCodes['pubsub-tag-respelt'], at, message, 'To have it the same everywhere, write it so.');
    }
    checkLabel(context, label, labelValue, at);
    labels.set(label, labelValue);
  }
  if (labels.size > mostLabels) {
    const message = `There are ${labels.size} labels, and ${mostLabels} fit beside the provider's own.`;
    context.report(
      googleCodes['pubsub-invalid-label'],
      placeOf(own.size > 0 ? own : tags),
      message,
      "Remove some. The environment's tags count too.",
    );
  }
  return { labels: labels.size > 0 ? labels : undefined, tags: new Map([...labels, ...tags]) };
}

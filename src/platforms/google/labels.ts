import { codes } from '../../diagnostics/codes';
import type { Report } from '../../diagnostics/diagnostics';
import type { Position } from '../../diagnostics/position';
import { described, mapOf, placeOf, text, type PlacedMap } from '../../shapes';
import { quote } from '../../support/text';
import { googleCodes } from './codes';

export const labelsShape = described('Labels: lower-case letters, digits, _ and -.', mapOf(text));

/** The provider adds one of its own to reach Google's 64. */
const mostLabels = 63;

const respelt = (word: string): string => word.toLowerCase().replace(/[^\p{Ll}\p{Lo}\p{N}_-]/gu, '_');

function checkLabel(report: Report, key: string, value: string, at: Position): void {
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
  readonly labels?: ReadonlyMap<string, string>;
  /** For house rules, which know the environment's tags as they were written. */
  readonly tags?: ReadonlyMap<string, string>;
}

/** A resource's own labels under the environment's tags. Those serve other clouds too, so they are made legal. */
export function labelsFor(own?: PlacedMap<string>, tags: ReadonlyMap<string, string> = new Map()): Labelled {
  const labels = new Map(own);
  for (const [key, value] of tags) labels.set(respelt(key), respelt(value));
  return { labels: labels.size > 0 ? labels : undefined, tags: new Map([...labels, ...tags]) };
}

/** Whether the labels that a resource is given are those that it had when it was imported. */
export const areAsFound = ({ labels = new Map() }: Labelled, found?: ReadonlyMap<string, string>): boolean =>
  found?.size === labels.size && [...found].every(([key, value]) => labels.get(key) === value);

/** A stale entry would make Terraform overlook a later change back to those labels. */
export function checkAsFound(report: Report, given: Labelled, found?: PlacedMap<string>): void {
  if (!found || areAsFound(given, found)) return;
  const message = 'These are no longer the labels that the resource is given, so Terraform manages its labels.';
  const hint = 'Remove "asFound". Otherwise Terraform would overlook a change back to these labels.';
  report(codes['ignored-setting'], placeOf(found), message, hint);
}

export function checkLabels(report: Report, own?: PlacedMap<string>, tags?: PlacedMap<string>): void {
  own?.forEach((value, key) => checkLabel(report, key, value, placeOf(own, key)));
  tags?.forEach((value, key) => {
    const [label, labelValue, at] = [respelt(key), respelt(value), placeOf(tags, key)];
    if (label !== key || labelValue !== value) {
      const message = `On Pub/Sub, the tag ${quote(`${key}: ${value}`)} becomes the label ${quote(`${label}: ${labelValue}`)}.`;
      report(
        googleCodes['pubsub-tag-respelt'],
        at,
        message,
        'To have the same tag on every platform, write it in that form.',
      );
    }
    checkLabel(report, label, labelValue, at);
  });
  const [count, written] = [labelsFor(own, tags).labels?.size ?? 0, own?.size ? own : tags];
  if (count <= mostLabels || !written) return;
  const message = `There are ${count} labels, but only ${mostLabels} are allowed, because the provider adds one of its own.`;
  const hint = "Remove some. The environment's tags count too.";
  report(googleCodes['pubsub-invalid-label'], placeOf(written), message, hint);
}

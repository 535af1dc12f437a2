import type { Position } from '../../diagnostics/position';
import type { BuildContext } from '../../model/legacy';
import { described, mapOf, mergedMaps, placeOf, text } from '../../shapes';
import { quote } from '../../support/text';
import { awsCodes } from './codes';

export type Tags = ReadonlyMap<string, string>;

export const tagsShape = described('AWS tags.', mapOf(text));

const unusual = /[^\p{L}\p{Z}\p{N}_.:/=+\-@]/u;

function checkTag({ report }: BuildContext, key: string, value: string, at: Position): void {
  const keyLength = [...key].length;
  if (keyLength < 1 || keyLength > 128 || [...value].length > 256) {
    report(
      awsCodes['invalid-tag'],
      at,
      `The tag ${quote(key)} is ${key ? 'too long' : 'empty'}.`,
      'Use 1 to 128 characters for a key, and at most 256 for a value.',
    );
  }
  if (/^aws:/i.test(key))
    report(awsCodes['invalid-tag'], at, `The tag ${quote(key)} starts with "aws:", which AWS reserves.`, 'Rename it.');
  const character = unusual.exec(key + value)?.[0];
  if (character !== undefined) {
    const message = `The tag ${quote(key)} holds ${quote(character)}, which AWS may refuse.`;
    report(awsCodes['unusual-tag'], at, message, 'Use letters, digits, spaces and _ . : / = + - @.');
  }
}

/** A resource's own tags under the environment's, checked. Nothing if there are none. */
export function tagsFor(context: BuildContext, own?: Tags): Tags | undefined {
  const common = context.environment.settings.tags;
  const tags = own && common ? mergedMaps(own, common) : (own ?? common);
  if (!tags?.size) return undefined;
  for (const [key, value] of tags) checkTag(context, key, value, placeOf(tags, key));
  if (tags.size > 50) {
    context.report(
      awsCodes['invalid-tag'],
      placeOf(own ?? tags),
      `There are ${tags.size} tags, and AWS allows 50.`,
      "Remove some. The environment's count too.",
    );
  }
  return tags;
}

import type { ModelContext, Run } from '../../model/context';
import { described, mapOf, mergedMaps, placeOf, text, type PlacedMap } from '../../shapes';
import { quote } from '../../support/text';
import { awsCommonCodes } from './codes';

export type Tags = PlacedMap<string>;

export const tagsShape = described('AWS tags.', mapOf(text));

/** A resource's own tags under the environment's. Nothing if there are none. */
export function tagsFor({ environment }: Pick<Run, 'environment'>, own?: Tags): Tags | undefined {
  const common = environment.settings.tags;
  const tags = own && common ? mergedMaps(own, common) : (own ?? common);
  return tags?.size ? tags : undefined;
}

const unusual = /[^\p{L}\p{Z}\p{N}_.:/=+\-@]/u;

/** Checks the tags that `tagsFor` gives. */
export function checkTags(context: ModelContext, own?: Tags): void {
  const { report } = context;
  const tags = tagsFor(context, own);
  if (!tags) return;
  const invalid = awsCommonCodes['invalid-tag'];
  for (const [key, value] of tags) {
    const [at, subject] = [placeOf(tags, key), `The tag ${quote(key)}`];
    if (key === '' || [...key].length > 128 || [...value].length > 256) {
      const hint = 'Use 1 to 128 characters for a key, and at most 256 for a value.';
      report(invalid, at, `${subject} is ${key ? 'too long' : 'empty'}.`, hint);
    }
    if (/^aws:/i.test(key)) report(invalid, at, `${subject} starts with "aws:", which AWS reserves.`, 'Rename it.');
    const character = unusual.exec(key + value)?.[0];
    if (character !== undefined) {
      const message = `${subject} holds ${quote(character)}, which AWS may refuse.`;
      report(awsCommonCodes['unusual-tag'], at, message, 'Use letters, digits, spaces and _ . : / = + - @.');
    }
  }
  if (tags.size > 50) {
    const message = `There are ${tags.size} tags, and AWS allows 50.`;
    report(invalid, placeOf(own ?? tags), message, 'Remove some tags. Those of the environment count too.');
  }
}

import { when, type Finding } from '../../../model/risks';
import { harmless, judged } from '../../../model/verdicts';
import { stableJson, type Json, type JsonObject } from '../../../support/json';
import { blockOf, blocksOf, textOf } from '../../../terraform/arguments';
import { secondsOf } from '../duration';

export const retentionOf = (args: JsonObject, fallback: number): number =>
  secondsOf(textOf(args.message_retention_duration)) ?? fallback;

export const differs = (before: Json | undefined, after: Json | undefined): boolean =>
  stableJson(before ?? null) !== stableJson(after ?? null);

export type BlockRule = (before: JsonObject | undefined, after: JsonObject | undefined) => Finding[];

/** A rule for one block, which either side may lack. */
export const ofBlock =
  (name: string, rule: BlockRule) =>
  (before: JsonObject, after: JsonObject): Finding[] => {
    const [was, is] = [blockOf(before[name]), blockOf(after[name])];
    return differs(was, is) ? rule(was, is) : [];
  };

/** `deletion_policy` can only keep what Terraform would delete. */
/** A plan also shows the two attributes that the provider derives from the labels. */
export const bookkeeping = harmless('labels effective_labels terraform_labels deletion_policy timeouts');
export const transforms = judged('message_transforms', ['delivery', 'schema'], (before, after) => {
  const [was, is] = [before, after].map(({ message_transforms: all }) => blocksOf(all)) as [JsonObject[], JsonObject[]];
  const hasNew = is.some((one) => one.disabled !== true && was.every((old) => differs(old, one)));
  return [
    ...when(
      hasNew,
      'delivery',
      'a transform drops each message for which it returns null',
      'check that the new code keeps those that are needed',
    ),
    ...when(differs(was, is), 'schema', 'messages are transformed in another way from now on'),
  ];
});

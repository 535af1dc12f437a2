import type { Finding } from '../../../model/risks';
import { always, harmless } from '../../../model/verdicts';
import { stableJson, type Json, type JsonObject } from '../../../support/json';
import { blockOf, textOf } from '../../../terraform/arguments';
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
export const bookkeeping = harmless('labels deletion_policy timeouts');
export const transforms = always('message_transforms', 'schema', 'messages are transformed in another way from now on');

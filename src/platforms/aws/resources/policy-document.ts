import type { ResourceContext } from '../../../model/resource-context';
import { objectOf, type Json, type JsonObject } from '../../../support/json';
import { concat, json, type JsonText, type Text } from '../../../terraform/values';
import { currentAccount, type AwsLocation } from '../../aws-common/provider';

/** A configured `policyDocument` as it is written, and then our statements, under ids that it does not use. */
export function extendedPolicy(
  context: ResourceContext,
  location: AwsLocation,
  document: JsonObject,
  statements: readonly JsonText[],
): Text {
  const own = (part: 'account' | 'region'): Text => location[part] ?? currentAccount(context, location)[part];
  const filled = (value: Json | undefined): JsonText => {
    if (typeof value === 'string') {
      const pieces = value.split(/(?<!\$)\{(accountId|region)\}/);
      return concat(...pieces.map((piece, at) => (at % 2 === 0 ? piece : own(piece === 'region' ? piece : 'account'))));
    }
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return (value as Json[]).map(filled);
    return new Map(Object.entries(value as JsonObject).map(([key, inner]) => [key, filled(inner)]));
  };
  if (statements.length === 0) return json(filled(document));
  const theirs = [document.Statement].flat().map(objectOf);
  const taken = new Set(theirs.map(({ Sid }) => Sid));
  const ours = (statements as readonly { readonly Sid: string }[]).map((statement) => {
    let { Sid } = statement;
    for (let count = 2; taken.has(Sid); count++) Sid = `${statement.Sid}${count}`;
    return { ...statement, Sid };
  });
  return json(
    new Map([...(filled(document) as Map<string, JsonText>), ['Statement', [...theirs.map(filled), ...ours]]]),
  );
}

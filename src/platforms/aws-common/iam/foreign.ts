import { isJsonObject, objectOf, type Json } from '../../../support/json';
import { concat, formula, json, type JsonText, type Text } from '../../../terraform/values';
import { parseDocument, snsGrantId, statementsIn } from './grants';
import type { Statement } from './statements';

/** What reviews see in the place of the statements that a policy keeps. */
const placeholder = '(the other statements that it has)';

const prefix = 'Documented';

/** The ids of the statements that we write. Any other statement is foreign. */
const ourIds = `^(${prefix}.*|${snsGrantId}|AllowEventBridgeRules|AlarmsPublish|DenyPlainHttp|OtherAccounts(Publish|Subscribe|Send|Receive))$`;

/** Under this id a written statement is still known as ours after it has left the document, and so leaves the policy too. */
export const markedAsOurs = (statement: Statement): Statement =>
  statement.sid === undefined ? statement : { ...statement, sid: prefix + statement.sid };

/** A marked statement takes the place of the one that has its id without the mark. */
const replacedIds = (statements: readonly unknown[]): string[] =>
  statements.flatMap((statement) => {
    const id = String((statement as { Sid?: string } | null)?.Sid);
    return id.startsWith(prefix) ? id.slice(prefix.length) : [];
  });

/** A policy with these statements, after the foreign ones of the policy that exists. */
export function policyKeeping(existing: Text, statements: readonly JsonText[]): Text {
  const foreign = formula(
    `${JSON.stringify(placeholder)},`,
  )`join("", [for each in try(flatten([jsondecode(${existing}).Statement]), []) : format("%s,", jsonencode(each)) if !can(regex(${ourIds}, each.Sid)) && !contains(${replacedIds(statements)}, try(each.Sid, ""))])`;
  const ours = statements.flatMap((statement, index) => [index > 0 ? ',' : '', json(statement)]);
  return concat('{"Statement":[', foreign, ...ours, '],"Version":"2012-10-17"}');
}

export const keepsForeignStatements = (policy: Json | undefined): boolean => statementsIn(policy).includes(placeholder);

/** What `policyKeeping` comes to, for a plan that has the existing policy and does not know the new one yet. */
export function withForeignStatements(policy: Json | undefined, existing: Json | undefined): Json | undefined {
  if (!keepsForeignStatements(policy)) return policy;
  const ours = statementsIn(policy).filter(isJsonObject);
  const foreign = statementsIn(existing).filter((statement) => {
    const id = String(objectOf(statement).Sid ?? '');
    return !new RegExp(ourIds).test(id) && !replacedIds(ours).includes(id);
  });
  return JSON.stringify({ ...parseDocument(policy), Statement: [...foreign, ...ours] });
}

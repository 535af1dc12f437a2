import { when, type Finding, type ResourceRisks } from '../../../model/risks';
import { compared, harmless } from '../../../model/verdicts';
import { itemsIn, objectOf, type Json, type JsonObject } from '../../../support/json';
import { textOf } from '../../../terraform/arguments';
import { grantsOfPolicy, parseDocument } from '../../aws-common/iam/grants';
import { policyRisks } from '../../aws-common/risks';

export function assessDeduplication(before: JsonObject, after: JsonObject): Finding[] {
  return [
    ...when(
      before.content_based_deduplication === true && after.content_based_deduplication !== true,
      'delivery',
      'messages without a deduplication id are refused from now on',
    ),
    ...when(
      before.deduplication_scope === 'messageGroup' && after.deduplication_scope === 'queue',
      'delivery',
      'a message is dropped from now on if one of another group had its deduplication id',
    ),
  ];
}

/** We write policies as resources of their own, so this one comes from `terraformArguments`. The provider keeps one that is left out. */
export function assessInlinePolicy(before: JsonObject, after: JsonObject): Finding[] {
  if (!textOf(after.policy)) return [];
  const [had, has] = [before, after].map(({ policy }) =>
    grantsOfPolicy(policy).map((grant) => JSON.stringify(grant)),
  ) as [string[], string[]];
  const uncertain = 'write the statements in the document, where they are compared one by one';
  const isChanged = had.some((grant) => !has.includes(grant)) || has.some((grant) => !had.includes(grant));
  return policyRisks.flatMap((risk) => when(isChanged, risk, 'its inline policy changes', uncertain));
}

/** A resource that writes one argument of a queue or topic. */
export function companion(
  host: string,
  argument: string,
  link: string,
  worst: readonly Finding['risk'][],
): Pick<ResourceRisks, 'replacedBy' | 'companionOf' | 'identifiedBy' | 'assessCreation'> {
  return {
    replacedBy: [link, 'region'],
    identifiedBy: [link, 'region'],
    companionOf: { type: host, argument, link, isDefault: isDefaultTopicPolicy },
    assessCreation: (_, around) =>
      worst.flatMap((risk) =>
        when(
          !around.isPlan && around.sibling(host)?.isAdopted,
          risk,
          `it overwrites any ${argument} that was set outside Terraform`,
          'run "asyncapi-tf review" on the plan, which has the real values',
        ),
      ),
  };
}

export function isDefaultTopicPolicy(policy: Json | undefined): boolean {
  const statements = itemsIn(parseDocument(policy)?.Statement);
  return statements.length === 1 && objectOf(statements[0]).Sid === '__default_statement_ID';
}

export const ofPolicy = compared('policy', policyRisks);

export const ofTags = harmless('tags tags_all');

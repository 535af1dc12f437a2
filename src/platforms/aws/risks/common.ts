import { when, type Finding, type ResourceRisks } from '../../../model/risks';
import { compared, harmless, judged } from '../../../model/verdicts';
import { itemsIn, objectOf, type Json, type JsonObject } from '../../../support/json';
import { textOf } from '../../../terraform/arguments';
import { keepsForeignStatements, withForeignStatements } from '../../aws-common/iam/foreign';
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

const seeThePlan = 'run "asyncapi-tf review" on the plan, which has the real values';

/** A resource that writes one argument of a queue or topic. `keeps` tells the values that take nothing from what is there. */
export function companion(
  host: string,
  argument: string,
  link: string,
  keeps: (value: Json | undefined) => boolean,
): Pick<ResourceRisks, 'replacedBy' | 'companionOf' | 'identifiedBy' | 'assessCreation'> {
  return {
    replacedBy: [link, 'region'],
    identifiedBy: [link, 'region'],
    companionOf: { type: host, argument, link, isDefault: isDefaultTopicPolicy, merged: withForeignStatements },
    assessCreation: (after, around) =>
      when(
        !around.isPlan && around.sibling(host)?.isAdopted && !keeps(after[argument]),
        'delivery',
        `it overwrites any ${argument} that was set outside Terraform`,
        seeThePlan,
      ),
  };
}

function assessForeignStatements(before: JsonObject, after: JsonObject): Finding[] {
  const areDropped = keepsForeignStatements(before.policy) && !keepsForeignStatements(after.policy);
  return policyRisks.flatMap((risk) =>
    when(areDropped, risk, 'any statement that no document gives is removed', seeThePlan),
  );
}

export const resourcePolicyOf = (host: string, link: string): Omit<ResourceRisks, 'noun'> => ({
  ...companion(host, 'policy', link, keepsForeignStatements),
  grants: ({ policy }) => grantsOfPolicy(policy),
  verdicts: [judged('policy', policyRisks, assessForeignStatements)],
  assessDeletion: (before) => assessForeignStatements(before, {}),
});

export function isDefaultTopicPolicy(policy: Json | undefined): boolean {
  const statements = itemsIn(parseDocument(policy)?.Statement);
  return statements.length === 1 && objectOf(statements[0]).Sid === '__default_statement_ID';
}

export const ofPolicy = compared('policy', policyRisks);

export const ofTags = harmless('tags tags_all');

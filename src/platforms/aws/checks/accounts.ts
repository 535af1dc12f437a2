import type { Position } from '../../../diagnostics/position';
import type { ModelContext } from '../../../model/context';
import { placeOf } from '../../../shapes';
import { groupBy } from '../../../support/collections';
import { quote } from '../../../support/text';
import { callerOf, describePart, differenceOf, inOtherAccount, locationFor } from '../../aws-common/accounts';
import { parseArn } from '../../aws-common/arn';
import { grantsPolicies } from '../../aws-common/iam/identities';
import { isAwsManagedKey, isKeyArn } from '../../aws-common/keys';
import { awsCodes } from '../codes';
import type { AwsModel } from '../model';
import { keysFor, type Queue } from '../model/queues';
import type { Subscription } from '../model/subscriptions';
import { isNamedBy } from '../model/targets';
import type { Topic } from '../model/topics';
import { queueSubject, topicSubject } from '../names';

const wrongAccount = awsCodes['wrong-account'];

const subjectOf = (target: Topic | Queue): string =>
  'holdsDeadLetters' in target ? queueSubject(target) : topicSubject(target);

/** A subscription to another account's queue or function stays pending, and no permission can be added there. */
function checkEndpoint(
  context: ModelContext,
  { topic, queue, endpoint, subscriber, name, owner, at }: Subscription,
): void {
  const place = queue?.location ?? endpoint?.arn;
  if (!place || !context.provisions(owner) || !inOtherAccount(place, subscriber)) return;
  const message = `${quote(name)} is in the account ${place.account}, and only that account can subscribe it to a topic. Terraform would make this subscription from the account ${subscriber.account}.`;
  const hint =
    queue?.owner === undefined
      ? `Declare the consumer in an application whose "aws" setting names that account. Or subscribe from there to the ARN of ${quote(topic.name)}, and allow it sns:Subscribe in the topic's policy.`
      : `Declare the consumer only in the document of ${quote(queue.owner)}.`;
  context.report(wrongAccount, at, message, hint);
}

function checkKeyRegion({ report }: ModelContext, target: Topic | Queue): void {
  const key = parseArn(target.settings.kmsKey ?? '');
  const { region } = target.location;
  if (!key || region === undefined || key.region === region) return;
  const message = `${subjectOf(target)} is in ${region}, and cannot use a key in ${key.region}.`;
  report(
    wrongAccount,
    placeOf(target.settings, 'kmsKey'),
    message,
    `Use a key in ${region}, or a replica of this one there.`,
  );
}

/** An alias or id is looked up in the account and region of the application whose policy needs the key. */
function checkKeyUse(
  context: ModelContext,
  model: AwsModel,
  target: Topic | Queue,
  key: string,
  application: string,
  use: Position,
): void {
  const [subject, at] = [
    subjectOf(target),
    placeOf(target.settings, key === target.settings.kmsKey ? 'kmsKey' : 'formerKmsKeys'),
  ];
  const related = [{ at: use, message: `${quote(application)} uses it here.` }];
  const caller = callerOf(context, model.location, application);
  const isOutsider = inOtherAccount(caller, target.location);
  const own = locationFor(context, model.location, application);
  const part = differenceOf(own, target.location);
  if (isAwsManagedKey(key)) {
    const message = `${quote(application)} is in another account than ${subject}, so it can never use the AWS-managed key.`;
    if (isOutsider)
      context.report(wrongAccount, at, message, 'Set kmsKey to the ARN of a customer-managed key, or remove it.', {
        related,
      });
  } else if (
    part &&
    grantsPolicies(context) &&
    !isKeyArn(key) &&
    !(own.region && parseArn(key)?.region === own.region)
  ) {
    const message = `${subject} is in ${describePart(target.location, part)}, but for ${quote(application)} its key ${quote(key)} would be looked up in ${own[part]}.`;
    const { region = 'REGION', account = 'ACCOUNT' } = target.location;
    context.report(wrongAccount, at, message, `Write the key's ARN: arn:aws:kms:${region}:${account}:key/ID.`, {
      related,
    });
  } else if (isOutsider) {
    const message = `${quote(application)} can use ${subject} only if the policy of its key admits the account ${caller.account}.`;
    const hint = `In the key policy, give ${caller.principal} kms:Decrypt, and kms:GenerateDataKey if it sends.`;
    context.report(awsCodes['key-policy-needed'], at, message, hint);
  }
}

function checkKeys(context: ModelContext, model: AwsModel): void {
  for (const target of [...model.topics, ...model.queues]) checkKeyRegion(context, target);
  const redrivesInto = groupBy(model.redrives, ({ to }) => to);
  for (const { operation, topic, queue } of model.uses) {
    const { name, provisioned } = operation.channel.application;
    if (!provisioned) continue;
    if (topic?.settings.kmsKey) checkKeyUse(context, model, topic, topic.settings.kmsKey, name, operation.at);
    if (!queue) continue;
    const sources = operation.action === 'receive' ? (redrivesInto.get(queue) ?? []) : [];
    for (const each of [queue, ...sources.map(({ from }) => from)])
      for (const key of keysFor(operation.action, each)) checkKeyUse(context, model, each, key, name, operation.at);
  }
}

function noteUndecidedArns({ report }: ModelContext, all: readonly (Topic | Queue)[]): void {
  for (const target of all) {
    const arn = target.existing?.arn;
    const own = arn && all.find((each) => isNamedBy(each, arn, []));
    if (!own) continue;
    const message = `This ARN has the name of ${subjectOf(own)}, but the account or region of that is not known. It is therefore treated as a different resource that exists already.`;
    const hint = `If they are the same, write name: ${own.name}, or set aws.accountId and aws.region in asyncapi-tf.yaml.`;
    report(awsCodes['maybe-own-arn'], target.at, message, hint);
  }
}

/** Reports what cannot work between accounts and regions, and what others must do so that it does. */
export function checkLocations(context: ModelContext, model: AwsModel): void {
  for (const subscription of model.subscriptions) checkEndpoint(context, subscription);
  checkKeys(context, model);
  for (const all of [model.topics, model.queues]) noteUndecidedArns(context, all);
  for (const { target, principal, application, at } of model.outsideGrants) {
    if (context.provisions(target.owner) || !context.provisions(application)) continue;
    const message = `${subjectOf(target)} is in the account ${target.location.account}, and its policy is not written here. It must admit ${principal}.`;
    const hint =
      target.owner === undefined
        ? 'Ask its owner to add a statement for that principal.'
        : `Ask the team of ${quote(target.owner)} to list this document under "references", to configure this application's account, and to deploy before you do.`;
    context.report(awsCodes['unmanaged-grant'], at, message, hint);
  }
}

import { codes } from '../../../diagnostics/codes';
import { suggest } from '../../../diagnostics/nearest';
import type { ModelContext } from '../../../model/context';
import { placeOf } from '../../../shapes';
import { quote } from '../../../support/text';
import { grantsPolicies } from '../../aws-common/iam/identities';
import { awsSetting } from '../../aws-common/settings';
import { awsCodes } from '../codes';
import type { AwsModel } from '../model';
import { isReadable, wantsForeignStatements } from '../model/profile';
import type { Subscription } from '../model/subscriptions';
import { queueSubject } from '../names';

const nameOf = ({ key }: Subscription): string => key.join('/');

function checkSubscriptionArns({ environment, report }: ModelContext, { subscriptions }: AwsModel): void {
  const arns = environment.get(awsSetting)?.subscriptionArns;
  if (!arns) return;
  const byName = new Map(subscriptions.map((each) => [nameOf(each), each]));
  for (const [name, arn] of arns) {
    const [at, topic] = [placeOf(arns, name), byName.get(name)?.topic.physicalName];
    if (topic === undefined)
      report(codes['unknown-name'], at, `There is no subscription ${quote(name)}.`, suggest(name, [...byName.keys()]));
    else if (arn.split(':')[5] !== topic) {
      const message = `This ARN is not that of a subscription to ${quote(topic)}, so the apply would delete another topic's subscription.`;
      report(codes['invalid-config'], at, message, 'Copy the ARN from "aws sns list-subscriptions-by-topic".');
    }
  }
}

function noteCreatedSubscriptions({ report, provisions }: ModelContext, { subscriptions }: AwsModel): void {
  for (const subscription of subscriptions) {
    const { topic, queue, isAdopted, arn, owner, at } = subscription;
    const mayExist =
      isAdopted ||
      ((topic.adoption ?? topic.existing) &&
        (!queue || (queue.adoption ?? queue.existing)) &&
        (topic.adoption ?? queue?.adoption));
    if (!provisions(owner) || !mayExist || (isAdopted && arn !== undefined)) continue;
    const name = quote(nameOf(subscription));
    const message = `The subscription ${name} is not imported. If it exists with other attributes than the document's, the apply fails.`;
    const steps = [
      ...(arn === undefined ? [`give its ARN as ${name} under aws.subscriptionArns`] : []),
      ...(isAdopted ? [] : [`add ${name} to "adopt"`]),
    ];
    report(codes['not-adopted'], at, message, `To import it, ${steps.join(', and ')}.`);
  }
}

function warnOfUnreadablePolicies({ environment, report, provisions }: ModelContext, model: AwsModel): void {
  for (const { queue } of model.queuePolicies) {
    if (!provisions(queue.owner) || !wantsForeignStatements(queue) || isReadable(environment, queue)) continue;
    const message = `The policy of ${queueSubject(queue)} is overwritten, and loses any statement that no document gives. With stackPer: application, the stack that writes it cannot read it.`;
    const hint = `Write the statements that must stay under policyStatements in overrides.sqsQueue.${queue.name}, and set keepForeignStatements to false there.`;
    report(awsCodes['policy-overwritten'], queue.at, message, hint);
  }
}

/** Tells what `adopt` does not take over or cannot keep. */
export function checkAdoption(context: ModelContext, model: AwsModel): void {
  const { settings } = context.environment;
  checkSubscriptionArns(context, model);
  noteCreatedSubscriptions(context, model);
  warnOfUnreadablePolicies(context, model);
  const hasOwnNames =
    (grantsPolicies(context) && model.uses.some(({ subscription }) => !subscription)) ||
    model.subscriptions.some(({ protocol }) => protocol === 'lambda' || protocol === 'firehose');
  if (settings.adopt !== true || settings.movedFrom || !hasOwnNames) return;
  const message =
    'IAM policies, roles and Lambda permissions are created and not imported. If asyncapi-tf has made them before, under another state, the apply fails.';
  context.report(
    codes['not-adopted'],
    placeOf(settings, 'adopt'),
    message,
    "To import them too, write adopt: ['*', 'aws_*'].",
  );
}

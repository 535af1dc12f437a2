import { codes } from '../../../diagnostics/codes';
import type { ModelContext } from '../../../model/context';
import { placeOf } from '../../../shapes';
import { quote } from '../../../support/text';
import { describePart, differenceOf, locationFor } from '../../aws-common/accounts';
import { parseArn } from '../../aws-common/arn';
import { grantsPolicies } from '../../aws-common/iam/identities';
import { awsRole } from '../../aws-common/settings';
import { awsCodes } from '../codes';
import { awsFunction } from '../lambda';
import type { AwsModel } from '../model';
import type { Trigger } from '../model/triggers';
import { queueSubject } from '../names';

function checkTrigger(context: ModelContext, model: AwsModel, { application, queue, settings, at }: Trigger): void {
  const { report } = context;
  const location = locationFor(context, model.location, application);
  const arn = parseArn(settings.name ?? '');
  const part = arn && differenceOf(arn, location);
  if (part) {
    const message = `This function is in ${describePart(arn, part)}, and ${quote(application)} is deployed to ${location[part]}.`;
    const hint = `Correct the ARN, or set applications.${application}.aws to that ${part}.`;
    report(awsCodes['wrong-account'], placeOf(settings, 'name'), message, hint);
  }
  if (differenceOf({ region: location.region }, queue.location)) {
    const message = `${queueSubject(queue)} is in ${queue.location.region}, and cannot trigger a function in ${location.region}.`;
    report(awsCodes['wrong-account'], at, message, "Receive from a queue in the function's region.");
  }
  const { visibilityTimeout = 30 } = queue.settings;
  const { timeout = 0 } = settings;
  if (queue.owner !== undefined && visibilityTimeout < timeout) {
    const message = `${queueSubject(queue)} has a visibility timeout of ${visibilityTimeout} seconds. Lambda refuses the trigger, because the function may run for longer, ${timeout} seconds.`;
    const hint = `Set its visibilityTimeout to ${timeout * 6}, which leaves time for retries when the function is throttled.`;
    report(codes['out-of-range'], placeOf(queue.settings, 'visibilityTimeout'), message, hint);
  }
}

export function checkTriggers(context: ModelContext, model: AwsModel): void {
  const { environment, report } = context;
  const ours = model.triggers.filter(({ application }) => context.provisions(application));
  for (const trigger of ours) checkTrigger(context, model, trigger);
  for (const { name } of context.applications.filter(({ provisioned }) => provisioned)) {
    const settings = environment.forApplication(name, awsFunction);
    if (!settings) continue;
    if (!ours.some(({ application }) => application === name)) {
      const message = `${quote(name)} receives from no SQS queue, so nothing triggers its function.`;
      const hint = 'Remove awsFunction. For SNS to call the function, add a consumer with the protocol lambda.';
      report(codes['ignored-setting'], placeOf(settings), message, hint);
    } else if (!grantsPolicies(context) || environment.forApplication(name, awsRole) === undefined) {
      const message = `Lambda refuses the triggers of ${quote(name)} unless the function's role may already receive from the queues.`;
      const hint = `Set applications.${name}.awsRole to that role and leave aws.iamPolicies on, or give the role those permissions yourself before the apply.`;
      report(awsCodes['trigger-needs-role'], placeOf(settings), message, hint);
    }
  }
}

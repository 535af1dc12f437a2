import { codes } from '../../../diagnostics/codes';
import { suggest } from '../../../diagnostics/nearest';
import { refined, text, type Shape } from '../../../shapes';
import { matchesWildcard, quote } from '../../../support/text';
import { awsCommonCodes } from '../codes';

export type Service = 'sns' | 'sqs';

/** The actions that each service takes in the policy of a topic or queue. */
const actions: Record<Service, string[]> = {
  sns: [
    'AddPermission DeleteTopic GetDataProtectionPolicy GetTopicAttributes ListSubscriptionsByTopic Publish',
    'PutDataProtectionPolicy Receive RemovePermission SetTopicAttributes Subscribe',
  ].flatMap((line) => line.split(' ')),
  sqs: [
    'AddPermission CancelMessageMoveTask ChangeMessageVisibility CreateQueue DeleteMessage DeleteQueue',
    'GetQueueAttributes GetQueueUrl ListDeadLetterSourceQueues ListMessageMoveTasks ListQueueTags ListQueues',
    'PurgeQueue ReceiveMessage RemovePermission SendMessage SetQueueAttributes StartMessageMoveTask TagQueue UntagQueue',
  ].flatMap((line) => line.split(' ')),
};

/** One action as the actions that it stands for, in AWS's own spelling. */
export function actionShape(service: Service): Shape<string[]> {
  const known = actions[service].map((action) => `${service}:${action}`);
  return refined(text, (written, value) => {
    const full = (written.includes(':') ? written : `${service}:${written}`).trim().toLowerCase();
    // SNS refuses a wildcard, so there it is spelt out.
    if (full === 'sqs:*' && service === 'sqs') return [full];
    const matches = known.filter((action) => matchesWildcard(full, action.toLowerCase()));
    if (matches.length > 0) return matches;
    const single = known.find((action) => `${action.toLowerCase()}batch` === full);
    if (single) {
      value.report(
        codes['other-spelling'],
        value.at,
        `${quote(written)} was read as ${quote(single)}, which covers batches.`,
        `Write ${single}.`,
      );
      return [single];
    }
    const message = `${quote(written)} is not an action that the policy of an ${service.toUpperCase()} ${service === 'sns' ? 'topic' : 'queue'} can hold.`;
    value.report(awsCommonCodes['invalid-policy'], value.at, message, suggest(written, known));
    return undefined;
  });
}

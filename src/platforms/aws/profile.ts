import type { Environment } from '../../config/environment';
import { profilePart } from '../../config/profile';
import { setting } from '../../config/settings';
import { codes } from '../../diagnostics/codes';
import { described, flag, integer, listOf, matching, refined } from '../../shapes';

export const denyPlainHttpPart = profilePart('denyPlainHttp', 'SNS topics and SQS queues refuse calls without TLS.');

export const snsEncryptionPart = profilePart('snsEncryption', 'Each SNS topic is encrypted with a key of its own.', {
  services: described(
    "AWS services that publish to the topics, beyond those which a topic's policy names.",
    listOf(matching(/^[a-z0-9.-]+\.amazonaws\.com(\.cn)?$/, 'a service such as events.amazonaws.com')),
  ),
  prepareOnly: described('Create the keys and grant their use, but do not encrypt yet. Default: false.', flag),
});

const logPeriods = [
  1, 3, 5, 7, 14, 30, 60, 90, 120, 150, 180, 365, 400, 545, 731, 1096, 1827, 2192, 2557, 2922, 3288, 3653,
];
const logDays = refined(integer({ min: 1 }), (days, value) => {
  if (logPeriods.includes(days)) return days;
  const nearest = logPeriods.find((period) => period > days) ?? logPeriods.at(-1);
  value.report(
    codes['out-of-range'],
    value.at,
    `CloudWatch Logs cannot keep logs for ${days} days.`,
    `Write ${nearest}.`,
  );
  return undefined;
});

export const defaultLogDays = 365;

export const snsFailureLogsPart = profilePart('snsFailureLogs', 'SNS logs each delivery that fails.', {
  retentionDays: described(`One of the periods that CloudWatch Logs offers. Default: ${defaultLogDays}.`, logDays),
});

export const alertTopics = setting(
  'snsTopic',
  described(
    "The SNS topic that CloudWatch alarms notify: a name in the environment's account and region, or an ARN for each region.",
    listOf(
      matching(/^(arn:aws[a-z-]*:sns:[a-z0-9-]+:\d{12}:)?[\w-]{1,256}$/, 'the name or ARN of a standard SNS topic'),
    ),
  ),
);

const byProfile = 'Default: as the production profile says.';
const commonSwitches = {
  alarms: described(`Whether it has CloudWatch alarms. ${byProfile}`, flag),
  denyPlainHttp: described(`Whether its policy refuses calls without TLS. ${byProfile}`, flag),
};

/** What the profile gives, for one queue. These work without the profile too. */
export const queueSwitches = {
  ...commonSwitches,
  deadLetter: described(`Whether it gets a dead-letter queue if no redrive policy names one. ${byProfile}`, flag),
  oldestMessageAge: described(
    `The seconds that a message may wait before the alarm goes off. ${byProfile}`,
    integer({ min: 60, unit: 'seconds' }),
  ),
};

export const topicSwitches = {
  ...commonSwitches,
  createKey: described(`Whether it is encrypted with a created key if it has no kmsKey. ${byProfile}`, flag),
  failureLogs: described(`Whether SNS logs the deliveries that fail. ${byProfile}`, flag),
};

export const isAdopted = (environment: Environment, service: 'sns' | 'sqs', name: string): boolean =>
  environment.adopts({ id: `${service}:${name}`, name });

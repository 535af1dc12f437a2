import type { Environment } from '../../../config/environment';
import { alarmsPart, profileDefaults } from '../../../config/profile';
import { parseArn } from '../../aws-common/arn';
import { differenceOf, type AwsLocation } from '../../aws-common/accounts';
import { alertTopics } from '../profile';
import { defaultRetention } from '../settings';
import { isNamedBy } from './targets';
import type { Queue } from './queues';
import type { Topic } from './topics';

export interface Alarm {
  readonly kind: 'dead-letters' | 'oldest-message' | 'failed-notifications';
  /** It goes off above this. */
  readonly threshold: number;
  /** The names and ARNs of the topics that it notifies. */
  readonly notifies: readonly string[];
}

/** CloudWatch notifies only topics in the alarm's own region. */
function notifiedFrom(environment: Environment, home: AwsLocation, { region }: AwsLocation): string[] {
  return (environment.alertsTo(alertTopics) ?? []).filter(
    (topic) => !differenceOf({ region }, { region: (parseArn(topic) ?? home).region }),
  );
}

function watchedOn(environment: Environment, target: Topic | Queue): Omit<Alarm, 'notifies'> {
  if (!('holdsDeadLetters' in target)) return { kind: 'failed-notifications', threshold: 0 };
  if (target.holdsDeadLetters) return { kind: 'dead-letters', threshold: 0 };
  const { oldestMessageAge, deliveryDelay = 0, messageRetentionPeriod = defaultRetention } = target.settings;
  const general = environment.profile(alarmsPart)?.oldestMessageAge ?? profileDefaults.oldestMessageAge;
  // No message gets older than the retention, and the alarm must come before it expires.
  const threshold = oldestMessageAge ?? Math.min(general + deliveryDelay, Math.floor(messageRetentionPeriod / 2));
  return { kind: 'oldest-message', threshold };
}

/** An alarm changes nothing about what it watches, so an adopted topic or queue gets one too. */
export function alarmOf(environment: Environment, home: AwsLocation, target: Topic | Queue): Alarm | undefined {
  const isWanted = target.settings.alarms ?? environment.profile(alarmsPart) !== undefined;
  if (!isWanted || target.owner === undefined) return undefined;
  return { ...watchedOn(environment, target), notifies: notifiedFrom(environment, home, target.location) };
}

/** Whether `alerts` names this topic of the documents. */
export function receivesAlerts(environment: Environment, home: AwsLocation, topic: Topic): boolean {
  return (environment.alertsTo(alertTopics) ?? []).some((written) => {
    const arn = parseArn(written);
    return arn ? isNamedBy(topic, arn, []) : written === topic.name && !differenceOf(home, topic.location);
  });
}

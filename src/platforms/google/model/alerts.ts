import { alarmsPart, profileDefaults } from '../../../config/profile';
import { notificationChannels } from '../settings';
import type { Cloud } from './cloud';
import type { Subscription } from './subscriptions';

/** An alert policy of the production profile, on one metric of one subscription. */
export interface Alert {
  readonly subscription: Subscription;
  /** `kept` watches dead letters that wait, and `forwarded` those that leave for a topic where none is left waiting. */
  readonly watches: 'age' | 'kept' | 'forwarded';
  readonly threshold: number;
  /** That of its channels, since a policy notifies none in another project. */
  readonly project?: string;
  readonly channels: readonly string[];
}

const projectOf = (channel: string | undefined): string | undefined => channel?.split('/')[1];

/** Nobody reads it, so the age of its messages says nothing new. */
const onlyKeeps = ({ holdsDeadLetters, receivers }: Subscription): boolean =>
  holdsDeadLetters && receivers.length === 0;

export function modelAlerts(
  { context: { environment }, isEmulator }: Cloud,
  subscriptions: readonly Subscription[],
): Alert[] {
  const alarms = environment.profile(alarmsPart);
  // The emulator has no Cloud Monitoring.
  if (!alarms || isEmulator) return [];
  const all = environment.alertsTo(notificationChannels) ?? [];
  return subscriptions.flatMap((subscription) => {
    const { owner, deadLetter, isAdopted } = subscription;
    if (!owner) return [];
    const nearest = all.find((channel) => projectOf(channel) === subscription.project) ?? all[0];
    const project = projectOf(nearest) ?? subscription.project;
    const common = { subscription, project, channels: all.filter((channel) => projectOf(channel) === project) };
    if (onlyKeeps(subscription)) return { ...common, watches: 'kept', threshold: 0 };
    const age: Alert = {
      ...common,
      watches: 'age',
      threshold: alarms.oldestMessageAge ?? profileDefaults.oldestMessageAge,
    };
    // One that is adopted may have a dead-letter topic that no document knows of.
    const isUnwatched =
      deadLetter && !deadLetter.isInReserve ? !(deadLetter.keptBy && onlyKeeps(deadLetter.keptBy)) : isAdopted;
    return isUnwatched ? [age, { ...common, watches: 'forwarded', threshold: 0 }] : age;
  });
}

import { byKind, described, flag, integer, object, type Fields, type ObjectOf } from '../shapes';
import { setting, type Setting } from './settings';

/** A part of the production profile: `false` switches it off, and a mapping tunes it. */
export type ProfilePart<F extends Fields = Fields> = Setting<boolean | ObjectOf<F>>;

export function profilePart<const F extends Fields = Record<never, never>>(
  key: string,
  description: string,
  tuning?: F,
): ProfilePart<F> {
  return setting(key, described(description, tuning ? byKind({ scalar: flag, map: object(tuning) }) : flag));
}

export const profileDefaults = { maxAttempts: 5, oldestMessageAge: 900 };

export const deadLettersPart = profilePart('deadLetters', 'Gives every consumer a dead-letter queue or topic.', {
  maxAttempts: described(
    `How often a message is delivered before it becomes a dead letter. Default: ${profileDefaults.maxAttempts}. Pub/Sub makes at least 5 attempts.`,
    integer({ min: 2, max: 100 }),
  ),
});

export const alarmsPart = profilePart('alarms', 'Alarms for dead letters, old messages and failed deliveries.', {
  oldestMessageAge: described(
    `The seconds that a message may wait before an alarm goes off. Default: ${profileDefaults.oldestMessageAge}.`,
    integer({ min: 60, unit: 'seconds' }),
  ),
});

export const commonProfileParts: readonly Setting[] = [deadLettersPart, alarmsPart];

import { integer, object, oneOf, placeOf, refined, type Shape } from '../../shapes';
import { json, type Text } from '../../terraform/values';
import { awsCodes } from './codes';

const delay = integer({ min: 1, max: 3600, unit: 'seconds' });
const retries = integer({ max: 100 });

const fields = object({
  minDelayTarget: delay,
  maxDelayTarget: delay,
  numRetries: retries,
  numNoDelayRetries: retries,
  numMinDelayRetries: retries,
  numMaxDelayRetries: retries,
  backoffFunction: oneOf('arithmetic', 'exponential', 'geometric', 'linear'),
  maxReceivesPerSecond: integer({ min: 1 }),
});

export interface DeliveryPolicy {
  /** All seven fields, because AWS refuses some of them alone. Absent if only the rate is limited. */
  readonly retry?: Readonly<Record<string, string | number>>;
  readonly throttle?: { readonly maxReceivesPerSecond: number };
}

const longestRetrying = 3600;

export const deliveryPolicyShape: Shape<DeliveryPolicy> = refined(fields, (read, { report }) => {
  const { maxReceivesPerSecond, ...given } = read;
  const { numNoDelayRetries = 0, numMinDelayRetries = 0, numMaxDelayRetries = 0, backoffFunction = 'linear' } = given;
  const phased = numNoDelayRetries + numMinDelayRetries + numMaxDelayRetries;
  // Each default gives way to what is written, so that a policy is never at odds with itself through ours.
  const { minDelayTarget = Math.min(20, given.maxDelayTarget ?? 20), numRetries = Math.min(100, Math.max(3, phased)) } =
    given;
  const { maxDelayTarget = Math.max(20, minDelayTarget) } = given;
  const refuse = (key: string, message: string, hint: string, severity?: 'warning'): void =>
    report(awsCodes['invalid-delivery-policy'], placeOf(read, key), message, hint, { severity });

  const backedOff = Math.max(0, numRetries - phased);
  const fixed = numMinDelayRetries * minDelayTarget + numMaxDelayRetries * maxDelayTarget;
  const shortest = fixed + backedOff * minDelayTarget;
  const linear = Math.round(fixed + (backedOff * (minDelayTarget + maxDelayTarget)) / 2);
  if (minDelayTarget > maxDelayTarget) {
    const message = `minDelayTarget ${minDelayTarget} is above maxDelayTarget ${maxDelayTarget}.`;
    refuse('minDelayTarget', message, 'Lower minDelayTarget, or raise maxDelayTarget.');
  } else if (phased > numRetries) {
    const message = `The retries of the three phases add up to ${phased}, more than numRetries ${numRetries}.`;
    refuse('numRetries', message, 'Raise numRetries, which counts the retries of all phases.');
  } else if (shortest > longestRetrying || (backoffFunction === 'linear' && linear > longestRetrying)) {
    // AWS does not publish its curves, so only the lower bound is sure.
    const isSure = shortest > longestRetrying;
    const message = `Retrying takes ${isSure ? `at least ${shortest}` : `about ${linear}`} seconds, and AWS allows ${longestRetrying}.`;
    refuse('numRetries', message, 'Use fewer retries or shorter delays.', isSure ? undefined : 'warning');
  }
  const phases = { numNoDelayRetries, numMinDelayRetries, numMaxDelayRetries };
  const retry = { minDelayTarget, maxDelayTarget, numRetries, ...phases, backoffFunction };
  if (Object.keys(read).length === 0) return undefined;
  return {
    retry: Object.keys(given).length > 0 ? retry : undefined,
    throttle: maxReceivesPerSecond === undefined ? undefined : { maxReceivesPerSecond },
  };
});

/** AWS adds `disableSubscriptionOverrides` when it answers, so without it every plan would show a change. */
export function topicDeliveryPolicy({ retry, throttle }: DeliveryPolicy): Text {
  return json({
    http: { defaultHealthyRetryPolicy: retry, defaultThrottlePolicy: throttle, disableSubscriptionOverrides: false },
  });
}

export function subscriptionDeliveryPolicy({ retry, throttle }: DeliveryPolicy): Text {
  return json({ healthyRetryPolicy: retry, throttlePolicy: throttle });
}

import { withoutSecrets } from '../../model/url-secrets';
import { parseArn, type Arn } from '../../platforms/aws-common/arn';
import { isDefined } from '../../support/collections';
import { objectOf, stableJson, type Json, type JsonObject } from '../../support/json';
import { quote } from '../../support/text';
import { logicalName } from '../../terraform/resource';
import type { Unexpressed } from '../draft';
import { deadLetterArnIn, objectIn, unlessEmpty } from './attributes';
import { isTogether, type Subscription, type TopicOrQueue } from './inventory';

/** What a subscription is drafted against. */
export interface Surroundings {
  /** Any ARN of the inventory's account and region. */
  readonly home: Arn;
  /** Whether documents that exist name it by its ARN. Another spelling would make a second subscription. */
  isDocumentedByArn(type: string, arn: Arn): boolean;
  queueAt(arn: string | undefined): TopicOrQueue | undefined;
  /** Whether a dead-letter queue is known not to exist. */
  isGone(arn: string | undefined): boolean;
}

/** A queue by its name if it is imported too, else by its ARN. */
export function queueIdentifier(arn: string, { queueAt }: Surroundings): { name: string } | { arn: string } {
  const queue = queueAt(arn);
  return queue ? { name: queue.arn.resource } : { arn };
}

const looksRandom = (word: string): boolean =>
  (word.length >= 12 && /\d/.test(word) && /[a-z]/i.test(word)) || word.length >= 20;

/** A webhook's secret can be its login, a parameter of any name, or a part of its path. */
function seemsSecret(url: string): boolean {
  const rest = url.replace(/^https?:\/\/[^/?#]*/i, '');
  return (
    withoutSecrets(url) !== url ||
    /[?&;][^=&]*(auth|pass|pwd|cred|jwt|hmac|token|secret|key|sig)[^=&]*=/i.test(rest) ||
    rest.split(/[^A-Za-z0-9]+/).some(looksRandom)
  );
}

const isWeb = ({ protocol }: Subscription): boolean => protocol === 'http' || protocol === 'https';

function shownEndpoint(subscription: Subscription): string {
  const { endpoint } = subscription;
  if (!isWeb(subscription) || !seemsSecret(endpoint)) return endpoint;
  return `${endpoint.replace(/(?<=:\/\/).*@/s, '').replace(/(?<=:\/\/[^/?#]*)[/?#].*/s, '')}/...`;
}

export function leftOut(subscription: Subscription, reason: string): Unexpressed {
  const { address, topic } = subscription;
  const subject = `SNS subscription of ${quote(shownEndpoint(subscription))} to ${quote(topic.resource)}`;
  const fate = address === undefined ? 'It stays as it is.' : `It stays in the old configuration, as ${address}.`;
  return { subject, reason: `${reason} ${fate}` };
}

const identifierKeys = new Map([
  ['http', 'url'],
  ['https', 'url'],
  ['email', 'email'],
  ['email-json', 'email'],
  ['sms', 'phone'],
  ...['sqs', 'lambda', 'firehose', 'application'].map((protocol) => [protocol, 'arn'] as const),
]);

/** Why it cannot be taken over, if it cannot. */
export function obstacleTo(subscription: Subscription, surroundings: Surroundings): string | undefined {
  const { arn, protocol, endpoint, owner, attributes } = subscription;
  const { home, isGone } = surroundings;
  const other = [owner, parseArn(endpoint)?.account].find((account) => account && account !== home.account);
  if (other) return `It belongs to the account ${other}.`;
  if (isWeb(subscription) && seemsSecret(endpoint))
    return 'Its URL seems to hold a password or a token, which is not copied.';
  if (arn === undefined) return 'Its endpoint has not confirmed it.';
  if (!identifierKeys.has(protocol)) return `Documents cannot say the protocol ${quote(protocol)}.`;
  if (/[{}]|:\$LATEST$/.test(endpoint) || (protocol === 'sms' && !/^\+[1-9]\d{6,14}$/.test(endpoint)))
    return 'Documents cannot say its endpoint as it is written.';
  const targets = [endpoint, deadLetterArnIn(attributes)];
  if (targets.some(isGone)) return `The queue ${targets.find(isGone)} does not exist.`;
  return undefined;
}

/** The binding's form of a delivery policy, if that says all of it. */
function deliveryPolicyOf(policy: JsonObject): JsonObject | undefined {
  const { healthyRetryPolicy, throttlePolicy, ...rest } = policy;
  const retry = objectOf(healthyRetryPolicy);
  const isComplete = ['minDelayTarget', 'maxDelayTarget', 'numRetries', 'backoffFunction'].every((key) => retry[key]);
  if (Object.values(rest).some(Boolean) || (healthyRetryPolicy && !isComplete)) return undefined;
  const fields = Object.entries({ ...retry, ...objectOf(throttlePolicy) });
  return unlessEmpty(Object.fromEntries(fields.filter(([, value]) => value !== null)));
}

/** Whether the compiler, which sorts a filter's lists, would write it as it is. The provider minds the order. */
function isSorted(value: Json | undefined, key?: string): boolean {
  if (typeof value !== 'object' || value === null || key === 'numeric') return true;
  const texts = Array.isArray(value) ? value.map((item) => stableJson(item)) : [];
  return (
    texts.every((text, index) => index === 0 || (texts[index - 1] as string) < text) &&
    Object.entries(value).every(([inner, item]) => isSorted(item, inner))
  );
}

/** A name holds in another account too. */
const goesByName = (type: string, arn: Arn, { home, isDocumentedByArn }: Surroundings): boolean =>
  isTogether(arn, home) && !isDocumentedByArn(type, arn);

function endpointOf({ protocol, endpoint }: Subscription, surroundings: Surroundings): Record<string, string> {
  if (protocol === 'sqs') return queueIdentifier(endpoint, surroundings);
  const arn = parseArn(endpoint);
  const [, name] = /^(?:function:|deliverystream\/)(.+)/.exec(arn?.resource ?? '') ?? [];
  return arn && name && goesByName(`sns-${protocol}`, arn, surroundings)
    ? { name }
    : { [identifierKeys.get(protocol) ?? '']: endpoint };
}

export interface DraftedSubscription {
  readonly topic: JsonObject;
  readonly protocol: string;
  readonly endpoint: JsonObject;
  /** The other fields of a consumer. */
  readonly fields: JsonObject;
  readonly settings: JsonObject;
  readonly needs: readonly string[];
  readonly address?: string;
}

export function draftSubscription(subscription: Subscription, surroundings: Surroundings): DraftedSubscription {
  const { arn, protocol, attributes, address } = subscription;
  const topic = goesByName('sns', subscription.topic, surroundings)
    ? { name: subscription.topic.resource }
    : { arn: subscription.topic.text };
  const endpoint = endpointOf(subscription, surroundings);
  const filterPolicy = objectIn(attributes.FilterPolicy);
  const realDelivery = objectIn(attributes.DeliveryPolicy);
  const deliveryPolicy = realDelivery && isWeb(subscription) ? deliveryPolicyOf(realDelivery) : undefined;
  const deadLetters = deadLetterArnIn(attributes);
  const fields = {
    rawMessageDelivery: attributes.RawMessageDelivery === 'true' || undefined,
    filterPolicyScope: filterPolicy && (attributes.FilterPolicyScope ?? 'MessageAttributes'),
    filterPolicy,
    deliveryPolicy,
    redrivePolicy:
      deadLetters === undefined ? undefined : { deadLetterQueue: queueIdentifier(deadLetters, surroundings) },
    'x-infra': unlessEmpty({
      // What admits the topic exists already, or its absence is the owner's to mend.
      grant: protocol === 'sqs' || protocol === 'lambda' || deadLetters !== undefined ? false : undefined,
      role: protocol === 'firehose' ? attributes.SubscriptionRoleArn : undefined,
      filterAsWritten: isSorted(filterPolicy) ? undefined : true,
    }),
  };
  const key = [...Object.values(topic), protocol, ...Object.values(endpoint)] as string[];
  const unbound = unlessEmpty({
    delivery_policy: realDelivery && !deliveryPolicy ? attributes.DeliveryPolicy : undefined,
    replay_policy: objectIn(attributes.ReplayPolicy) && attributes.ReplayPolicy,
    subscription_role_arn: protocol === 'firehose' ? undefined : attributes.SubscriptionRoleArn,
  });
  const settings = {
    adopt: [key.join('/')],
    aws: { subscriptionArns: { [key.join('/')]: arn } },
    terraformArguments: unbound && { [`aws_sns_topic_subscription.${logicalName(key)}`]: unbound },
  };
  const needs = [surroundings.queueAt(deadLetters)].filter(isDefined).map((queue) => `sqs:${queue.arn.resource}`);
  return { topic, protocol, endpoint, fields, settings, needs, address };
}

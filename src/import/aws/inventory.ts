import type { Arn } from '../../platforms/aws-common/arn';
import type { Draft } from '../draft';

/** By the names that the service gives them, and as its text. One that is empty or unset is absent. */
export type Attributes = Readonly<Partial<Record<string, string>>>;

export interface TopicOrQueue {
  readonly arn: Arn;
  readonly attributes: Attributes;
  readonly tags: Readonly<Record<string, string>>;
  /** In a state: its own address, and that of each resource which sets one of its attributes. */
  readonly addresses?: readonly string[];
}

export interface Subscription {
  /** Absent until the endpoint confirms. */
  readonly arn?: string;
  readonly topic: Arn;
  readonly protocol: string;
  readonly endpoint: string;
  /** The account that made it. */
  readonly owner?: string;
  readonly attributes: Attributes;
  readonly address?: string;
}

/** The topics and queues are all in one account and region. */
export interface Inventory {
  readonly topics: readonly TopicOrQueue[];
  readonly queues: readonly TopicOrQueue[];
  readonly subscriptions: readonly Subscription[];
  /** What the source has, and the lists above lack. */
  readonly leftOut: Draft['unexpressed'];
  /** It was read from the account, so a dead-letter queue that it lacks does not exist. */
  readonly isWhole?: boolean;
  /** The URL of the local emulator that it was read from. */
  readonly emulator?: string;
}

export const withoutEmpty = (attributes: Attributes = {}): Attributes =>
  Object.fromEntries(Object.entries(attributes).filter(([, value]) => value));

export const isTogether = (left: Arn, right: Arn): boolean =>
  left.account === right.account && left.region === right.region;

import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { Operation } from '../../../documents/model';
import type { BuildContext, Claim } from '../../../model/legacy';
import { layered, picked, placeOf } from '../../../shapes';
import type { JsonObject } from '../../../support/json';
import { quote } from '../../../support/text';
import { awsCodes } from '../../aws-common/codes';
import { deadLetterName, identified } from '../sqs/mentions';
import type { Queue, Queues } from '../sqs/queues';
import type { Consumer } from './bindings';
import type { DeliveryPolicy } from './delivery-policy';
import { endpointText, readEndpoint, type Endpoint, type SubscriptionProtocol } from './endpoints';
import { readFilterPolicy, type FilterScope } from './filter-policy';
import type { Topic, TopicUse } from './topics';

export interface SubscriptionSettings {
  readonly rawMessageDelivery?: boolean;
  readonly filterPolicy?: JsonObject;
  readonly filterPolicyScope?: FilterScope;
  readonly deliveryPolicy?: DeliveryPolicy;
  readonly autoConfirms?: boolean;
  /** The id of a queue. */
  readonly deadLetterQueue?: string;
}

/** One place that asks for a subscription. */
export interface SubscriptionRequest extends Claim<SubscriptionSettings> {
  readonly topic: Topic;
  readonly protocol: SubscriptionProtocol;
  /** Exactly one of the two is set. */
  readonly queue?: Queue;
  readonly endpoint?: Endpoint;
  readonly deadLetterQueue?: Queue;
  readonly operation?: Operation;
}

const isWeb = (protocol: string | undefined): boolean => protocol === 'http' || protocol === 'https';

function checkConsumer({ report }: BuildContext, consumer: Consumer, protocol: SubscriptionProtocol): void {
  const idle = (at: Position, message: string, hint: string): void =>
    report(codes['ignored-setting'], at, message, hint);
  if (consumer.rawMessageDelivery && !isWeb(protocol) && protocol !== 'sqs' && protocol !== 'firehose') {
    const message = `SNS has no raw delivery for ${protocol}, only for sqs, http, https and firehose.`;
    report(
      awsCodes['raw-delivery-unsupported'],
      placeOf(consumer, 'rawMessageDelivery'),
      message,
      'Set rawMessageDelivery to false.',
    );
  }
  if (consumer.deliveryPolicy && !isWeb(protocol)) {
    idle(
      placeOf(consumer, 'deliveryPolicy'),
      `AWS sets the retries for ${protocol} itself, so this deliveryPolicy has no effect.`,
      'Remove it.',
    );
  }
  if (consumer['x-infra']?.autoConfirms && !isWeb(protocol))
    idle(placeOf(consumer, 'x-infra'), '"autoConfirms" is for http and https.', 'Remove it.');
  if (consumer.redrivePolicy?.maxReceiveCount !== undefined) {
    idle(
      placeOf(consumer.redrivePolicy, 'maxReceiveCount'),
      'AWS refuses maxReceiveCount on a subscription, so it is left out. This dead-letter queue gets only what SNS cannot deliver.',
      'For messages that the consumer fails on, give its queue a redrivePolicy.',
    );
  }
}

function readConsumer(
  context: BuildContext,
  queues: Queues,
  use: TopicUse,
  operation: Operation,
  consumer: Consumer,
  inherited?: SubscriptionSettings,
): SubscriptionRequest[] {
  const { protocol, endpoint: identifier, redrivePolicy, filterPolicyScope = 'MessageAttributes' } = consumer;
  if (!protocol || !identifier) return [];
  checkConsumer(context, consumer, protocol);
  const { channel } = operation;
  const filterPolicy = consumer.filterPolicy && readFilterPolicy(consumer.filterPolicy, filterPolicyScope);
  const redriveName = identified(redrivePolicy?.deadLetterQueue);
  if (redrivePolicy?.deadLetterQueue && !redriveName) {
    context.report(
      codes['missing-field'],
      placeOf(redrivePolicy, 'deadLetterQueue'),
      'The deadLetterQueue names no queue.',
      'Add a name or an arn.',
    );
  }
  const written = endpointText(context, protocol, identifier);
  if (!written) return [];
  return context.parameters
    .expand(channel, written.text, written.at, { chosen: use.chosen })
    .flatMap(({ text, chosen }) => {
      const target = { text, chosen, at: written.at };
      const queue = protocol === 'sqs' ? queues.find(target) : undefined;
      const endpoint = protocol === 'sqs' ? undefined : readEndpoint(context, protocol, target);
      const expanded = redriveName && deadLetterName(context, channel, redriveName, target.chosen);
      const deadLetterQueue = expanded && queues.find(expanded);
      if (deadLetterQueue) deadLetterQueue.holdsDeadLetters = true;
      const infra = consumer['x-infra'];
      const settings = layered<SubscriptionSettings>(
        placeOf(consumer),
        picked(consumer, 'rawMessageDelivery'),
        ...(isWeb(protocol) ? [inherited, picked(consumer, 'deliveryPolicy'), infra] : []),
        filterPolicy && layered(placeOf(consumer, 'filterPolicy'), { filterPolicy, filterPolicyScope }),
        redriveName && layered(redriveName.at, { deadLetterQueue: deadLetterQueue?.id }),
      );
      const request = {
        application: channel.application,
        at: target.at,
        declares: true,
        settings,
        topic: use.topic,
        protocol,
        operation,
      };
      return queue || endpoint ? [{ ...request, queue, endpoint, deadLetterQueue }] : [];
    });
}

/** The consumers that the operations on a topic list, whichever direction they have. */
export function readConsumers(context: BuildContext, queues: Queues, use: TopicUse): SubscriptionRequest[] {
  return use.bindings.operations.flatMap(({ operation, binding }) => {
    const consumers = binding?.consumers ?? [];
    // On someone else's topic, a receiver's delivery policy can only be its own subscriptions'.
    const isOwn =
      binding?.deliveryPolicy &&
      operation.action === 'receive' &&
      operation.channel.application.name !== use.topic.owner;
    if (isOwn && !consumers.some(({ protocol }) => isWeb(protocol))) {
      const message = `SNS topic ${quote(use.topic.name)} is not this document's, and no consumer here uses HTTP, so the deliveryPolicy has no effect.`;
      context.report(codes['ignored-setting'], placeOf(binding, 'deliveryPolicy'), message, 'Remove it.');
    }
    return consumers.flatMap((consumer) =>
      readConsumer(context, queues, use, operation, consumer, isOwn ? picked(binding, 'deliveryPolicy') : undefined),
    );
  });
}

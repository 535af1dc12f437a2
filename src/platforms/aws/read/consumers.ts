import { codes } from '../../../diagnostics/codes';
import type { Channel, Operation } from '../../../documents/model';
import type { WrittenName } from '../../../documents/written';
import type { Value } from '../../../input/value';
import type { ModelContext } from '../../../model/context';
import { sealed, type Declaration } from '../../../model/ownership';
import { layered, picked, placeOf } from '../../../shapes';
import type { Consumer, SubscriptionProtocol } from '../bindings';
import { awsCodes } from '../codes';
import { inWrittenOrder, readFilterPolicy } from '../filter/read';
import type { SubscriptionSettings } from '../settings';
import { endpointText, readEndpoint, type Endpoint } from './endpoints';
import { deadLetterName, identified, type Target } from './targets';

/** One place that asks for a subscription. */
export interface ConsumerDeclaration extends Declaration<SubscriptionSettings> {
  readonly operation?: Operation;
  readonly protocol: SubscriptionProtocol;
  /** One of the two is set, unless the endpoint is at fault. */
  readonly queueName?: WrittenName;
  readonly endpoint?: Endpoint;
  readonly deadLetterName?: WrittenName;
  /** The delivery policy of its operation, which holds for it unless its application owns the topic. */
  readonly inherited?: SubscriptionSettings;
}

export const usesHttp = ({ protocol }: Consumer): boolean => protocol === 'http' || protocol === 'https';

/** Reports the fields that the consumer's protocol lacks. */
function refuseOtherProtocols({ report }: ModelContext, consumer: Consumer): void {
  const { protocol, redrivePolicy } = consumer;
  const ignored = codes['ignored-setting'];
  if (consumer.rawMessageDelivery && !usesHttp(consumer) && protocol !== 'sqs' && protocol !== 'firehose') {
    const message = `SNS has no raw delivery for ${protocol}, only for sqs, http, https and firehose.`;
    const at = placeOf(consumer, 'rawMessageDelivery');
    report(awsCodes['raw-delivery-unsupported'], at, message, 'Set rawMessageDelivery to false.');
  }
  if (consumer.deliveryPolicy && !usesHttp(consumer)) {
    const message = `AWS sets the retries for ${protocol} itself, so this deliveryPolicy has no effect.`;
    report(ignored, placeOf(consumer, 'deliveryPolicy'), message, 'Remove it.');
  }
  if (consumer['x-infra']?.autoConfirms && !usesHttp(consumer))
    report(
      ignored,
      placeOf(consumer, 'x-infra'),
      '"autoConfirms" has an effect only for the protocols http and https.',
      'Remove it.',
    );
  if (consumer['x-infra']?.role !== undefined && protocol !== 'firehose')
    report(ignored, placeOf(consumer, 'x-infra'), '"role" has an effect only for the protocol firehose.', 'Remove it.');
  if (redrivePolicy?.maxReceiveCount !== undefined) {
    const message =
      'AWS refuses maxReceiveCount on a subscription, so it is left out. This dead-letter queue gets only what SNS cannot deliver.';
    const hint = 'For messages that the consumer fails on, give its queue a redrivePolicy.';
    report(ignored, placeOf(redrivePolicy, 'maxReceiveCount'), message, hint);
  }
}

export function readConsumer(
  context: ModelContext,
  consumer: Consumer,
  { channel, operation }: { readonly channel: Channel; readonly operation?: Operation },
  topic: Target,
  defaults?: SubscriptionSettings,
): ConsumerDeclaration[] {
  const { protocol, endpoint: identifier, redrivePolicy, filterPolicyScope = 'MessageAttributes' } = consumer;
  if (!protocol || !identifier) return [];
  refuseOtherProtocols(context, consumer);
  const infra = consumer['x-infra'];
  const filterPolicy = consumer.filterPolicy && readFilterPolicy(consumer.filterPolicy, filterPolicyScope);
  const writtenFilter =
    infra?.filterAsWritten && filterPolicy ? inWrittenOrder(filterPolicy, consumer.filterPolicy as Value) : undefined;
  const deadLetters = identified(redrivePolicy?.deadLetterQueue);
  if (redrivePolicy?.deadLetterQueue && !deadLetters) {
    const at = placeOf(redrivePolicy, 'deadLetterQueue');
    context.report(codes['missing-field'], at, 'The deadLetterQueue names no queue.', 'Add a name or an arn.');
  }
  const written = endpointText(context, protocol, identifier);
  if (!written) return [];
  const { at } = written;
  const settings = layered<SubscriptionSettings>(
    placeOf(consumer),
    picked(consumer, 'rawMessageDelivery'),
    ...(usesHttp(consumer) ? [picked(consumer, 'deliveryPolicy'), infra && picked(infra, 'autoConfirms')] : []),
    infra && picked(infra, 'grant', ...(protocol === 'firehose' ? ['role' as const] : [])),
    filterPolicy && layered(placeOf(consumer, 'filterPolicy'), { filterPolicy, filterPolicyScope, writtenFilter }),
  );
  return context.parameters.expand(channel, written.text, at, { chosen: topic.chosen }).map(({ text, chosen }) => ({
    application: channel.application,
    at,
    declares: true,
    settings: sealed(settings),
    operation,
    protocol,
    ...(protocol === 'sqs' ? { queueName: { text, at } } : { endpoint: readEndpoint(context, protocol, { text, at }) }),
    deadLetterName: deadLetters && deadLetterName(context, channel, deadLetters, chosen),
    inherited: usesHttp(consumer) && !consumer.deliveryPolicy ? defaults : undefined,
  }));
}

import { codes } from '../../diagnostics/codes';
import type { Application } from '../../documents/model';
import type { BuildContext } from '../../model/legacy';
import { quote } from '../../support/text';
import type { Broker } from './broker';
import { amqpCodes } from './codes';
import type { DeadLetterRoute } from './dead-letters';
import type { Exchange } from './exchanges';
import { checkKeyLength } from './keys';
import type { RouteRequest } from './mentions';
import { defaultExchange, type Place } from './names';
import type { Queue } from './queues';

/** A dead-letter route, once the type of its exchange is known. */
export interface DeadLettering {
  readonly route: DeadLetterRoute;
  readonly exchange: Exchange;
  readonly queue: Queue;
  /** Absent where messages keep their own. */
  readonly routingKey?: string;
  /** Absent for the default exchange, which needs no binding. */
  readonly request?: RouteRequest;
}

export const routesByQueueName = ({ physicalName }: Exchange): boolean => physicalName === defaultExchange;

export function resolveDeadLettering(
  context: BuildContext,
  broker: Broker,
  route: DeadLetterRoute,
  owner: Application | undefined,
): DeadLettering {
  const [exchange, queue] = [broker.exchange(route.exchange), broker.queue(route.queue)];
  const { at } = route;
  if (routesByQueueName(exchange)) {
    if (route.routingKey) {
      const message = 'The default exchange routes by the name of the queue, so "routingKey" has no effect.';
      context.report(codes['ignored-setting'], route.routingKey.at, message, 'Write the name as "queue".');
    }
    return { route, exchange, queue, routingKey: queue.physicalName };
  }
  const isByKey = exchange.type === 'topic' || exchange.type === 'direct';
  const routingKey = route.routingKey?.text ?? (isByKey ? queue.node.name : undefined);
  const keys = routingKey === undefined ? [] : [{ text: routingKey, at: route.routingKey?.at ?? at }];
  const ends: { source: Place; destination: Place } = { source: route.exchange, destination: route.queue };
  return {
    route,
    exchange,
    queue,
    routingKey,
    request: owner && { ...ends, to: 'queue', keys, at, application: owner, isOwn: true },
  };
}

/** The provider sends every value of a policy that looks like an integer as one, which RabbitMQ refuses for these. */
export function checkDeadLettering(context: BuildContext, { route, exchange, routingKey }: DeadLettering): void {
  const isInteger = (text = ''): boolean => /^[-+]?\d+$/.test(text);
  const keyAt = route.routingKey?.at ?? route.at;
  const hint = 'Put a letter in it.';
  if (routingKey !== undefined) checkKeyLength(context, routingKey, keyAt);
  if (isInteger(routingKey)) {
    const message = `The provider cannot set the dead-letter routing key ${quote(routingKey ?? '')}, which looks like a number.`;
    context.report(amqpCodes['amqp-routing-key'], keyAt, message, hint);
  }
  if (isInteger(exchange.physicalName)) {
    const message = `The provider cannot set the dead-letter exchange ${quote(exchange.physicalName)}, which looks like a number.`;
    context.report(codes['illegal-name'], route.at, message, hint);
  }
}

import { codes } from '../../../diagnostics/codes';
import type { ModelContext } from '../../../model/context';
import { checkDeadLetterLoops } from '../../../model/dead-letters';
import { checkedName } from '../../../model/names';
import { placeOf } from '../../../shapes';
import { sortedBy } from '../../../support/collections';
import { listed, quote } from '../../../support/text';
import { amqpCodes } from '../codes';
import { canBeFull, supports, unsuitableKeys, type QueueKey } from '../model/queues';
import type { DeadLetterRoute, Model, Queue } from '../model/types';
import { defaultExchange, idOf, nameRule } from '../names';
import { checkKeyLength, checkLifetime } from './exchanges';

function checkSettings({ report }: ModelContext, queue: Queue, hasDeadLetters: boolean): void {
  const { name, type, settings, defaultsDespiteDeadLetters } = queue;
  const subject = `Queue ${quote(name)}`;
  for (const key of (Object.keys(settings) as QueueKey[]).filter((each) => !supports(type, each, settings))) {
    const value =
      key === 'durable' || key === 'autoDelete' || key === 'overflow'
        ? `: ${settings[key]}`
        : key === 'policy'
          ? `.${unsuitableKeys(type, settings.policy)[0]}`
          : '';
    const others = (['classic', 'quorum', 'stream'] as const).filter((other) => supports(other, key, settings));
    const message = `${subject} is a ${type} queue, which cannot have "${key}${value}".`;
    const hint = `Remove it, or set the queue's "type" to ${listed(others)}, which replaces a queue that exists.`;
    report(amqpCodes['amqp-queue-type'], placeOf(settings, key), message, hint);
  }
  const { deliveryLimit, overflow } = settings;
  const hasLimit = deliveryLimit !== undefined;
  const keeps = hasDeadLetters || deliveryLimit === -1 || queue.elsewhere.has('dead-letter-exchange');
  if (type === 'quorum' && !keeps && (hasLimit || !queue.getsDeadLetters)) {
    const message = `${subject} drops a message that is returned ${hasLimit ? `more than ${deliveryLimit} times` : '20 times, from RabbitMQ 4.0 on'}.`;
    const at = placeOf(settings, hasLimit ? 'deliveryLimit' : 'type');
    const hint =
      'Set "deadLetter" to true to keep such messages. From RabbitMQ 4.3 on, basic.reject counts as a return and basic.nack does not.';
    report(amqpCodes['amqp-dropped-messages'], at, message, hint, { severity: hasLimit ? 'warning' : 'note' });
  }
  const mayBeFull =
    canBeFull(queue) || queue.isAdopted || ['max-length', 'max-length-bytes'].some((key) => queue.elsewhere.has(key));
  if (overflow !== undefined && type !== 'stream' && !mayBeFull) {
    const message = `${subject} has no length limit, so "overflow" has no effect.`;
    report(codes['ignored-setting'], placeOf(settings, 'overflow'), message, 'Set "maxLength" or "maxLengthBytes".');
  }
  if (defaultsDespiteDeadLetters.length > 0) {
    const message = `${subject} gets the default ${listed(defaultsDespiteDeadLetters.map(quote), 'and')}, although a reference keeps dead letters in it. This run creates the queue, so a reference cannot change its settings.`;
    const hint = `Set what it should have under overrides.amqpQueue.${quote(name)}, or leave the queue to the reference with x-infra.owned: false.`;
    report(codes['ignored-setting'], queue.at, message, hint);
  }
}

/** The provider sends every value of a policy that looks like an integer as one, which RabbitMQ refuses for names. */
function checkDeadLetterRoute(context: ModelContext, route: DeadLetterRoute): void {
  const { exchange, routingKey = '', routingKeyAt, at } = route;
  if (exchange.name === defaultExchange && routingKeyAt) {
    const message = 'The default exchange routes by the name of the queue, so "routingKey" has no effect.';
    context.report(codes['ignored-setting'], routingKeyAt, message, 'Write the name as "queue".');
  }
  checkKeyLength(context, routingKey, routingKeyAt ?? at);
  for (const [code, what, text, place] of [
    [amqpCodes['amqp-routing-key'], 'routing key', routingKey, routingKeyAt ?? at],
    [codes['illegal-name'], 'exchange', exchange.physicalName, at],
  ] as const) {
    const message = `The provider cannot set the dead-letter ${what} ${quote(text)}, which looks like a number.`;
    if (/^[-+]?\d+$/.test(text)) context.report(code, place, message, 'Use a name that contains a letter.');
  }
}

/** RabbitMQ refuses a client's exclusive queue where one of that name is there already. */
function checkExclusiveNames({ report }: ModelContext, { queues, uses }: Model): void {
  const byId = new Map(queues.map((queue) => [idOf({ vhost: queue.vhost.name, name: queue.name }), queue]));
  for (const { name, vhost, operation } of uses) {
    const queue = name === undefined ? undefined : byId.get(idOf({ vhost, name }));
    if (queue?.owner === undefined) continue;
    const message = `Queue ${quote(queue.name)} is exclusive here, and its client cannot declare it once ${quote(queue.owner)} has created it.`;
    const hint = 'Make it exclusive in both places, or in neither.';
    const related = [{ at: queue.at, message: 'It is created here.' }];
    report(codes['conflicting-settings'], operation.at, message, hint, { related });
  }
}

/** Told once, and only beside quorum queues: a system without any has most likely chosen so. */
function noteUnreplicated({ provisions, report }: ModelContext, { queues }: Model): void {
  const ours = queues.filter(({ owner, isAdopted, isRetired }) => provisions(owner) && !isAdopted && !isRetired);
  const classic = sortedBy(
    ours.filter(({ settings }) => settings.type === undefined && !settings.arguments && !settings.maxPriority),
    ({ name }) => name,
  );
  const [first] = classic;
  if (!first || !ours.some(({ type }) => type === 'quorum')) return;
  const names = listed(
    classic.map(({ name }) => quote(name)),
    'and',
  );
  const message = `No type is given for ${names}, so ${classic.length > 1 ? 'these are classic queues' : 'it is a classic queue'}. Unlike a quorum queue, a classic one lives on one node and is lost with it, whatever the broker's default type is.`;
  const hint =
    'Before the first apply, set defaults.amqpQueue.type to quorum in asyncapi-tf.yaml. That replaces a queue which exists, so give such a queue "type: classic", or a successor with "formerly".';
  report(amqpCodes['amqp-unreplicated'], first.at, message, hint);
}

export function checkQueues(context: ModelContext, model: Model): void {
  const routes = [...model.deadLetterRoutes.values()];
  for (const queue of model.queues) {
    checkedName(context, nameRule('queue'), queue.name, queue.at);
    if (queue.owner === undefined || queue.isRetired) continue;
    checkSettings(context, queue, model.deadLetterRoutes.has(queue));
    if (queue.type === 'classic') checkLifetime(context, queue);
  }
  for (const route of routes) checkDeadLetterRoute(context, route);
  checkDeadLetterLoops(
    context.report,
    routes,
    'End the chain in a queue with no dead-letter route. For delayed retries, send them through one with a messageTtl.',
    (loop) => loop.length > 1 && loop.some(({ settings }) => settings.messageTtl !== undefined),
  );
  checkExclusiveNames(context, model);
  noteUnreplicated(context, model);
}

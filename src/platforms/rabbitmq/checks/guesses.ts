import { addToBinding } from '../../../documents/hints';
import type { ModelContext } from '../../../model/context';
import { quote } from '../../../support/text';
import { amqpCodes } from '../codes';
import type { Exchange, Model, Queue } from '../model/types';

function noteQueue({ report }: ModelContext, { name, at, guessedFor: subject }: Queue): void {
  if (!subject) return;
  if ('action' in subject) {
    const message = `No document names the queue of ${quote(subject.id)}, so it is called ${quote(name)}. Unless the application reads that queue, it only fills up.`;
    const lines = subject.replyTo
      ? addToBinding(subject.channel, 'amqp', { queue: { name } })
      : addToBinding(subject, 'amqp', { 'x-infra': { queue: { name } } });
    report(amqpCodes['amqp-assumed'], at, message, `With the name that the application uses, ${lines}.`);
    return;
  }
  const message = `The channel names no exchange or queue, so its address is taken for the queue ${quote(name)}.`;
  const hint = `If it is one, ${addToBinding(subject, 'amqp', { is: 'queue' })}. If it is a routing key, name the "exchange" there instead.`;
  report(amqpCodes['amqp-assumed'], at, message, hint);
}

function noteExchange({ report }: ModelContext, exchange: Exchange): void {
  const { name, at, type, settings, isBuiltIn, isNamedByAddress, channel } = exchange;
  const lacksType = settings.type === undefined && settings.plugin === undefined;
  if (isBuiltIn || !(lacksType || isNamedByAddress)) return;
  const message = !isNamedByAddress
    ? `No document gives exchange ${quote(name)} a type, so it is taken for a topic exchange. RabbitMQ refuses a client that declares another.`
    : `The channel does not name its exchange, so it is taken for the ${type} exchange ${quote(name)}, after the address.`;
  const truth = !isNamedByAddress ? 'type' : lacksType ? 'name and type' : 'name';
  // The written name may hold parameters.
  const written = channel?.bindings.get('amqp')?.silent().get('exchange').get('name').text;
  const lines = channel
    ? addToBinding(channel, 'amqp', { exchange: { name: written ?? name, type: lacksType ? type : undefined } })
    : `add \`overrides: { amqpExchange: { ${JSON.stringify(name)}: { type: topic } } }\` to asyncapi-tf.yaml`;
  report(amqpCodes['amqp-assumed'], at, message, `With its true ${truth}, ${lines}.`);
}

/** Tells each name and type that no document gives. */
export function noteGuesses(context: ModelContext, { exchanges, queues }: Model): void {
  for (const exchange of exchanges) noteExchange(context, exchange);
  for (const queue of queues) noteQueue(context, queue);
}

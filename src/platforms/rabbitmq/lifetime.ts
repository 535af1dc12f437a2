import type { FlowNode } from '../../flow/graph';
import type { BuildContext } from '../../model/legacy';
import { placeOf } from '../../shapes';
import { quote } from '../../support/text';
import { amqpCodes } from './codes';

/** These are kept as written, because a client that declares the same with other settings is refused. */
export function checkLifetime(
  { report }: BuildContext,
  { name, kind }: FlowNode,
  settings: { readonly durable?: boolean; readonly autoDelete?: boolean },
): void {
  const isQueue = kind === 'queue';
  const subject = `${isQueue ? 'Queue' : 'Exchange'} ${quote(name)}`;
  const contents = isQueue ? 'its messages and bindings' : 'its bindings';
  if (settings.durable === false) {
    const message = `${subject} is not durable, so a restart deletes it with ${contents}${isQueue ? ', and RabbitMQ 4.3 refuses it' : ''}.`;
    report(amqpCodes['amqp-transient'], placeOf(settings, 'durable'), message, 'Set "durable" to true.');
  }
  if (settings.autoDelete) {
    const message = `${subject} is deleted when its last ${isQueue ? 'consumer leaves' : 'binding goes'}, and is then missing until the next apply.`;
    report(amqpCodes['amqp-transient'], placeOf(settings, 'autoDelete'), message, 'Set "autoDelete" to false.');
  }
}

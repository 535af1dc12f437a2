import { codes } from '../../../diagnostics/codes';
import type { Channel, Operation } from '../../../documents/model';
import type { ModelContext } from '../../../model/context';
import { withoutSecrets } from '../../../model/url-secrets';
import { groupBy } from '../../../support/collections';
import { quote } from '../../../support/text';
import { httpBindingOf } from '../bindings';
import { impliedName, namesItsQueue, queuePath } from '../serving';

const identity = (channel: Channel): string => `${queuePath(channel)} of ${channel.application.name}`;

/** An `sqs` binding without a name means the queue that others have at its address, and paths such as `/events` are common. */
function checkSharing({ report }: ModelContext, served: Channel, atAddress: readonly Channel[]): void {
  const name = impliedName(served);
  for (const other of atAddress.filter(({ application }) => application.name !== served.application.name)) {
    const queue = other.bindings.get('sqs')?.silent().get('queue');
    const message = `This channel names no queue, so it uses ${quote(name)}, which is the queue behind the API of ${quote(served.application.name)}.`;
    const hint = `If you intend that, write name: ${name} under "queue" in its sqs binding. If not, write another name there.`;
    // A channel that only uses the queue may well intend that. One with settings would change the gateway's queue.
    const severity = queue?.entries().length ? 'warning' : 'note';
    const related = [{ at: served.addressAt, message: 'The gateway serves this address.' }];
    report(codes['name-collision'], other.addressAt, message, hint, { severity, related });
  }
}

/** Notes the name of each queue that no binding names, and reports other channels that end up with the same name. */
export function checkImpliedNames(context: ModelContext): void {
  const isQueued = (channel: Channel): boolean => Boolean(context.queueReaders(channel)?.size);
  const nameless = context.channels('sqs').filter((channel) => !namesItsQueue(channel));
  const byAddress = groupBy(
    nameless.filter((channel) => !isQueued(channel)),
    ({ address }) => address,
  );
  for (const [name, channels] of groupBy(nameless.filter(isQueued), impliedName)) {
    const first = channels[0] as Channel;
    const message = `No binding names the queue behind ${quote(queuePath(first))}, so it is called ${quote(name)}.`;
    const hint = `To keep that name when the address changes, add sqs: { queue: { name: ${name} } } to the channel's bindings.`;
    // A secret in the address is an error, and no message may show it or a name made from it.
    if (withoutSecrets(first.address) === first.address)
      context.report(codes['assumed-default'], first.addressAt, message, hint);
    for (const channel of channels) {
      checkSharing(context, channel, byAddress.get(channel.address) ?? []);
      // Two paths that differ only in punctuation would share a queue without a word.
      if (identity(first) === identity(channel)) continue;
      context.report(
        codes['name-collision'],
        channel.addressAt,
        `${quote(identity(channel))} and ${quote(identity(first))} both become SQS queue ${quote(name)}.`,
        'Name the queue of one of them in an sqs binding.',
        { related: [{ at: first.addressAt, message: 'The other is here.' }] },
      );
    }
  }
}

export function checkMethods({ report }: ModelContext, operations: readonly Operation[]): void {
  for (const operation of new Set(operations)) {
    if (httpBindingOf(operation, 'silent')?.method !== undefined) continue;
    const hint = "To confirm that, add http: { method: POST } to the operation's bindings.";
    report(codes['assumed-default'], operation.at, 'This operation gives no HTTP method, so POST is assumed.', hint);
  }
}

import { codes } from '../../diagnostics/codes';
import type { BuildContext } from '../../model/legacy';
import { groupBy } from '../../support/collections';
import { quote } from '../../support/text';
import type { Broker } from './broker';
import type { Use } from './mentions';
import { idOf } from './names';
import type { Route } from './routes';

/** RabbitMQ refuses a client's exclusive queue where one of that name is there already. */
function checkExclusiveNames({ report }: BuildContext, broker: Broker, uses: readonly Use[]): void {
  for (const use of uses) {
    if (use.kind !== 'temporary' || use.name === undefined) continue;
    const { name, vhost, operation } = use;
    const node = broker.queues.get(idOf({ vhost, name }))?.node;
    if (node?.owner === undefined) continue;
    report(
      codes['conflicting-settings'],
      operation.at,
      `Queue ${quote(name)} is exclusive here, and its client cannot declare it once ${quote(node.owner)} has created it.`,
      'Make it exclusive in both places, or in neither.',
      { related: [{ at: node.at, message: 'It is created here.' }] },
    );
  }
}

/** One document may take an address for a routing key and another for a queue. Only a binding joins the two. */
function checkUnbound(
  { report }: BuildContext,
  broker: Broker,
  uses: readonly Use[],
  isFed: (id: string) => boolean,
): void {
  const publishing = groupBy(
    uses.flatMap((use) => (use.kind === 'publish' && !use.operation.channel.isDynamic ? use : [])),
    ({ operation }) => operation.channel.address,
  );
  for (const use of uses) {
    const { action, channel, at } = use.operation;
    const [sender] = publishing.get(channel.address) ?? [];
    if (use.kind !== 'queue' || action !== 'receive' || !sender || isFed(idOf(use.queue))) continue;
    const exchange = quote(broker.exchange(sender.exchange).node.name);
    report(
      codes['no-consumer'],
      at,
      `${quote(sender.operation.channel.application.name)} sends ${quote(channel.address)} to exchange ${exchange}, to which queue ${quote(use.queue.name)} is not bound.`,
      `Add exchange: { name: ${exchange} } to the channel's binding.`,
      { related: [{ at: sender.operation.at, message: 'It is sent here.' }] },
    );
  }
}

/** Finds the queues that documents describe in ways which do not go together. `deadLetterQueues` are by `idOf`. */
export function checkQueueUses(
  context: BuildContext,
  broker: Broker,
  uses: readonly Use[],
  routes: readonly Route[],
  deadLetterQueues: ReadonlySet<string>,
): void {
  const requests = routes.flatMap((route) => route.requests);
  const fed = new Set([
    ...deadLetterQueues,
    ...requests.flatMap(({ to, destination }) => (to === 'queue' ? idOf(destination) : [])),
    ...uses.flatMap((use) => (use.kind === 'queue' && use.operation.action === 'send' ? idOf(use.queue) : [])),
  ]);
  checkExclusiveNames(context, broker, uses);
  checkUnbound(context, broker, uses, (id) => fed.has(id));
}

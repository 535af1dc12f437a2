import { codes } from '../../../diagnostics/codes';
import type { Channel, Operation } from '../../../documents/model';
import type { BuildContext } from '../../../model/legacy';
import { withVariables } from '../../../model/parameters';
import { placeOf } from '../../../shapes';
import { sortedUnique } from '../../../support/collections';
import { quote } from '../../../support/text';
import { pathOf } from '../names';
import { namesChannel } from '../serving';
import { webhooks, type ReceiverSettings } from '../settings';

/** An operation's messages go to one receiver. */
export interface Delivery {
  readonly operation: Operation;
  readonly name: string;
  readonly receiver: ReceiverSettings;
  /** What follows the receiver's URL. A document chooses no more than this, so it cannot send credentials elsewhere. */
  readonly path: string;
}

const isWholeUrl = (address: string): boolean => /^https?:\/\//i.test(address);
const httpServers = ({ servers }: Channel): Channel['servers'] => servers.filter(({ protocol }) => protocol === 'http');
const withoutScheme = (url: string): string =>
  url.replace(/^\w+:\/\//, '').replace(/^[^/]*/, (host) => host.toLowerCase().replace(/:443$/, ''));

/** What the documented URLs of the channel have after this one. */
function pathsUnder(url: string, channel: Channel, address: string): string[] {
  const base = withoutScheme(url).replace(/\/$/, '');
  const documented = isWholeUrl(address)
    ? [address]
    : httpServers(channel).map((server) => server.url.replace(/\/$/, '') + (channel.isDynamic ? '' : pathOf(address)));
  const under = documented.map(withoutScheme).filter((whole) => whole === base || whole.startsWith(`${base}/`));
  return sortedUnique(under.map((whole) => whole.slice(base.length)));
}

/** Without a slash in front or a server to follow, an address such as `ORDER_SHIPPED` only names the event. */
function pathOfAddress(channel: Channel, address: string): string {
  const isPath = address.startsWith('/') || isWholeUrl(address) || httpServers(channel).length > 0;
  return channel.isDynamic || !isPath || address === '/' ? '' : pathOf(address);
}

export function deliveriesOf({ environment }: BuildContext, operation: Operation): Delivery[] {
  const { channel } = operation;
  const address = withVariables(channel.address, environment.variables);
  return [...(environment.forApplication(channel.application.name, webhooks) ?? [])].flatMap(([name, receiver]) => {
    const { url, channels } = receiver;
    if (channels && !channels.some((pattern) => namesChannel(pattern, channel))) return [];
    const under = url === undefined ? [] : pathsUnder(url, channel, address);
    // A URL that is a secret is a whole one.
    const paths = under.length > 0 || !channels ? under : [url === undefined ? '' : pathOfAddress(channel, address)];
    return paths.map((path) => ({ operation, name, receiver, path }));
  });
}

/** A slip in a receiver's URL would otherwise leave its webhooks out, with only a note. */
export function checkReceiversUsed(context: BuildContext, deliveries: readonly Delivery[]): void {
  const { environment, report } = context;
  const used = new Set(deliveries.map(({ receiver }) => receiver));
  for (const application of new Set(context.channels('http').map((channel) => channel.application))) {
    const receivers = environment.forApplication(application.name, webhooks) ?? new Map<string, ReceiverSettings>();
    for (const [name] of [...receivers].filter(([, receiver]) => !used.has(receiver))) {
      const hint = 'Under "channels", list those on which the application sends to it.';
      report(
        codes['ignored-setting'],
        placeOf(receivers, name),
        `${quote(application.name)} sends no webhook to ${quote(name)}.`,
        hint,
      );
    }
  }
}

/** The variable that holds a secret of a receiver. Neither name has two dashes in a row, so no two receivers share one. */
export const variableName = (owner: string, receiver: string, purpose: string): string =>
  `webhook_${owner}__${receiver}__${purpose}`.replace(/\W/g, '_');

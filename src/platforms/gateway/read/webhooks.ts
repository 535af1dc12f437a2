import type { Position } from '../../../diagnostics/position';
import type { Channel, Operation, SecurityScheme } from '../../../documents/model';
import type { ModelContext } from '../../../model/context';
import { sealed, type Declaration } from '../../../model/ownership';
import { withVariables } from '../../../model/parameters';
import { picked, type Read } from '../../../shapes';
import { sortedUnique } from '../../../support/collections';
import { httpBindingOf, methodOf, type webhook } from '../bindings';
import { pathOf } from '../names';
import type { RequestSchemas } from '../parameters';
import { namesChannel } from '../serving';
import { webhooks, type ReceiverSettings } from '../settings';
import { replyAtOf, requestOf, schemesOf } from './requests';

export type WebhookSettings = Read<typeof webhook.shape>;

/** An operation's messages go to one receiver. */
export interface WebhookDeclaration extends Declaration<WebhookSettings> {
  readonly operation: Operation;
  readonly receiver: ReceiverSettings & { readonly name: string };
  readonly method: string;
  /** What follows the receiver's URL. A document chooses no more than this, so it cannot send credentials elsewhere. */
  readonly path: string;
  readonly request: RequestSchemas;
  readonly schemes: readonly SecurityScheme[];
  readonly replyAt?: Position;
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

export function readWebhooks({ environment }: ModelContext, operation: Operation): WebhookDeclaration[] {
  const { channel, at } = operation;
  const { application } = channel;
  const address = withVariables(channel.address, environment.variables);
  return [...(environment.forApplication(application.name, webhooks) ?? [])].flatMap(([name, receiver]) => {
    const { url, channels } = receiver;
    if (channels && !channels.some((pattern) => namesChannel(pattern, channel))) return [];
    const under = url === undefined ? [] : pathsUnder(url, channel, address);
    // A URL that is a secret is a whole one.
    const paths = under.length > 0 || !channels ? under : [url === undefined ? '' : pathOfAddress(channel, address)];
    return paths.map((path) => {
      const infra = httpBindingOf(operation)?.['x-infra'];
      return {
        application,
        at,
        declares: true,
        settings: sealed(infra && picked(infra, 'maxRetries', 'maxEventAge', 'rateLimit')),
        operation,
        receiver: { ...receiver, name },
        method: methodOf(operation),
        path,
        request: requestOf(operation),
        schemes: schemesOf([operation], 'http'),
        replyAt: replyAtOf(operation),
      };
    });
  });
}

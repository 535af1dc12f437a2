import type { Channel, Operation } from '../../documents/model';
import type { FlowNode } from '../../flow/graph';
import type { Use } from './access';
import type { Api } from './api';

/** A route or connection of an API, as another document's client meets it. */
export interface Entrance {
  readonly api: Api;
  readonly channels: readonly Channel[];
  /** Where a client's messages go, and where those for it come from. */
  readonly inbound?: FlowNode;
  readonly outbound?: FlowNode;
  /** The path in the ARN that a caller must be allowed to invoke, if IAM guards it. */
  readonly iamPath?: string;
}

function hostsOf({ servers, address }: Channel, protocol: string): string[] {
  const own = /^\w+:\/\/([^/]+)/.exec(address)?.[1];
  const hosts =
    own === undefined ? servers.filter((server) => server.protocol === protocol).map(({ host }) => host) : [own];
  return hosts.map((host) => host.toLowerCase());
}

/** The only one of the entrances at a client's path that its servers do not rule out. */
export function entranceFor(client: Channel, candidates: readonly Entrance[] = []): Entrance | undefined {
  const fitting = candidates.filter(({ api, channels }) => {
    const wanted = hostsOf(client, api.spec.protocol);
    const offered = channels.flatMap((channel) => hostsOf(channel, api.spec.protocol));
    return wanted.length === 0 || offered.some((host) => wanted.includes(host));
  });
  return fitting.length === 1 ? fitting[0] : undefined;
}

/** Tells a client the URL of the API, and lets it in where IAM decides that. */
export function callsTo({ api, inbound, outbound, iamPath }: Entrance, operations: readonly Operation[]): Use[] {
  const { context, spec } = api;
  const permissions = iamPath === undefined ? [] : [{ actions: ['execute-api:Invoke'], resource: api.arn(iamPath) }];
  return operations.flatMap(({ channel, action, at }) => {
    const node = action === 'send' ? inbound : outbound;
    const entry = inbound ?? outbound;
    if (!node || !entry) return [];
    context.enter(channel, entry);
    if (channel.application.name !== spec.owner)
      context.expose(channel.application.name, spec.protocol === 'ws' ? 'websockets' : 'apis', spec.name, {
        url: api.url,
      });
    return [{ application: channel.application, action, node, at, permissions }];
  });
}

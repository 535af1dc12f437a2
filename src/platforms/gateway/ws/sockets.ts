import { codes } from '../../../diagnostics/codes';
import type { Channel, Operation } from '../../../documents/model';
import type { BuildContext } from '../../../model/legacy';
import { getOrAdd, groupBy } from '../../../support/collections';
import { stableJson } from '../../../support/json';
import { quote } from '../../../support/text';
import { nameAtPath, pathOf } from '../names';
import { backendFor, carriesOnlyReplies, connectionOf, servedSocket } from '../serving';
import type { ApiSettings, Backend } from '../settings';

/** The channels that an application serves at one path. They share a connection, and so an API. */
export interface Socket {
  readonly name: string;
  readonly owner: string;
  readonly path: string;
  readonly settings: ApiSettings;
  readonly backend: Backend;
  readonly channels: [Channel, ...Channel[]];
  /** With the replies that have a channel of their own, and travel on this connection all the same. */
  readonly operations: Operation[];
}

function reportClash(context: BuildContext, socket: Socket, channel: Channel, isSamePath: boolean): void {
  const related = [{ at: socket.channels[0].addressAt, message: 'The other is here.' }];
  const [code, message, hint] = isSamePath
    ? [
        codes['conflicting-settings'],
        `The channels at ${quote(socket.path)} share a connection, but have different backends.`,
        'Give them one.',
      ]
    : [
        codes['name-collision'],
        `Two channels both become WebSocket API ${quote(socket.name)}.`,
        'Change the address of one of them.',
      ];
  context.report(code, channel.addressAt, message, hint, { related });
}

/** API Gateway has no wildcard in the path of a connection, so an `enum` parameter makes an API for each value. */
export function findSockets(context: BuildContext): Socket[] {
  const byName = new Map<string, Socket>();
  const replyChannels = groupBy(context.channels('ws').filter(carriesOnlyReplies), connectionOf);
  for (const channel of context.channels('ws')) {
    const settings = servedSocket(channel, context.environment);
    if (!settings) continue;
    context.accountedFor.add(channel);
    const owner = channel.application.name;
    const backend = backendFor(settings, channel);
    for (const { text: path } of context.parameters.expand(channel, pathOf(channel.address), channel.addressAt)) {
      const name = nameAtPath(owner, path);
      const socket = getOrAdd(byName, name, (): Socket => ({
        name,
        owner,
        path,
        settings,
        backend,
        channels: [channel],
        operations: [],
      }));
      const isSamePath = socket.owner === owner && socket.path === path;
      if (!isSamePath || stableJson(socket.backend) !== stableJson(backend))
        reportClash(context, socket, channel, isSamePath);
      else {
        if (socket.channels.at(-1) !== channel) socket.channels.push(channel);
        for (const carrier of [channel, ...(replyChannels.get(channel) ?? [])])
          socket.operations.push(...carrier.operations);
      }
    }
  }
  return [...byName.values()];
}

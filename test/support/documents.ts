export interface ChannelSketch {
  /** An operation of that direction, given as its bindings, or `true` for one without. */
  send?: object | true;
  receive?: object | true;
  /** Anything else goes on the channel: `bindings`, `address`, `messages`, `parameters`. */
  [key: string]: unknown;
}

/** A 3.0 document with one channel for each key, which is its address too. */
export function document(title: string, sketches: Record<string, ChannelSketch>, root: object = {}) {
  const channels: [string, object][] = [];
  const operations: [string, object][] = [];
  for (const [key, { send, receive, ...channel }] of Object.entries(sketches)) {
    channels.push([key, { address: key, ...channel }]);
    const $ref = `#/channels/${encodeURIComponent(key.replaceAll('~', '~0').replaceAll('/', '~1'))}`;
    for (const [action, bindings] of Object.entries({ send, receive })) {
      if (bindings)
        operations.push([`${action} ${key}`, { action, channel: { $ref }, ...(bindings !== true && { bindings }) }]);
    }
  }
  const info = { title, version: '1.0.0' };
  return {
    asyncapi: '3.0.0',
    info,
    channels: Object.fromEntries(channels),
    operations: Object.fromEntries(operations),
    ...root,
  };
}

/** The same as a 2.6 document. */
export function document2(title: string, sketches: Record<string, ChannelSketch>, root: object = {}) {
  const operation = (bindings?: object | true) => bindings && (bindings === true ? {} : { bindings });
  const channels = Object.entries(sketches).map(([key, { send, receive, address, ...channel }]) => [
    address ?? key,
    { ...channel, subscribe: operation(send), publish: operation(receive) },
  ]);
  return { asyncapi: '2.6.0', info: { title, version: '1.0.0' }, channels: Object.fromEntries(channels), ...root };
}

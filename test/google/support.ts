import * as support from '../support';
import { document, type ChannelSketch } from '../support';

/** Most sketches name no subscription and no encoding. The notes about that have tests of their own. */
const withoutGuesses =
  <Args extends unknown[], Result extends { codes: string[] }>(run: (...args: Args) => Result) =>
  (...args: Args): Result => {
    const result = run(...args);
    return { ...result, codes: result.codes.filter((code) => !/^note pubsub-(invented|assumed)-/.test(code)) };
  };
export const check = withoutGuesses(support.check);
export const synthesize = withoutGuesses(support.synthesize);

/** A channel's binding. */
export const topic = (binding: object = {}) => ({ bindings: { googlepubsub: binding } });
/** A receiving operation's bindings. */
export const subscription = (infra: object) => ({ googlepubsub: { 'x-infra': infra } });

export const avro = (schema: unknown) => ({
  payload: { schemaFormat: 'application/vnd.apache.avro;version=1.9.0', schema },
});
export const protobuf = (schema: unknown) => ({
  payload: { schemaFormat: 'application/vnd.google.protobuf;version=3', schema },
});
export const record = (name: string, ...fields: object[]) => ({ type: 'record', name, fields });

/** A document whose channels are all on Pub/Sub. */
export function pubsub(title: string, channels: Record<string, ChannelSketch>) {
  return document(
    title,
    Object.fromEntries(Object.entries(channels).map(([key, channel]) => [key, { ...topic(), ...channel }])),
  );
}

/** The application `shop`, which sends on `orders` and receives there through a subscription with these settings. */
export const receiving = (infra: object, channel: ChannelSketch = {}) =>
  pubsub('Shop', { orders: { send: true, receive: subscription(infra), ...channel } });

export const account = (name: string) => `${name}-runner@shop-prod.iam.gserviceaccount.com`;
export const runningAs = (...names: string[]) =>
  Object.fromEntries(names.map((name) => [name, { googleServiceAccount: account(name) }]));

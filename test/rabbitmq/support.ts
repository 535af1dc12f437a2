import { document, type ChannelSketch } from '../support';

/** A channel's sketch with this amqp binding. */
export const channel = (amqp: object, rest: ChannelSketch = {}): ChannelSketch => ({ bindings: { amqp }, ...rest });

/** A channel on an exchange. */
export const on = (name: string, type: string | undefined, rest: ChannelSketch = {}) =>
  channel({ exchange: { name, type } }, rest);

/** A channel that is a queue with this x-infra, and that the application reads. */
export const queue = (infra: object = {}, fields: object = {}, rest: ChannelSketch = { receive: true }) =>
  channel({ is: 'queue', queue: { ...fields, 'x-infra': infra } }, rest);

/** The bindings of an operation that has this x-infra. */
export const infra = (settings: object) => ({ amqp: { 'x-infra': settings } });

export const app = (channels: Record<string, ChannelSketch>, root?: object) => document('App', channels, root);

const bodies = (resource: any, type: string) => Object.values<any>(resource[type] ?? {});

export const namesOf = (resource: any, type: 'queue' | 'exchange' | 'vhost') =>
  bodies(resource, `rabbitmq_${type}`)
    .map(({ name }) => name)
    .sort();

/** Such as `orders > billing: order.*`. */
export function bindingsOf(resource: any) {
  const name = (text: string) =>
    text.replace(/^\$\{(\w+)\.(.+)\.name\}$/, (_, type: string, key: string) => resource[type][key].name);
  return bodies(resource, 'rabbitmq_binding')
    .map(({ source, destination, routing_key, arguments_json }) =>
      [`${name(source)} > ${name(destination)}`, routing_key ?? arguments_json].filter(Boolean).join(': '),
    )
    .sort();
}

/** The definition of the policy that applies, by its pattern. */
export const policiesOf = (resource: any) =>
  Object.fromEntries(
    bodies(resource, 'rabbitmq_policy')
      .sort((left, right) => left.policy.priority - right.policy.priority)
      .map(({ policy }) => [policy.pattern, policy.definition]),
  );

/** The codes but for the notes on what is assumed, which most sketches are short enough to get. */
export const withoutGuesses = (codes: string[]) =>
  codes.filter((code) => !['note amqp-assumed', 'note amqp-unreplicated'].includes(code));

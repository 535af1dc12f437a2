import type { AdoptionIdentity } from '../../config/environment';
import type { NameRule } from '../../model/names';
import type { ExchangeType } from './bindings';

export const defaultVhost = '/';

/** What permissions call the exchange whose name is empty. */
export const defaultExchange = 'amq.default';

export const isDefaultExchange = (name: string | undefined): boolean =>
  name === '' || name === defaultExchange || name === '(AMQP default)';

export const isReserved = (name: string): boolean => name.startsWith('amq.');

export const builtInExchanges: ReadonlyMap<string, ExchangeType> = new Map([
  [defaultExchange, 'direct'],
  ['amq.direct', 'direct'],
  ['amq.fanout', 'fanout'],
  ['amq.headers', 'headers'],
  ['amq.match', 'headers'],
  ['amq.topic', 'topic'],
  ['amq.rabbitmq.event', 'topic'],
  ['amq.rabbitmq.log', 'topic'],
  ['amq.rabbitmq.trace', 'topic'],
]);

/** The provider's ids are split at `@`, and the management API takes names as parts of a path. */
export function nameRule(noun: string): NameRule {
  return {
    noun,
    illegal: /[@\p{Cc}]/u,
    maxLength: 255,
    alphabet: 'any characters but @, not starting with "amq."',
    problem: (name) =>
      isReserved(name) ? 'starts with "amq."' : /^\.\.?$/.test(name) ? 'cannot be part of a URL' : undefined,
  };
}

/** A derived name has no `/` either, since the provider could never bind it. */
export function derivationRule(noun: string): NameRule {
  return { ...nameRule(noun), illegal: /[/@\p{Cc}]/u };
}

export const routesByKey = (type: ExchangeType): boolean => type === 'topic' || type === 'direct';

/** A queue or an exchange, by the names that the documents use. */
export interface ScopedName {
  readonly vhost: string;
  readonly name: string;
}

export const idOf = ({ vhost, name }: ScopedName): string => JSON.stringify([vhost, name]);

/** The key of a resource. Most live in the default virtual host, whose addresses stay short. */
export const keyIn = (vhost: string, ...parts: string[]): string[] =>
  vhost === defaultVhost ? parts : [vhost, ...parts];

/** The id and name of its node in the flow. */
export const adoptionOf = (kind: 'exchange' | 'queue', { vhost, name }: ScopedName): AdoptionIdentity => ({
  id: `${qualified(`amqp-${kind}`, vhost)}:${name}`,
  name,
});

/** Tells apart what has one name in two virtual hosts. */
export const qualified = (name: string, vhost: string): string => (vhost === defaultVhost ? name : `${name}@${vhost}`);

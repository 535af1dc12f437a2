import { defaultVhost, type ScopedName } from '../../platforms/rabbitmq/names';
import { quote } from '../../support/text';

/** Such as `queue "orders" in "shop"`. */
export const named = (noun: string, { vhost, name }: ScopedName): string =>
  `${noun} ${quote(name)}${vhost === defaultVhost ? '' : ` in ${quote(vhost)}`}`;

export const staysAsItIs = 'It stays as it is, and an empty broker would lack it.';

import type { Platform } from '../../topology/platform';

/** Not built yet: it claims no protocol, so its channels are reported as unsupported. */
export const rabbitmq: Platform = { name: 'rabbitmq', protocols: [], codes: {}, facts: {}, build: () => undefined };

import type { Platform } from '../../topology/platform';

/** Not built yet: it claims no protocol, so its channels are reported as unsupported. */
export const mercure: Platform = { name: 'mercure', protocols: [], codes: {}, facts: {}, build: () => undefined };

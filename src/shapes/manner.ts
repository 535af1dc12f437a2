import type { Value } from '../input/value';

/** `silent` is for deciding whether a resource depends on a binding, `lenient` for one that none depends on. */
export type Manner = 'strict' | 'lenient' | 'silent';

export const inManner = (value: Value, manner: Manner): Value => (manner === 'strict' ? value : value[manner]());

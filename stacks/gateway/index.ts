import type { Makers } from '../makers';

export const makers: Makers = {};

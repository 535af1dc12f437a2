import type { Finding, Risk } from './facts';

/** A finding if the condition holds, to be spread into a list. */
export const when = (condition: unknown, risk: Risk, reason: string): Finding[] =>
  condition ? [{ risk, reason }] : [];

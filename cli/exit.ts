export const exitStatus = { fine: 0, badInput: 1, usage: 2, gate: 3 } as const;

/** The command line is wrong. */
export class UsageError extends Error {}

import * as support from '.';

export * from '.';

/** Nearly every small document leaves something to a default. Tests of something else do without those notes. */
function withoutAssumptions<Result extends ReturnType<typeof support.check>>(result: Result): Result {
  return {
    ...result,
    diagnostics: result.diagnostics.filter(({ code }) => code !== 'assumed-default'),
    codes: result.codes.filter((code) => code !== 'note assumed-default'),
  };
}

export const check: typeof support.check = (...args) => withoutAssumptions(support.check(...args));
export const synthesize: typeof support.synthesize = (...args) => withoutAssumptions(support.synthesize(...args));

import { resolve } from 'node:path';
import { compile, type Compilation, type CompileRequest } from '../src/compile';
import { codes } from '../src/diagnostics/codes';
import { Diagnostics, fails } from '../src/diagnostics/diagnostics';
import { startOf } from '../src/diagnostics/position';
import { writeOutput } from './output';
import { synthesize } from './synthesize';

export interface SynthRequest extends CompileRequest {
  /** Default: what `cdktf` asks for, else cdktf.out. */
  readonly out?: string;
  /** Default: what `cdktf` asks for. */
  readonly hcl?: boolean;
  readonly strict?: boolean;
}

export interface SynthResult extends Compilation {
  readonly out: string;
  /** By path in `out`. Empty if the run failed. */
  readonly written: readonly string[];
  /** The stacks of the previous output that are no longer produced. */
  readonly removed: readonly string[];
}

/**
 * `cdktf` and `cdktn` show whatever their app writes to standard error as a red error. So under them, the warnings and
 * notes of a run that succeeds go to standard output.
 */
export const runsAsApp = (): boolean => Boolean(process.env.CDKTF_OUTDIR);

/** Compiles and, unless that fails, writes the output. */
export function runSynth(request: SynthRequest): SynthResult {
  const compilation = compile({ ...request, isToBeWritten: true });
  const out = request.out ?? (process.env.CDKTF_OUTDIR || 'cdktf.out');
  const failed = { ...compilation, out, written: [], removed: [] };
  if (fails(compilation.diagnostics, request.strict)) return failed;
  try {
    const files = synthesize(compilation, {
      hcl: request.hcl ?? process.env.SYNTH_HCL_OUTPUT === 'true',
      progress: request.progress,
    });
    return {
      ...compilation,
      out,
      written: [...files.keys()],
      // `cdktf` deletes the folder of a stack that is gone, and fails if that has been done for it.
      removed: writeOutput(resolve(request.workingDirectory, out), files, runsAsApp()),
    };
  } catch (error) {
    const { syscall, message } = error as NodeJS.ErrnoException;
    if (syscall === undefined) throw error;
    const found = new Diagnostics();
    found.report(
      codes['unwritable-output'],
      startOf(out),
      `The output cannot be written: ${message}.`,
      'Free some space, or pick another folder with --out.',
    );
    return { ...failed, diagnostics: [...compilation.diagnostics, ...found.sorted()] };
  }
}

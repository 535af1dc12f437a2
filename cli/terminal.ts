import { fails, type Diagnostic } from '../src/diagnostics/diagnostics';
import { diagnosticJson, formatDiagnostics, printable, summarize } from '../src/diagnostics/print';
import { exitStatus } from './exit';

export function usesColour(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
}

let isShowingProgress = false;

/** One line on a terminal, which the next one or the result replaces. A log gets none. */
export function showProgress(step: string): void {
  if (!process.stderr.isTTY || process.env.TERM === 'dumb') return;
  process.stderr.write(`\r\x1b[K${printable(step).slice(0, (process.stderr.columns || 80) - 4)}...`);
  isShowingProgress = true;
}

export function clearProgress(): void {
  if (isShowingProgress) process.stderr.write('\r\x1b[K');
  isShowingProgress = false;
}

interface OutputOptions {
  readonly format: string;
  flag(name: string): boolean | undefined;
}

export interface Outcome {
  readonly diagnostics: readonly Diagnostic[];
  /** The result for `--format json`, beside the diagnostics. */
  readonly json?: object;
  /** The result for any other format. */
  readonly text?: string;
  /** Where the diagnostics go as text. Default: standard error. */
  readonly log?: NodeJS.WriteStream;
}

/** Prints the result to standard output and the diagnostics to standard error, or both as one JSON object. Returns the exit status. */
export function finish(invocation: OutputOptions, { diagnostics, json, text, log = process.stderr }: Outcome): number {
  clearProgress();
  const ok = !fails(diagnostics, invocation.flag('strict'));
  if (invocation.format === 'json') {
    process.stdout.write(`${JSON.stringify({ ok, ...json, diagnostics: diagnostics.map(diagnosticJson) }, null, 2)}\n`);
  } else {
    const colour = usesColour(log);
    const summary = `${summarize(diagnostics)}${ok || fails(diagnostics) ? '' : '. The run fails, because --strict allows no warnings.'}`;
    if (diagnostics.length > 0) log.write(`${formatDiagnostics(diagnostics, colour)}\n\n${summary}\n`);
    if (text) process.stdout.write(`${text}\n`);
  }
  return ok ? exitStatus.fine : exitStatus.badInput;
}

import { Diagnostics, fails, type Diagnostic } from '../src/diagnostics/diagnostics';
import { suggest } from '../src/diagnostics/nearest';
import { riskLevels, type Risk } from '../src/model/risks';
import type { Comparison } from '../src/review/changes';
import { jsonReport } from '../src/review/reports/json';
import { markdownFailure, markdownReport } from '../src/review/reports/markdown';
import { textReport } from '../src/review/reports/text';
import { judge } from '../src/review/verdict';
import { quote } from '../src/support/text';
import { UsageError, exitStatus } from './exit';
import type { Invocation } from './invocation';
import { finish, usesColour } from './terminal';

export function failOnOf(invocation: Invocation): Risk[] {
  const named = invocation.all('fail-on').flatMap((list) => list.split(',').map((word) => word.trim()));
  const unknown = named.find((word) => !riskLevels.includes(word as Risk));
  if (unknown !== undefined)
    throw new UsageError(`--fail-on knows no risk ${quote(unknown)}. ${suggest(unknown, riskLevels)}`);
  return riskLevels.filter((risk) => named.includes(risk));
}

/** Notes on the documents are for `check`: here they would bury the report. */
export const withoutNotes = (diagnostics: readonly Diagnostic[]): Diagnostic[] =>
  diagnostics.filter(({ severity }) => severity !== 'note');

/** Prints the report of `diff` or `review`. Errors in the input go before the gate. */
export function finishWithVerdict(
  invocation: Invocation,
  comparison: Comparison | undefined,
  earlier: readonly Diagnostic[],
): number {
  const { format } = invocation;
  if (!comparison)
    return finish(invocation, {
      diagnostics: earlier,
      text: format === 'markdown' ? markdownFailure(earlier) : undefined,
    });
  const found = new Diagnostics();
  const verdict = judge(comparison, failOnOf(invocation), invocation.all('waive'), found.report);
  const diagnostics = [...earlier, ...found.sorted()];
  const isFine = !fails(diagnostics, invocation.flag('strict'));
  const status = finish(
    invocation,
    format === 'json'
      ? { diagnostics, json: { ok: isFine && !verdict.fails, ...jsonReport(verdict) } }
      : {
          diagnostics,
          text: format === 'markdown' ? markdownReport(verdict) : textReport(verdict, usesColour(process.stdout)),
        },
  );
  return isFine && verdict.fails ? exitStatus.gate : status;
}

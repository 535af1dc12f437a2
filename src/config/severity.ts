import type { Code } from '../diagnostics/catalogue';
import { codes } from '../diagnostics/codes';
import type { Diagnostic, Report } from '../diagnostics/diagnostics';
import { suggest } from '../diagnostics/nearest';
import type { SourceFile } from '../diagnostics/position';
import { placeOf } from '../shapes';
import { quote } from '../support/text';
import type { EnvironmentSettings } from './shape';

type Rules = EnvironmentSettings['rules'];

export function checkSeverityRules(rules: Rules, known: ReadonlyMap<string, Code>, report: Report): void {
  const severities = rules?.diagnostics;
  if (!severities) return;
  for (const [id, severity] of severities) {
    const at = placeOf(severities, id);
    const code = known.get(id);
    if (!code) report(codes['invalid-config'], at, `There is no diagnostic ${quote(id)}.`, suggest(id, known.keys()));
    else if (code.fixed && severity !== 'error') {
      const message = `${quote(id)} cannot be lowered where it is an error. Continuing would leave out a part of the input, and Terraform would plan to delete it.`;
      report(codes['ignored-setting'], at, message, 'Fix these errors, or leave the channel out with "exclude".', {
        severity: 'note',
      });
    }
  }
}

/**
 * The diagnostic with the severity that it has in this run, or nothing if it is silenced. What lies wholly in
 * references is other teams' business: only their errors show, as warnings, unless the file cannot be read at all.
 */
export function applyRules(
  diagnostic: Diagnostic,
  rules: Rules,
  references: ReadonlySet<SourceFile>,
): Diagnostic | undefined {
  const { code, at, related } = diagnostic;
  if ([at, ...related.map((other) => other.at)].every(({ file }) => references.has(file))) {
    const isSilenced = diagnostic.severity !== 'error' || rules?.diagnostics?.get(code.id) === 'off';
    return isSilenced ? undefined : { ...diagnostic, severity: 'warning' };
  }
  if (code.fixed && diagnostic.severity === 'error') return diagnostic;
  const forbidden = rules?.forbidPublic && code === codes['public-access'];
  const severity = forbidden ? 'error' : (rules?.diagnostics?.get(code.id) ?? diagnostic.severity);
  return severity === 'off' ? undefined : { ...diagnostic, severity };
}

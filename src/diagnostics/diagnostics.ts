import { compareText } from '../support/collections';
import { withoutUrlSecrets } from '../support/text';
import type { Code, Severity } from './catalogue';
import type { Position } from './position';

export interface Related {
  readonly at: Position;
  readonly message: string;
}

export interface Diagnostic {
  readonly code: Code;
  readonly severity: Severity;
  readonly at: Position;
  /** What is wrong, with the value at fault. */
  readonly message: string;
  /** How to fix it. */
  readonly hint: string;
  readonly related: readonly Related[];
}

export interface ReportOptions {
  /** The other places that take part, such as the second half of a conflict. */
  readonly related?: readonly Related[];
  readonly severity?: Severity;
}

export type Report = (code: Code, at: Position, message: string, hint: string, options?: ReportOptions) => void;

const rank: Record<Severity, number> = { note: 0, warning: 1, error: 2 };

/** Collects problems. One that is met several times, through `$ref` or in each environment, is kept once. */
export class Diagnostics {
  private readonly found = new Map<string, Diagnostic>();

  readonly report: Report = (code, at, message, hint, { related = [], severity = code.severity } = {}) => {
    this.add({ code, severity, at, message: withoutUrlSecrets(message), hint: withoutUrlSecrets(hint), related });
  };

  add(diagnostic: Diagnostic): void {
    const key = [diagnostic.code.id, diagnostic.at.file.path, diagnostic.at.offset, diagnostic.message].join('\0');
    const known = this.found.get(key);
    if (!known || rank[diagnostic.severity] > rank[known.severity]) this.found.set(key, diagnostic);
  }

  /** In the order of the files and their lines. */
  sorted(): Diagnostic[] {
    return [...this.found.values()].sort(
      (left, right) =>
        compareText(left.at.file.name, right.at.file.name) ||
        left.at.offset - right.at.offset ||
        rank[right.severity] - rank[left.severity] ||
        compareText(left.message, right.message),
    );
  }
}

/** Whether the run fails. With `strict`, warnings fail it too. */
export function fails(diagnostics: readonly Diagnostic[], strict = false): boolean {
  return diagnostics.some(({ severity }) => severity === 'error' || (strict && severity === 'warning'));
}

/** For reading what no resource depends on: errors become warnings. */
export function leniently(report: Report): Report {
  return (code, at, message, hint, options) => {
    const severity = options?.severity ?? code.severity;
    report(code, at, message, hint, { ...options, severity: severity === 'error' ? 'warning' : severity });
  };
}

export function reportAgain(report: Report, { code, at, message, hint, related, severity }: Diagnostic): void {
  report(code, at, message, hint, { related, severity });
}

export const silently: Report = () => undefined;

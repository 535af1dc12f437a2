import type { Report } from '../diagnostics/diagnostics';
import { nearest } from '../diagnostics/nearest';
import { startOf } from '../diagnostics/position';
import { reviewCodes } from '../diagnostics/review-codes';
import { riskLevels, type Risk } from '../model/risks';
import { compareText } from '../support/collections';
import { matchesWildcard, quote } from '../support/text';
import { risksOf } from './assess';
import { riskOf, severityOf, type Change, type Comparison, type Consequence } from './changes';
import { publicLead } from './permissions';

export interface JudgedFinding extends Consequence {
  readonly isWaived: boolean;
}

export interface JudgedChange extends Omit<Change, 'findings'> {
  readonly risk: Risk;
  /** Worst first. */
  readonly findings: readonly JudgedFinding[];
  /** A waiver covers its worst risk. */
  readonly isWaived: boolean;
  /** It has a risk of `--fail-on` that no waiver covers. */
  readonly fails: boolean;
}

export interface Verdict extends Omit<Comparison, 'changes'> {
  /** Worst first. */
  readonly changes: readonly JudgedChange[];
  readonly failOn: readonly Risk[];
  readonly fails: boolean;
}

interface Waiver {
  readonly written: string;
  readonly pattern: string;
  readonly risk?: Risk;
}

/** `NAME`, or `RISK:NAME` for one risk only. */
function readWaiver(written: string): Waiver {
  const risk = riskLevels.find((candidate) => written.startsWith(`${candidate}:`));
  return { written, risk, pattern: risk ? written.slice(risk.length + 1) : written };
}

function covers(waiver: Waiver, { aliases, causes = [] }: Change, risk: Risk): boolean {
  const isNamed = (names: readonly string[]): boolean => names.some((name) => matchesWildcard(waiver.pattern, name));
  if (waiver.risk !== undefined && waiver.risk !== risk) return false;
  // The gap in what is replaced along with a waived resource is part of the intent. Lost messages never are.
  return isNamed(aliases) || (risk === 'delivery' && isNamed(causes));
}

function reportUnused({ written, pattern }: Waiver, changes: readonly Change[], report: Report): void {
  const match = nearest(pattern, new Set(changes.flatMap(({ aliases }) => aliases)));
  const hint =
    match === undefined || match === pattern
      ? 'Remove it, so that it lets no later change through.'
      : `Did you mean ${quote(match)}?`;
  report(reviewCodes['unused-waiver'], startOf('--waive'), `${quote(written)} fits no change.`, hint);
}

/** Topics, queues and subscriptions come before the policies that follow them. */
function touchesMessages({ kind, type = '' }: JudgedChange): boolean {
  const { holdsMessages, carriesMessages } = risksOf(type);
  return kind !== 'resource' || holdsMessages !== undefined || carriesMessages === true;
}

/** Orders the changes and holds them against the gate. */
export function judge(
  comparison: Comparison,
  failOn: readonly Risk[],
  waived: readonly string[],
  report: Report,
): Verdict {
  const waivers = waived.map(readWaiver);
  const unused = new Set(waivers);
  const changes = comparison.changes.map((change): JudgedChange => {
    const risk = riskOf(change);
    const present = new Set([risk, ...change.findings.map((finding) => finding.risk).filter((one) => one !== 'safe')]);
    const open = [...present].filter((one) => {
      const fitting = waivers.filter((waiver) => covers(waiver, change, one));
      for (const waiver of fitting) unused.delete(waiver);
      return fitting.length === 0;
    });
    const findings = change.findings
      .map((finding) => ({ ...finding, isWaived: finding.risk !== 'safe' && !open.includes(finding.risk) }))
      .sort((left, right) => severityOf(left.risk) - severityOf(right.risk));
    return {
      ...change,
      risk,
      findings,
      isWaived: !open.includes(risk),
      fails: open.some((one) => failOn.includes(one)),
    };
  });
  for (const waiver of unused) reportUnused(waiver, comparison.changes, report);
  const isPublic = ({ findings }: JudgedChange): number =>
    Number(findings.some(({ reason }) => reason.startsWith(publicLead)));
  changes.sort(
    (left, right) =>
      severityOf(left.risk) - severityOf(right.risk) ||
      isPublic(right) - isPublic(left) ||
      Number(touchesMessages(right)) - Number(touchesMessages(left)) ||
      compareText(left.noun, right.noun) ||
      compareText(left.name, right.name),
  );
  return { ...comparison, changes, failOn, fails: changes.some(({ fails }) => fails) };
}

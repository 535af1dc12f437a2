import type { Diagnostic, Report } from '../diagnostics/diagnostics';
import { nearest } from '../diagnostics/nearest';
import { startOf } from '../diagnostics/position';
import { reviewCodes } from '../diagnostics/review-codes';
import type { Risk } from '../model/risks';
import { compareText, sortedUnique } from '../support/collections';
import { quote } from '../support/text';
import { risksOf } from './assess';
import { withDraggingCauses } from './causes';
import { riskOf, severityOf, type BaseNote, type Change, type Comparison, type Consequence } from './changes';
import { publicLead } from './permissions';
import { covers, readWaiver, waiversFor, type Waiver } from './waivers';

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

export interface JudgedBaseNote extends BaseNote {
  readonly isWaived: boolean;
  readonly fails: boolean;
}

export interface Verdict extends Omit<Comparison, 'changes'> {
  readonly baseNotes: readonly JudgedBaseNote[];
  readonly newWarnings: readonly Diagnostic[];
  /** The further values of `--waive` with which the gate would pass. */
  readonly waivers: readonly string[];
  /** Worst first. */
  readonly changes: readonly JudgedChange[];
  readonly failOn: readonly Risk[];
  readonly fails: boolean;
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
  const failures: [Change, Risk][] = [];
  const changes = withDraggingCauses(comparison.changes).map((change): JudgedChange => {
    const risk = riskOf(change);
    const present = new Set([risk, ...change.findings.map((finding) => finding.risk).filter((one) => one !== 'safe')]);
    const open = [...present].filter((one) => {
      const fitting = waivers.filter((waiver) => covers(waiver, change, one));
      for (const waiver of fitting) unused.delete(waiver);
      return fitting.length === 0;
    });
    for (const one of open) if (failOn.includes(one)) failures.push([change, one]);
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
  const baseNotes = (comparison.baseNotes ?? []).map((note): JudgedBaseNote => {
    // No pattern covers a gap, because whoever wrote the pattern was thinking of resources.
    const fitting = waivers.filter(({ written }) => written === note.gap);
    for (const waiver of fitting) unused.delete(waiver);
    const isWaived = fitting.length > 0;
    return { ...note, isWaived, fails: note.gap !== undefined && !isWaived && failOn.length > 0 };
  });
  const gaps = sortedUnique(baseNotes.flatMap(({ gap, fails }) => (fails && gap) || []));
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
  return {
    ...comparison,
    changes,
    baseNotes,
    newWarnings: comparison.newWarnings ?? [],
    failOn,
    fails: failures.length + gaps.length > 0,
    waivers: [...gaps, ...waiversFor(failures)],
  };
}

import { locate } from '../../diagnostics/position';
import { diagnosticJson } from '../../diagnostics/print';
import { riskLevels } from '../../model/risks';
import { sortedUnique } from '../../support/collections';
import { withoutLogins } from '../../support/text';
import type { Cause, Listed } from '../changes';
import type { JudgedChange, Verdict } from '../verdict';

const sourceJson = ({ at, isInBase }: Pick<Cause, 'at' | 'isInBase'>): object | null =>
  at ? { ...locate(at), side: isInBase ? 'base' : 'head' } : null;

const causeJson = (cause: Cause): object => ({
  kind: cause.kind,
  id: cause.id,
  summary: withoutLogins(cause.summary),
  source: sourceJson(cause),
});

function changeJson(change: JudgedChange): object {
  const {
    kind,
    action,
    risk,
    noun,
    name,
    address = null,
    environment = null,
    stack = null,
    application = null,
  } = change;
  return {
    kind,
    action,
    risk,
    noun,
    name: withoutLogins(name),
    address,
    environment,
    stack,
    application,
    source: sourceJson(change),
    cause: change.cause ? causeJson(change.cause) : null,
    affects: sortedUnique(change.findings.flatMap(({ affects = [] }) => affects)),
    findings: change.findings.map((finding) => ({
      risk: finding.risk,
      reason: withoutLogins(finding.reason),
      affects: finding.affects ?? [],
      waived: finding.isWaived,
      ...(finding.uncertain && { uncertain: withoutLogins(finding.uncertain) }),
    })),
    details: change.details.map(withoutLogins),
    waived: change.isWaived,
    fails: change.fails,
  };
}

const listedJson = (item: Listed): Listed => ({ ...item, details: item.details.map(withoutLogins) });

/** Complete, where the other formats shorten. */
export function jsonReport(verdict: Verdict): object {
  const { changes, drift, foreign, failOn, fails, waivers, baseNotes, newWarnings } = verdict;
  return {
    risk: changes[0]?.risk ?? null,
    counts: Object.fromEntries(
      riskLevels.map((risk) => [risk, changes.filter((change) => change.risk === risk).length]),
    ),
    gate: { failOn, fails },
    waivers,
    base: baseNotes.map(({ message, gap = null, isWaived, fails }) => ({ message, gap, waived: isWaived, fails })),
    newWarnings: newWarnings.map(diagnosticJson),
    changes: changes.map(changeJson),
    drift: drift.map(listedJson),
    foreign: foreign.map(listedJson),
  };
}

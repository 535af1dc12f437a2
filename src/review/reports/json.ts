import { locate } from '../../diagnostics/position';
import { riskLevels } from '../../model/risks';
import { sortedUnique } from '../../support/collections';
import { withoutLogins } from '../../support/text';
import type { Listed } from '../changes';
import type { JudgedChange, Verdict } from '../verdict';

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
    source: change.at ? { ...locate(change.at), side: change.isInBase ? 'base' : 'head' } : null,
    affects: sortedUnique(change.findings.flatMap(({ affects = [] }) => affects)),
    findings: change.findings.map((finding) => ({
      risk: finding.risk,
      reason: withoutLogins(finding.reason),
      affects: finding.affects ?? [],
      waived: finding.isWaived,
    })),
    details: change.details.map(withoutLogins),
    waived: change.isWaived,
    fails: change.fails,
  };
}

const listedJson = (item: Listed): Listed => ({ ...item, details: item.details.map(withoutLogins) });

/** Complete, where the other formats shorten. */
export function jsonReport({ changes, drift, foreign, failOn, fails }: Verdict): object {
  return {
    risk: changes[0]?.risk ?? null,
    counts: Object.fromEntries(
      riskLevels.map((risk) => [risk, changes.filter((change) => change.risk === risk).length]),
    ),
    gate: { failOn, fails },
    changes: changes.map(changeJson),
    drift: drift.map(listedJson),
    foreign: foreign.map(listedJson),
  };
}

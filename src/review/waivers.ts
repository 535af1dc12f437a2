import { riskLevels, type Risk } from '../model/risks';
import { compareText, getOrAdd, groupBy } from '../support/collections';
import { matchesWildcard } from '../support/text';
import type { Change } from './changes';

export interface Waiver {
  readonly written: string;
  readonly pattern: string;
  readonly risk?: Risk;
}

/** `NAME`, or `RISK:NAME` for one risk only. */
export function readWaiver(written: string): Waiver {
  const risk = riskLevels.find((candidate) => written.startsWith(`${candidate}:`));
  return { written, risk, pattern: risk ? written.slice(risk.length + 1) : written };
}

/** The gap in what is replaced along with a waived resource is part of the intent. Lost messages never are. */
const namesOf = ({ aliases, causes = [] }: Change, risk: Risk): readonly string[] =>
  risk === 'delivery' ? [...aliases, ...causes] : aliases;

const settingPrefix = 'config:';

const settingsOf = ({ cause }: Change): string[] => (cause?.kind === 'configuration' ? [settingPrefix + cause.id] : []);

export function covers({ pattern, risk: only }: Waiver, change: Change, risk: Risk): boolean {
  if (only !== undefined && only !== risk) return false;
  // A pattern for the names of resources must not fit a key of the configuration by chance.
  const names = [...namesOf(change, risk), ...(pattern.startsWith(settingPrefix) ? settingsOf(change) : [])];
  return names.some((name) => matchesWildcard(pattern, name));
}

const mostPerRisk = 10;

/** Names come from documents and end up in a shell line. So `*` stands for a login, and for whatever could act there. */
const patternFor = (name: string): string =>
  name
    .replace(/^.*@/s, '*')
    .replace(/^(.{150}).+/su, '$1*')
    .replace(/[^\p{L}\d_.:/+-]+/gu, '*');

/** Few patterns that cover all the changes. Exact names are preferred, then those that cover the most. */
function patternsFor(changes: readonly Change[], risk: Risk): string[] {
  const covered = new Map<string, Set<Change>>();
  for (const change of changes) {
    const patterns = [...settingsOf(change), ...namesOf(change, risk)].filter(Boolean).map(patternFor);
    const exact = patterns.filter((pattern) => !pattern.includes('*'));
    for (const pattern of exact.length > 0 ? exact : patterns) getOrAdd(covered, pattern, () => new Set()).add(change);
  }
  const open = new Set(changes);
  const chosen: string[] = [];
  while (open.size > 0) {
    let best = { pattern: '', gain: [] as Change[] };
    for (const [pattern, all] of covered) {
      const gain = [...all].filter((change) => open.has(change));
      if (gain.length > best.gain.length) best = { pattern, gain };
    }
    if (best.gain.length === 0 || chosen.push(best.pattern) > mostPerRisk) return ['*'];
    for (const change of best.gain) open.delete(change);
  }
  return chosen.sort(compareText);
}

/** The values of `--waive` that cover these risks of these changes, and no other risk. */
export function waiversFor(failures: readonly (readonly [Change, Risk])[]): string[] {
  const byRisk = groupBy(failures, ([, risk]) => risk);
  return riskLevels.flatMap((risk) =>
    patternsFor(byRisk.get(risk)?.map(([change]) => change) ?? [], risk).map((pattern) => `${risk}:${pattern}`),
  );
}

import { locate } from '../../diagnostics/position';
import { printable } from '../../diagnostics/print';
import { riskLevels } from '../../model/risks';
import { groupBy, isDefined } from '../../support/collections';
import { counted, listed, shortened, withoutLogins } from '../../support/text';
import { actions, type Listed } from '../changes';
import type { JudgedChange, JudgedFinding, Verdict } from '../verdict';

/** One line that steers neither a terminal nor a pipeline's log, and holds no login. */
export const plain = (text: string): string => printable(withoutLogins(text)).replaceAll('##[', '## [');

/** A change that is the same in several environments is told once. */
export interface Row extends JudgedChange {
  /** Empty if the report has only one. */
  readonly environments: readonly string[];
}

export function rowsOf({ changes }: Verdict): Row[] {
  const hasSeveral = new Set(changes.map(({ environment }) => environment)).size > 1;
  const alike = groupBy(changes, ({ action, noun, name, address, application, findings, details, isWaived }) =>
    JSON.stringify([action, noun, name, address, application, findings, details, isWaived]),
  );
  return Array.from(alike.values(), (group) => ({
    ...(group[0] as JudgedChange),
    environments: hasSeveral ? group.map(({ environment }) => environment).filter(isDefined) : [],
  }));
}

/** The groups come in the order of their worst changes. */
export function byApplication(rows: readonly Row[]): Map<string, Row[]> {
  return groupBy(rows, ({ application, kind }) => application ?? (kind === 'stack' ? '(stacks)' : '(no application)'));
}

export function titleOf({ action, noun, name, environments }: Row): string {
  return `${action} ${noun} ${shortened(name, 200)}${environments.length > 0 ? ` in ${listed(environments, 'and')}` : ''}`;
}

export function placeOf({ at, isInBase }: JudgedChange): string | undefined {
  const { file, line } = at ? locate(at) : { file: undefined, line: 0 };
  return file && `${file}:${line}${isInBase ? ' (base)' : ''}`;
}

export function sentenceOf({ reason, affects = [], isWaived }: JudgedFinding): string {
  return `${shortened(reason, 600)}${affects.length > 0 ? `; hits ${listed(affects, 'and')}` : ''}${isWaived ? ' (waived)' : ''}`;
}

export function atMost(count: number, lines: readonly string[]): string[] {
  return lines.length > count ? [...lines.slice(0, count - 1), `and ${lines.length - count + 1} more`] : [...lines];
}

/** What is said below a change's title. A lesser risk is named, so that the gate is no surprise. */
export function linesOf(change: JudgedChange, most = 20): string[] {
  const labelled = (finding: JudgedFinding): string =>
    finding.risk === change.risk || finding.risk === 'safe'
      ? sentenceOf(finding)
      : `${finding.risk}: ${sentenceOf(finding)}`;
  return [...atMost(most, [...new Set(change.findings.map(labelled))]), ...atMost(most, change.details)];
}

export function riskCounts(changes: readonly JudgedChange[]): string {
  const byRisk = groupBy(changes, ({ risk }) => risk);
  return riskLevels.flatMap((risk) => (byRisk.has(risk) ? `${byRisk.get(risk)?.length} ${risk}` : [])).join(', ');
}

export function actionCounts({ changes }: Verdict): string {
  const byAction = groupBy(changes, ({ action }) => action);
  return actions
    .flatMap((action) => (byAction.has(action) ? `${byAction.get(action)?.length} to ${action}` : []))
    .join(', ');
}

const headlines = {
  'data-loss': 'Messages can be lost',
  delivery: 'Messages stop arriving',
  schema: 'Messages can be rejected',
  access: 'Someone gains access',
  safe: 'Safe for messages',
};

export function headlineOf({ changes: [first], foreign, drift }: Verdict): string {
  if (first) return headlines[first.risk];
  return foreign.length + drift.length > 0 ? 'No changes to messaging' : 'No changes';
}

export function gateLine({ changes, failOn, fails }: Verdict): string | undefined {
  if (failOn.length === 0 || changes.length === 0) return undefined;
  const waived = changes.filter(({ findings }) =>
    findings.some(({ risk, isWaived }) => isWaived && failOn.includes(risk)),
  );
  const failing = counted(changes.filter((change) => change.fails).length, 'change fails', 'changes fail');
  return `${fails ? failing : 'Passes'} --fail-on ${failOn.join(',')}${waived.length > 0 ? `, with ${waived.length} waived` : ''}.`;
}

export const sectionTitles = {
  drift: 'Changed outside Terraform',
  foreign: 'Other resources, not assessed',
} as const;

export function listedLines(section: keyof typeof sectionTitles, { action, address, details }: Listed): string[] {
  if (section === 'drift') return [`${action}d ${address}`, ...atMost(20, details).map((detail) => `    ${detail}`)];
  return [`${action} ${address}${details.length > 0 ? `: ${listed(details, 'and')}` : ''}`];
}

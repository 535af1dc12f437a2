import type { Diagnostic } from '../../diagnostics/diagnostics';
import { formatLocation, locate } from '../../diagnostics/position';
import { printable } from '../../diagnostics/print';
import { riskLevels, type Risk } from '../../model/risks';
import { groupBy } from '../../support/collections';
import { counted, listed, shortened, withoutLogins } from '../../support/text';
import { actions, type Cause, type Listed } from '../changes';
import type { JudgedChange, JudgedFinding, Verdict } from '../verdict';

/** One line that steers neither a terminal nor a pipeline's log, and holds no login. */
export const plain = (text: string): string => printable(withoutLogins(text)).replaceAll('##[', '## [');

export function placeOf({ at, isInBase }: Pick<Cause, 'at' | 'isInBase'>): string | undefined {
  const { file, line } = at ? locate(at) : { file: undefined, line: 0 };
  return file && `${file}:${line}${isInBase ? ' (base)' : ''}`;
}

export function sentenceOf({ reason, affects = [], uncertain, isWaived }: JudgedFinding): string {
  return [
    shortened(reason, 600),
    affects.length > 0 ? `; this affects ${listed(affects, 'and')}` : '',
    uncertain ? `. This is uncertain: ${shortened(uncertain, 400)}` : '',
    isWaived ? ' (waived)' : '',
  ].join('');
}

export function atMost(count: number, lines: readonly string[]): string[] {
  return lines.length > count ? [...lines.slice(0, count - 1), `and ${lines.length - count + 1} more`] : [...lines];
}

export function riskCounts(changes: readonly JudgedChange[]): string {
  const byRisk = groupBy(changes, ({ risk }) => risk);
  return riskLevels.flatMap((risk) => (byRisk.has(risk) ? `${byRisk.get(risk)?.length} ${risk}` : [])).join(', ');
}

function actionCounts({ changes }: Verdict): string {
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
};

const uncertainHeadlines = {
  ...headlines,
  delivery: 'Messages may stop arriving',
  access: 'Someone may gain access',
};

const isUncertain = ({ findings }: JudgedChange): boolean => findings.some(({ uncertain }) => uncertain);

export interface Headline {
  readonly text: string;
  /** `unknown` stands where no risk was found, and yet there is a reason not to call the change safe. */
  readonly level: Risk | 'unknown';
}

export function headlineOf({ changes, foreign, drift, baseNotes, newWarnings }: Verdict): Headline {
  const risk = changes[0]?.risk ?? 'safe';
  const gap = baseNotes.find((note) => note.gap)?.gap;
  const unknown = (text: string): Headline => ({ text, level: 'unknown' });
  if (gap === 'empty-base') return unknown('Nothing was compared, because the base is empty');
  if (risk !== 'safe') {
    const isSure = changes.some(({ findings }) => findings.some((one) => one.risk === risk && !one.uncertain));
    return { text: (isSure ? headlines : uncertainHeadlines)[risk], level: risk };
  }
  if (gap) return unknown('Only a part of the base was compared');
  if (changes.some(isUncertain)) return unknown('The effect on messages is uncertain');
  if (newWarnings.length > 0) return unknown(`The change brings ${counted(newWarnings.length, 'new warning')}`);
  if (changes.length > 0) return { text: 'The changes are safe for messages', level: 'safe' };
  return { text: foreign.length + drift.length > 0 ? 'No changes to messaging' : 'No changes', level: 'safe' };
}

export function countsLine(verdict: Verdict): string | undefined {
  const { changes } = verdict;
  if (changes.length === 0) return undefined;
  const uncertain = changes.filter(isUncertain).length;
  const total = `There ${changes.length === 1 ? 'is' : 'are'} ${counted(changes.length, 'change')}`;
  const doubt = uncertain > 0 ? ` The effect of ${uncertain} is uncertain.` : '';
  return `${total}: ${riskCounts(changes)} (${actionCounts(verdict)}).${doubt}`;
}

export function gateLine({ changes, baseNotes, failOn, fails }: Verdict): string | undefined {
  if (failOn.length === 0 || (changes.length === 0 && !fails)) return undefined;
  const waived = changes.filter(({ findings }) =>
    findings.some(({ risk, isWaived }) => isWaived && failOn.includes(risk)),
  );
  const failing = changes.filter((change) => change.fails).length;
  const culprits = [
    ...(failing > 0 ? [counted(failing, 'change')] : []),
    ...(baseNotes.some((note) => note.fails) ? ['what the base lacks'] : []),
  ];
  const outcome = fails ? `fails because of ${listed(culprits, 'and')}` : 'passes';
  const excused = waived.length > 0 ? `, with ${counted(waived.length, 'change')} waived` : '';
  return `The gate --fail-on ${failOn.join(',')} ${outcome}${excused}.`;
}

export const baseLines = ({ baseNotes }: Verdict): string[] =>
  baseNotes.map(({ message, isWaived }) => `${message}${isWaived ? ' (waived)' : ''}`);

export const diagnosticLine = ({ severity, code, at, message }: Diagnostic): string =>
  `${severity} ${code.id} at ${formatLocation(locate(at))}: ${message}`;

export const sectionTitles = {
  drift: 'These resources were changed outside Terraform',
  foreign: 'These other resources change, and were not assessed',
} as const;

export function listedLines(section: keyof typeof sectionTitles, { action, address, details }: Listed): string[] {
  if (section === 'drift') return [`${action}d ${address}`, ...atMost(20, details).map((detail) => `    ${detail}`)];
  return [`${action} ${address}${details.length > 0 ? `: ${listed(details, 'and')}` : ''}`];
}

import type { Risk } from '../../model/risks';
import { groupBy, isDefined, sortedUnique } from '../../support/collections';
import { counted, listed, shortened } from '../../support/text';
import type { Cause } from '../changes';
import type { JudgedChange, JudgedFinding, Verdict } from '../verdict';
import { withoutMoveLines } from './snippets';
import { atMost, placeOf, sentenceOf } from './wording';

/** One item of a report: a change, or all the changes that have one cause. */
export interface Entry {
  readonly risk: Risk;
  readonly heading: string;
  readonly application?: string;
  readonly title: string;
  readonly place?: string;
  /** All that is said below the title. */
  readonly lines: readonly string[];
  /** Only what is said of risks and uncertainties. */
  readonly alarms: readonly string[];
  readonly changes: readonly JudgedChange[];
}

/** Never empty, and worst first. */
type Changes = readonly JudgedChange[];

const firstOf = (changes: Changes): JudgedChange => changes[0] as JudgedChange;
const isAlarming = ({ risk, uncertain }: JudgedFinding): boolean => risk !== 'safe' || uncertain !== undefined;

/** A lesser risk is named, so that the gate is no surprise. */
const labelled = (finding: JudgedFinding, risk: Risk): string =>
  finding.risk === risk || finding.risk === 'safe' ? sentenceOf(finding) : `${finding.risk}: ${sentenceOf(finding)}`;

/** For one change, which may be the same in several environments. */
function single(changes: Changes, where: string): Entry {
  const change = firstOf(changes);
  const { risk, kind, action, noun, name, application, details, cause } = change;
  const findings = change.findings.map((one) => ({ ...one, reason: withoutMoveLines(change, one.reason) }));
  const sentences = (some: readonly JudgedFinding[]): string[] => [...new Set(some.map((one) => labelled(one, risk)))];
  const origin = cause?.kind === 'configuration' ? [`the cause is at ${placeOf(cause)}, where ${cause.summary}`] : [];
  return {
    risk,
    heading: application ?? (kind === 'stack' ? '(stacks)' : '(no application)'),
    application,
    title: `${action} ${noun} ${shortened(name, 200)}${where}`,
    place: placeOf(change),
    lines: [...atMost(20, sentences(findings)), ...atMost(20, details), ...origin],
    alarms: sentences(findings.filter(isAlarming)),
    changes,
  };
}

/** The findings that say the same of several resources, each told once. */
function joined(findings: readonly JudgedFinding[]): JudgedFinding[] {
  const alike = groupBy(findings, ({ risk, reason, uncertain, isWaived }) =>
    JSON.stringify([risk, reason, uncertain, isWaived]),
  );
  return Array.from(alike.values(), (same) => ({
    ...(same[0] as JudgedFinding),
    affects: sortedUnique(same.flatMap(({ affects = [] }) => affects)),
  }));
}

/** A line for each kind of change. Every risk and every uncertainty among them keeps at least one sentence. */
function summarized(changes: Changes): Pick<Entry, 'lines' | 'alarms'> {
  const kinds = groupBy(changes, ({ risk, action, noun }) => `${risk}: ${action} ${noun}`);
  const told = Array.from(kinds, ([kind, same]) => {
    const { risk, details } = firstOf(same);
    const findings = joined(same.flatMap((change) => change.findings.filter(isAlarming)));
    const sorts = groupBy(findings, (one) => JSON.stringify([one.risk, one.uncertain !== undefined, one.isWaived]));
    const sentences = [...sorts.values()].flatMap((sort) => {
      const more = sort.length > 1 ? ` (and ${counted(sort.length - 1, 'more finding')} with this risk)` : '';
      return `${labelled(sort[0] as JudgedFinding, risk)}${more}`;
    });
    const common = details.filter((detail) => same.every((change) => change.details.includes(detail)));
    const names = listed(sortedUnique(same.map(({ name }) => shortened(name, 80))), 'and');
    const said = sentences.length > 0 ? sentences : atMost(3, common);
    return { isAlarm: sentences.length > 0, line: `${kind} ${names}${said.length > 0 ? `: ${said.join('; ')}` : ''}` };
  });
  return { lines: told.map(({ line }) => line), alarms: told.filter(({ isAlarm }) => isAlarm).map(({ line }) => line) };
}

function grouped(cause: Cause, changes: Changes, where: string): Entry {
  const { risk } = firstOf(changes);
  if (cause.kind === 'configuration') {
    const title = `${cause.summary}, which causes ${counted(changes.length, 'change')}${where}`;
    return { risk, heading: '(configuration)', title, place: placeOf(cause), ...summarized(changes), changes };
  }
  const followers = changes.filter(({ address }) => address !== cause.id);
  const leader = single(
    changes.filter(({ address }) => address === cause.id),
    where,
  );
  const { lines, alarms } = summarized(followers);
  return {
    ...leader,
    risk,
    title: `${leader.title}, which causes ${counted(followers.length, 'more change')}`,
    lines: [...leader.lines, ...lines],
    alarms: [...leader.alarms, ...alarms],
    changes,
  };
}

const likenessOf = ({ action, noun, name, address, application, findings, details, isWaived }: JudgedChange): string =>
  JSON.stringify([action, noun, name, address, application, findings, details, isWaived]);

/** Worst first. What has one cause is told once, and so is what is the same in several environments. */
export function entriesOf({ changes }: Verdict): Entry[] {
  const hasSeveral = new Set(changes.map(({ environment }) => environment)).size > 1;
  const groups = groupBy(changes, (change) =>
    change.cause ? `${change.cause.kind} ${change.cause.id}` : likenessOf(change),
  );
  return Array.from(groups.values(), (group) => {
    const environments = hasSeveral ? [...new Set(group.map(({ environment }) => environment).filter(isDefined))] : [];
    const where = environments.length > 0 ? ` in ${listed(environments, 'and')}` : '';
    const { cause } = firstOf(group);
    return cause && new Set(group.map(likenessOf)).size > 1 ? grouped(cause, group, where) : single(group, where);
  });
}

/** The headings come in the order of their worst entries. */
export const byHeading = (entries: readonly Entry[]): Map<string, Entry[]> =>
  groupBy(entries, ({ heading }) => heading);

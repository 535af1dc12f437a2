import type { Filter } from '../flow/graph';
import { Subscription } from '../flow/topic-filter';
import type { Finding, ResourceRisks } from '../model/risks';
import type { Surroundings } from '../model/verdicts';
import { resourceRisks } from '../platforms';
import { stableJson, type JsonObject } from '../support/json';
import { shortened } from '../support/text';
import { argumentRisks, uncertainFindings, type BlindSpot } from './argument-risks';
import type { Consequence, Transition } from './changes';
import { describeDifference, differences, embeddedJson } from './differences';

export const risksOf = (type: string): ResourceRisks => resourceRisks.get(type) ?? { noun: type, replacedBy: [] };

/** Whether what `read` makes of the arguments would be different without this one. */
function dependsOn(read: (args: JsonObject) => unknown, args: JsonObject | undefined, name: string): boolean {
  return args !== undefined && stableJson(read(args)) !== stableJson(read({ ...args, [name]: undefined }));
}

export const filterText = (filter: Filter | undefined): string => (filter ? shortened(filter.text, 200) : '(none)');

export function narrows(before: Filter | undefined, after: Filter | undefined): boolean {
  if (after instanceof Subscription && after.takesAll) return false;
  return after !== undefined && (before === undefined || (after.text !== before.text && !after.covers(before)));
}

/** A queue's optional part that is absent is one with no settings. */
function sidesOf({
  risks,
  before,
  after,
  queueStays,
}: Omit<Transition, 'change'>): Pick<Transition, 'before' | 'after'> {
  return risks.isOptionalPart && queueStays ? { before: before ?? {}, after: after ?? {} } : { before, after };
}

/** Lists the arguments that differ. Filters and policies are left to be told by their meaning. */
export function describeArguments(
  { risks, before, after }: Omit<Transition, 'change'>,
  readable: (text: string) => string,
): string[] {
  const [was, is] = [before && risks.filter?.(before), after && risks.filter?.(after)];
  if (!before || !after) return is ? [`filter: ${filterText(is)}`] : [];
  const decides = (read: (args: JsonObject) => unknown, name: string): boolean =>
    dependsOn(read, before, name) || dependsOn(read, after, name);
  const isToldByMeaning = (name: string): boolean => {
    if (was?.text !== is?.text && (name.startsWith('filter') || decides((args) => risks.filter?.(args)?.text, name)))
      return true;
    const isDocument = [before[name], after[name]].some((value) => embeddedJson(value) ?? /\n/.test(String(value)));
    return isDocument && decides((args) => risks.grants?.(args), name);
  };
  const found = differences(before, after);
  const hidden = new Set([...new Set(found.map(({ path }) => path[0] ?? ''))].filter(isToldByMeaning));
  return [
    ...(was?.text === is?.text ? [] : [`filter: ${filterText(was)} → ${filterText(is)}`]),
    ...found.filter(({ path }) => !hidden.has(path[0] ?? '')).map((one) => describeDifference(one, readable)),
  ];
}

export interface Circumstances {
  readonly around: Surroundings;
  readonly blindSpots?: readonly BlindSpot[];
  readonly isImported?: boolean;
  /** Puts names in the place of references. */
  readable(text: string): string;
}

function risksOfArguments(transition: Transition, { around, blindSpots = [], isImported }: Circumstances): Finding[] {
  const { risks } = transition;
  const { before, after } = sidesOf(transition);
  if (!after) return [...((before && risks.assessDeletion?.(before)) ?? [])];
  return [
    ...((transition.change.action === 'create' && risks.assessCreation?.(after, around)) || []),
    ...((transition.change.action === 'import' && !before && risks.assessAdoption?.(after, around)) || []),
    ...((isImported && before && risks.assessImport?.(before, after, around)) || []),
    ...(before
      ? argumentRisks(risks, { before, after, blindSpots }, around)
      : blindSpots.flatMap((spot) => uncertainFindings(risks, spot, after))),
  ];
}

/** Points to the way without loss, where a queue is replaced, or deleted while its application gets a new one. */
function adviceOnRenaming({ risks, change, before, after }: Transition, around: Surroundings): Finding[] {
  if (!risks.isRenamable || change.type === undefined) return [];
  const hasSuccessor = (): boolean =>
    around
      .all(change.type ?? '')
      .some(
        ({ before, after, application }) => !before && after && (around.isPlan || application === around.application),
      );
  const advice =
    'to rename it or change its type without loss, give it a new name and set "formerly" to the old one (docs/guides/rename.md)';
  // A replacement under another name comes from a new prefix, and `formerly` cannot say that.
  const isRenamed =
    change.action === 'replace' ? before?.name === after?.name : change.action === 'delete' && hasSuccessor();
  return isRenamed ? [{ risk: 'safe', reason: advice }] : [];
}

/** The findings that follow from a resource's own arguments, whoever uses it. */
export function ownRisks(
  transition: Transition,
  circumstances: Circumstances,
  affected: () => readonly string[],
): Consequence[] {
  const {
    change: { action },
    risks,
    before,
    createsFirst,
  } = transition;
  const holdsMessages = before && risks.holdsMessages?.(before);
  const found: Consequence[] = risksOfArguments(transition, circumstances).map((finding) => ({
    ...finding,
    reason: circumstances.readable(finding.reason),
  }));
  if (holdsMessages && (action === 'delete' || action === 'replace'))
    found.unshift(
      { risk: 'data-loss', reason: 'the messages in it are lost' },
      ...adviceOnRenaming(transition, circumstances.around),
    );
  else if (risks.carriesMessages && action === 'replace' && !createsFirst)
    found.unshift({ risk: 'delivery', reason: 'no message passes between its deletion and its creation' });
  if (action === 'replace' && risks.lostOnReplacement)
    found.push({ risk: 'delivery', reason: risks.lostOnReplacement });
  // A file for a whole broker can have a finding for each of its queues.
  const affects = found.some(({ risk }) => risk !== 'safe') ? affected() : [];
  return found.map((finding) => (finding.risk === 'safe' ? finding : { ...finding, affects }));
}

import type { Surroundings } from '../../model/verdicts';
import { sortedUnique } from '../../support/collections';
import { listed } from '../../support/text';
import type { Resource } from '../../terraform/resource';
import { uncertainFindings, type BlindSpot } from '../argument-risks';
import { describeArguments, narrows, risksOf, ownRisks } from '../assess';
import { remark, type Consequence, type Transition } from '../changes';
import { differences } from '../differences';
import { aliasesOf, nameOf, usersOf, withNames } from '../naming';
import { blindSpotOfIgnored, blindSpotOfImport } from './adoption';
import { lineOfChange } from './line';
import { moveFinding, moveOf } from './moves';
import { Predictor, type Prediction } from './predict';
import { locationOf, surroundingsIn } from './surroundings';
import type { Placed, Versions } from './version';

export const readableIn =
  ({ base, head }: Versions) =>
  (text: string): string =>
    withNames(text, (address) => head.find(address) ?? base.find(address));

/** Those who used it and are still there, and those who use it now. */
export function usersIn({ base, head }: Versions, address: string): string[] {
  const [was, is] = [base.placed.get(address), head.placed.get(address)];
  const former = was ? usersOf(was.resource, base.flow).filter((name) => head.hasApplication(name)) : [];
  return sortedUnique([...former, ...(is ? usersOf(is.resource, head.flow) : [])]);
}

function explain({ head }: Versions, prediction: Prediction, was?: Placed, is?: Placed): Consequence[] {
  const { action, forcedBy = [], causes = [], ignored = [] } = prediction;
  const subjectOf = (cause: Resource): string => {
    const risks = risksOf(cause.spec.type);
    return cause.mode === 'data' ? `the look-up ${cause.address}` : `${risks.noun} ${nameOf(cause, risks, head.flow)}`;
  };
  const isOtherwiseSame = differences(prediction.before, prediction.after).length === 0;
  const isAbandoned = action === 'delete' && was && !head.stacks.has(was.stack.name);
  const remarks = [
    forcedBy.length > 0 && `a change of ${listed(forcedBy, 'and')} replaces it`,
    action === 'replace' &&
      forcedBy.length === 0 &&
      causes.length > 0 &&
      `it follows ${listed(causes.map(subjectOf), 'and')}`,
    ignored.length > 0 && `Terraform is told to ignore the change of ${listed(ignored, 'and')}`,
    action === 'replace' && is?.preventDestroy && 'it is protected, so Terraform will refuse the plan',
    action === 'delete' && was?.preventDestroy && !isAbandoned && 'protect does not cover what leaves the documents',
    action === 'update' &&
      causes.length > 0 &&
      isOtherwiseSame &&
      `it refers to ${listed(causes.map(subjectOf), 'and')}`,
  ];
  return remarks.filter((text) => typeof text === 'string').map(remark);
}

/** The arguments that the apply sets while their present values are unknown, if any of them can matter. */
function blindSpotsOf({ action, after }: Prediction, was?: Placed, is?: Placed): BlindSpot[] {
  // Of what was not adopted, the base tells the values, also those that Terraform ignores.
  if (!is || !after || !(was ? was.importId !== undefined : action === 'import')) return [];
  const risks = risksOf(is.resource.spec.type);
  const spot = was ? blindSpotOfIgnored(risks, was, is, after) : blindSpotOfImport(risks, is, after);
  return uncertainFindings(risks, spot, after).length > 0 ? [spot] : [];
}

function describeRelocation(was: Placed | undefined, is: Placed | undefined, holdsMessages: boolean): string {
  const [from, to] = [was, is].map((placed) => placed && locationOf(placed));
  const rest = holdsMessages ? 'the old one and its messages' : 'the old one';
  return `it is created anew in ${to ?? 'another place'}, and Terraform leaves ${rest} behind${from ? ` in ${from}` : ''}`;
}

/** Senders and later reviews go by the documents' filter, which Terraform does not apply to what keeps its own. */
function assessKeptFilter(
  versions: Versions,
  { after }: Prediction,
  is: Placed | undefined,
  around: Surroundings,
): Consequence[] {
  if (!after || is?.importId === undefined) return [];
  const { address, spec } = is.resource;
  const risks = risksOf(spec.type);
  if (!narrows(risks.filter?.(versions.head.argumentsOf(is.resource)), risks.filter?.(after))) return [];
  const hasSuccessor = around.all(spec.type).some(({ before, application }) => !before && application === spec.owner);
  const reason = 'it is adopted and keeps the filter that it has, so what only the new filter passes does not arrive';
  const uncertain = 'compare the new filter with the real one; to change that, rename it with "formerly"';
  return hasSuccessor ? [] : [{ risk: 'delivery', reason, uncertain, affects: usersIn(versions, address) }];
}

function transitionOf(
  versions: Versions,
  address: string,
  prediction: Prediction,
  surroundingsOf: (placed: Placed) => Surroundings,
): Transition | undefined {
  const { base, head } = versions;
  const [was, is] = [base.placed.get(address), head.placed.get(address)];
  const { before, after, causes = [], ignored = [], forcedBy = [] } = prediction;
  const blindSpots = blindSpotsOf(prediction, was, is);
  const action = prediction.action ?? (blindSpots.length > 0 ? 'update' : ignored.length > 0 ? 'keep' : undefined);
  const placed = is ?? was;
  if (!action || !placed) return undefined;
  const { resource, stack } = placed;
  const risks = risksOf(resource.spec.type);
  const name = nameOf(resource, risks, (is ? head : base).flow);
  const transition: Transition = {
    risks,
    before,
    after,
    queueStays: resource.spec.node && base.flow.has(resource.spec.node) && head.flow.has(resource.spec.node),
    createsFirst: resource.spec.createBeforeDestroy,
    change: {
      kind: 'resource',
      action,
      noun: risks.noun,
      name,
      type: resource.spec.type,
      address,
      environment: stack.environment,
      stack: stack.name,
      application: resource.spec.owner,
      at: before && after ? lineOfChange(resource.spec.at, differences(before, after)) : resource.spec.at,
      isInBase: !is,
      aliases: [name, ...aliasesOf(resource), ...(was && is ? aliasesOf(was.resource) : [])],
      causes: forcedBy.length > 0 ? [] : causes.flatMap(aliasesOf),
      findings: [],
      details: [],
    },
  };
  const { findings, details } = transition.change;
  const circumstances = { around: surroundingsOf(placed), blindSpots, readable: readableIn(versions) };
  let assessed = transition;
  if (action === 'move') {
    const [move, holdsMessages = false] = [moveOf(versions, address), risks.holdsMessages?.(before ?? {})];
    const risk = holdsMessages ? 'data-loss' : risks.carriesMessages || risks.grants ? 'delivery' : 'safe';
    const finding: Consequence = move
      ? moveFinding(versions, move, risk)
      : { risk, reason: describeRelocation(was, is, holdsMessages) };
    findings.push(finding.risk === 'safe' ? finding : { ...finding, affects: usersIn(versions, address) });
    // What would trigger its replacement is created anew in the other stack, and that triggers nothing.
    if (move && ignored.length > 0 && resource.spec.replaceTriggeredBy?.length) {
      const reason = `it moves as it is, so the change of ${listed(ignored, 'and')} is never applied; make that in another apply`;
      findings.push({ risk: 'delivery', reason, affects: usersIn(versions, address) });
    }
    if (forcedBy.length > 0 && finding.risk === 'safe')
      assessed = { ...transition, change: { ...transition.change, action: 'replace' } };
  }
  findings.push(
    ...ownRisks(assessed, circumstances, () => usersIn(versions, address)),
    ...assessKeptFilter(versions, prediction, is, circumstances.around),
    ...explain(versions, prediction, was, is),
  );
  if (action === 'import') {
    const isHarmless = findings.every(({ risk }) => risk === 'safe');
    const rest = isHarmless
      ? ', and keeps each setting that matters to messages'
      : '; only a plan can tell how it differs';
    findings.push(remark(`it must exist already${rest}`));
  }
  for (const detail of describeArguments(transition, readableIn(versions))) details.push(detail);
  return transition;
}

/** By address, each with the risks that it has on its own. */
export function compareResources(versions: Versions): Map<string, Transition> {
  const predictor = new Predictor(versions.base, versions.head);
  const surroundingsOf = surroundingsIn(versions);
  const transitions = new Map<string, Transition>();
  for (const address of sortedUnique([...versions.base.placed.keys(), ...versions.head.placed.keys()])) {
    const transition = transitionOf(versions, address, predictor.of(address), surroundingsOf);
    if (transition) transitions.set(address, transition);
  }
  return transitions;
}

import type { CompiledEnvironment } from '../../compile';
import type { Surroundings } from '../../model/verdicts';
import { isDefined, sortedUnique } from '../../support/collections';
import type { JsonObject } from '../../support/json';
import { listed } from '../../support/text';
import type { BlindSpot } from '../argument-risks';
import { describeArguments, risksOf, narrows, ownRisks } from '../assess';
import { remark, type Action, type Comparison, type Consequence, type Transition } from '../changes';
import { locationOf } from '../diff/surroundings';
import { Version } from '../diff/version';
import { differences, placeholders, referencePattern, withValueAt } from '../differences';
import { changedPart } from '../graph/changed';
import { aliasesOf, nameOf, usersOf, withNames } from '../naming';
import { Neighbours } from '../neighbours';
import { compareOutput } from '../outputs';
import { assessPermissions } from '../permissions';
import { overwrittenBy, withKept, withoutCompanionDrift } from './companions';
import type { Plan, PlanEntry } from './read';
import { isHolder, Relations } from './relations';
import { driftOf, isOurs, unassessed } from './unassessed';

const reasons: Readonly<Record<string, string>> = {
  replace_because_tainted: 'it is tainted',
  replace_by_request: 'its replacement was asked for with -replace',
  replace_by_triggers: 'it follows another resource that changes',
};

/** The environment whose resources are most like the plan's. Nothing if none has any of them. */
function versionOf({ entries }: Plan, environments: readonly CompiledEnvironment[]): Version {
  const scored = environments.map((environment) => {
    const version = new Version(environment);
    const score = entries.reduce((sum, { address, before, after }) => {
      const args = version.placed.get(address)?.resource.spec.args;
      return sum + (args ? 1 : 0) + (args?.name !== undefined && args.name === (after ?? before)?.name ? 1 : 0);
    }, 0);
    return { version, score };
  });
  const [best, second] = scored.sort((left, right) => right.score - left.score);
  return best && (best.score > 0 || !second) ? best.version : new Version();
}

const blindSpotOf = (paths: readonly string[]): BlindSpot => ({
  paths,
  reason: (names) => `the plan does not show ${names}`,
  uncertain: 'name the documents, or run "asyncapi-tf diff" on them',
});

/** A new policy that cannot be seen is not taken to be harmless. */
function unseenGrants({ risks, before, after }: Transition, hidden: readonly string[]): Consequence[] {
  if (before || !after || risks.holdsMessages || risks.carriesMessages || risks.grants?.(after).length !== 0) return [];
  const masked = Object.keys(after).filter((name) => after[name] === placeholders.sensitive);
  const { paths, reason, uncertain } = blindSpotOf([...hidden, ...masked]);
  if (paths.length === 0) return [];
  return [{ risk: 'access', reason: `${reason(listed(paths, 'and'))}, so anyone may gain a permission`, uncertain }];
}

class PlanReview {
  private readonly relations: Relations;
  private readonly byAddress: ReadonlyMap<string, PlanEntry>;
  private readonly neighbours: Neighbours;
  private readonly isAdopting: boolean;
  private readonly drifted: ReadonlyMap<string, PlanEntry>;
  /** The names of the queues that the plan creates or deletes. */
  private readonly passingHolders: ReadonlySet<string>;
  readonly transitions = new Map<Transition, PlanEntry>();
  readonly outputs: readonly Transition[];

  constructor(
    plan: Plan,
    private readonly documents: Version,
  ) {
    this.relations = new Relations(plan.entries);
    this.byAddress = new Map(plan.entries.map((entry) => [entry.address, entry]));
    this.isAdopting = plan.entries.some(({ isImported }) => isImported);
    this.neighbours = new Neighbours((type) =>
      plan.entries
        .filter((entry) => entry.type === type && !entry.isDeposed)
        .map((entry) => ({
          name: entry.name,
          before: entry.before,
          after: this.completed(entry).after,
          isAdopted: entry.isImported,
          application: documents.find(entry.address)?.spec.owner,
        })),
    );
    const passing = plan.entries.filter(({ type, before, after }) => risksOf(type).holdsMessages && !(before && after));
    this.passingHolders = new Set(passing.map(({ name }) => name));
    this.drifted = new Map(plan.drift.map((entry) => [entry.address, entry]));
    for (const entry of plan.entries)
      if (entry.action && isOurs(entry)) this.transitions.set(this.assess(entry, entry.action), entry);
    this.outputs = plan.outputs.flatMap((entry) => compareOutput(entry.name, entry, { environment: documents.name }));
    assessPermissions([...this.transitions.keys(), ...this.outputs], {
      readable: this.readable,
      affected: (transition, who) => {
        const entry = this.transitions.get(transition);
        if (!entry) return [transition.change.name];
        const grantees = documents.find(entry.address)?.spec.grantees;
        return grantees ? (grantees.get(who) ?? []) : this.usersOf(entry);
      },
      isOnPassingSubject: ({ on }) =>
        this.relations.named(on).some(({ action }) => action === 'delete') ||
        Array.from(on.matchAll(referencePattern)).some(
          ([, target = '']) => this.byAddress.get(target)?.action === 'create',
        ),
      isMissed: (_, { on }) =>
        !this.relations.named(on).some(({ action }) => action === 'delete' || action === 'replace'),
    });
  }

  private readonly readable = (text: string): string => withNames(text, (address) => this.documents.find(address));

  /** What the documents give for a resource's arguments, with the ids that the plan has. */
  private expected({ address }: PlanEntry): JsonObject {
    const resource = this.documents.placed.get(address)?.resource;
    const text = JSON.stringify(resource ? this.documents.argumentsOf(resource) : {});
    const resolved = text.replace(referencePattern, (whole, target: string, attribute: string) => {
      const entry = this.byAddress.get(target);
      const known = entry?.after?.[attribute];
      return typeof known === 'string' ? JSON.stringify(known).slice(1, -1) : whole;
    });
    return JSON.parse(resolved) as JsonObject;
  }

  /** The new arguments, with the documents' values for those that Terraform does not know yet. */
  private completed(entry: PlanEntry): { after?: JsonObject; stillUnknown: string[] } {
    const paths = [...entry.unknown, ...entry.unknownInside];
    if (!entry.after || paths.length === 0) return { after: entry.after, stillUnknown: [] };
    const expected = this.expected(entry);
    const written = differences({}, expected).map(({ path }) => `${path.join('.')}.`);
    const isExpected = (path: string): boolean => written.some((leaf) => leaf.startsWith(`${path}.`));
    const marked = entry.unknown.map((name) => [name, entry.after?.[name] ?? placeholders.unknown] as const);
    const after = paths.filter(isExpected).reduce((args, path) => withValueAt(args, expected, path.split('.')), {
      ...entry.after,
      ...Object.fromEntries(marked),
    } as JsonObject);
    return { after, stillUnknown: paths.filter((path) => !isExpected(path)) };
  }

  private surroundingsOf({ address, type, name }: PlanEntry): Surroundings {
    const placed = this.documents.placed.get(address);
    return {
      isPlan: true,
      isAdopting: this.isAdopting,
      application: placed?.resource.spec.owner,
      location: placed && locationOf(placed),
      nodes: { after: this.documents.nodeOf(address) },
      ...this.neighbours.of(type, name),
    };
  }

  private usersOf(entry: PlanEntry): string[] {
    const { flow } = this.documents;
    const own = this.documents.find(entry.address);
    if (own) return usersOf(own, flow);
    const resources = this.relations
      .of(entry)
      .filter(isHolder)
      .map(({ address }) => this.documents.find(address));
    return sortedUnique(resources.filter(isDefined).flatMap((resource) => usersOf(resource, flow)));
  }

  private assess(entry: PlanEntry, action: Action): Transition {
    const { address, type, createsFirst, isImported } = entry;
    const before = action === 'create' ? overwrittenBy(entry, this.relations) : entry.before;
    const risks = risksOf(type);
    const placed = this.documents.placed.get(address);
    const resource = this.documents.find(address);
    const { after: documented, stillUnknown } = this.completed(entry);
    const after = documented && withKept(entry, documented, before);
    const physicalName = [after?.name, before?.name].find(
      (name) => typeof name === 'string' && name !== placeholders.sensitive,
    );
    const ownName = entry.name.replaceAll('__', ' / ');
    const name = resource ? nameOf(resource, risks, this.documents.flow) : String(physicalName ?? ownName);
    const neighbours = placed ? [] : this.relations.of(entry).filter(isHolder);
    const transition: Transition = {
      risks,
      // What is only forgotten keeps its messages and its permissions.
      before: action === 'forget' ? undefined : before,
      after: action === 'forget' ? undefined : after,
      createsFirst,
      queueStays: action !== 'forget' && !this.passingHolders.has(entry.name),
      change: {
        kind: 'resource',
        action,
        noun: risks.noun,
        name,
        type,
        address,
        environment: this.documents.name,
        stack: placed?.stack.name,
        application: placed?.resource.spec.owner ?? this.documents.find(neighbours[0]?.address ?? '')?.spec.owner,
        at: placed?.resource.spec.at,
        aliases: [
          name,
          address,
          ownName,
          ...[before?.name, after?.name].filter((text) => typeof text === 'string'),
          ...(resource ? aliasesOf(resource) : []),
        ],
        causes: action === 'replace' ? this.causesOf(entry) : [],
        findings: [],
        details: [],
      },
    };
    const hidden = [...stillUnknown, ...entry.changedSecrets];
    const blindSpots = before ? [blindSpotOf(hidden)] : [];
    const circumstances = { around: this.surroundingsOf(entry), blindSpots, isImported, readable: this.readable };
    transition.change.findings.push(
      ...ownRisks(transition, circumstances, () => this.usersOf(entry)),
      ...this.routeRisks(transition, entry),
      ...unseenGrants(transition, hidden),
      ...this.unseenOverwriting(transition, entry),
      ...this.remarks(entry),
    );
    for (const detail of describeArguments(transition, this.readable)) transition.change.details.push(detail);
    transition.change.details.push(
      ...(before ? stillUnknown.filter((key) => before[key] === after?.[key]) : []).map(
        (key) => `${key}: ${placeholders.unknown}`,
      ),
      ...entry.changedSecrets.map((key) => `${key}: ${placeholders.sensitive} changes`),
    );
    return transition;
  }

  /** With a stack for each application, a policy is in another plan than the adopted queue whose policy it replaces. */
  private unseenOverwriting({ risks, change }: Transition, entry: PlanEntry): Consequence[] {
    const { companionOf, grants } = risks;
    const host = `${companionOf?.type}.${entry.name}`;
    const isUnseen = this.documents.placed.get(host)?.importId !== undefined && !this.byAddress.has(host);
    if (!grants || change.action !== 'create' || !isUnseen) return [];
    const reason = `it overwrites any ${companionOf?.argument} that was set outside Terraform`;
    return [{ risk: 'delivery', reason, uncertain: `compare it with what the plan that imports ${host} shows` }];
  }

  private causesOf(entry: PlanEntry): string[] {
    return this.relations
      .of(entry)
      .filter(({ action }) => action === 'replace')
      .flatMap(({ address, name, before }) => {
        const resource = this.documents.find(address);
        return [address, name, String(before?.name ?? name), ...(resource ? aliasesOf(resource) : [])];
      });
  }

  private routeRisks({ risks, before, after, change }: Transition, entry: PlanEntry): Consequence[] {
    if (!before) return [];
    const risk = (reason: string): Consequence[] => [{ risk: 'delivery', reason, affects: this.usersOf(entry) }];
    if (after)
      return narrows(risks.filter?.(before), risks.filter?.(after))
        ? risk('its filter keeps back messages that passed')
        : [];
    if (!risks.carriesMessages || isHolder(entry) || change.action !== 'delete' || entry.isDeposed) return [];
    const queues = this.relations.of(entry).filter(isHolder);
    if (queues.length > 0 && queues.every(({ action }) => action === 'delete'))
      return [remark('it goes with its queue')];
    const living = queues
      .filter(({ action }) => action !== 'delete')
      .map((holder) => String(holder.before?.name ?? holder.name));
    return risk(
      `what passed through it no longer does${living.length > 0 ? `, while ${listed(living, 'and')} lives on` : ''}`,
    );
  }

  private remarks({
    address,
    action,
    forcedBy,
    reason = '',
    isImported,
    previousAddress,
    isDeposed,
  }: PlanEntry): Consequence[] {
    const drift = this.drifted.get(address);
    return [
      forcedBy.length > 0 && `a change of ${listed(sortedUnique(forcedBy), 'and')} replaces it`,
      Object.hasOwn(reasons, reason) && reasons[reason],
      isImported && action !== 'import' && 'it is imported first',
      previousAddress !== undefined && `it was at ${previousAddress}`,
      isDeposed && 'an earlier replacement left it behind',
      action === 'forget' && 'it leaves the state, and goes on existing',
      drift?.action === 'delete' && 'it was deleted outside Terraform',
      drift?.action === 'update' && driftOf(drift).length > 0 && 'it was changed outside Terraform',
    ]
      .filter((text) => typeof text === 'string')
      .map(remark);
  }
}

/** What a real plan does to messages. The documents add applications, lines, and what the plan leaves unknown. */
export function reviewPlan(read: Plan, environments: readonly CompiledEnvironment[]): Comparison {
  const documents = versionOf(read, environments);
  const planned = new Map(read.entries.map((entry) => [entry.address, entry]));
  // With a stack for each application, a companion is in another plan than its queue.
  const exists = (address: string): boolean =>
    (planned.has(address) ? planned.get(address)?.before : documents.find(address)) !== undefined;
  const plan = { ...read, drift: read.drift.map((entry) => withoutCompanionDrift(entry, exists)) };
  const { transitions, outputs } = new PlanReview(plan, documents);
  const changes = [...transitions.keys(), ...outputs].map(({ change }) => change);
  return { changes, ...unassessed(plan), picture: () => changedPart([{ head: documents, changes }]) };
}

import type { FlowEdge } from '../../flow/graph';
import type { Grant } from '../../model/risks';
import { getOrAdd, groupBy, sortedUnique } from '../../support/collections';
import type { JsonObject } from '../../support/json';
import { preview } from '../../terraform/preview';
import { risksOf } from '../assess';
import type { Transition } from '../changes';
import { referencePattern } from '../differences';
import { compareOutput, grantsAccess } from '../outputs';
import { assessPermissions, keyOf } from '../permissions';
import { readableIn, usersIn } from './resources';
import { argumentsOf, type Version, type Versions } from './version';

/** By application, the groups of its output that give access. */
function grantingOutputs(version: Version): Map<string, JsonObject> {
  const exposed = (version.compiled?.topology.exposed ?? []).filter(
    ({ application, path: [group] }) => grantsAccess(group) && version.provisions(application),
  );
  return new Map(
    Array.from(
      groupBy(exposed, ({ application }) => application),
      ([application, own]) => {
        const groups = Array.from(
          groupBy(own, ({ path }) => path[0]),
          ([group, values]) => [group, Object.fromEntries(values.map(({ path, value }) => [path[1], value]))] as const,
        );
        return [application, preview(Object.fromEntries(groups))];
      },
    ),
  );
}

/** The outputs that give access by themselves, and give other access afterwards. */
export function compareGrantingOutputs({ base, head }: Versions): Transition[] {
  const [was, is] = [grantingOutputs(base), grantingOutputs(head)];
  const applications = [...(base.compiled?.applications ?? []), ...(head.compiled?.applications ?? [])];
  const places = new Map(applications.map(({ name, at }) => [name, at]));
  return sortedUnique([...was.keys(), ...is.keys()]).flatMap((name) =>
    compareOutput(
      name,
      { before: was.get(name), after: is.get(name) },
      { environment: head.name ?? base.name, at: places.get(name), isInBase: !head.hasApplication(name) },
    ),
  );
}

const applicationOf = ({ kind, from, to }: FlowEdge): string => (kind === 'send' ? from : to).name;

/** Whether the resource would give the permission without `terraformArguments`. Nothing if that does not touch it. */
function isGrantedByDocuments(version: Version, address: string, grant: Grant): boolean | undefined {
  const spec = version.placed.get(address)?.resource.spec;
  if (!spec?.unconfiguredArgs) return undefined;
  const grants = risksOf(spec.type).grants?.(argumentsOf({ spec: { ...spec, args: spec.unconfiguredArgs } }));
  return grants?.some((other) => keyOf(other) === keyOf(grant));
}

/** Adds what is gained and lost to the changes of resources, which are given by address, and to those of outputs. */
export function comparePermissions(
  versions: Versions,
  transitions: ReadonlyMap<string, Transition>,
  outputs: readonly Transition[],
): void {
  const { base, head } = versions;
  const isDone = (action: string, { on }: Grant): boolean =>
    Array.from(on.matchAll(referencePattern)).some(
      ([, target = '']) => transitions.get(target)?.change.action === action,
    );
  const granteesOf = (address: string, who: string): readonly string[] | undefined =>
    base.find(address)?.spec.grantees?.get(who);

  // By address, the applications that go on doing something which needed it.
  const dependants = new Map<string, Set<string>>();
  const dependantsOf = (address: string): Set<string> =>
    getOrAdd(dependants, address, () => {
      const kept = base.flow.needing(address).filter((edge) => head.flow.parallelTo(edge).length > 0);
      return new Set(kept.map(applicationOf));
    });
  const users = new Map<string, string[]>();

  assessPermissions([...transitions.values(), ...outputs], {
    readable: readableIn(versions),
    isOnPassingSubject: (grant) => isDone('create', grant) || isDone('delete', grant),
    affected: ({ change: { address = '' } }, who) =>
      granteesOf(address, who)?.filter((name) => dependantsOf(address).has(name)) ??
      getOrAdd(users, address, () => usersIn(versions, address)),
    isMissed({ change: { kind, address = '', application } }, grant, holderRemains) {
      if (isGrantedByDocuments(head, address, grant) === true) return true;
      if (grant.isForOutsider || isGrantedByDocuments(base, address, grant) === false) return !isDone('delete', grant);
      // A permission that follows from operations goes with them, and the routes tell whom that hits.
      if (holderRemains || kind === 'output') return false;
      if (base.flow.needing(address).length > 0) {
        const still = dependantsOf(address);
        return granteesOf(address, grant.who)?.some((name) => still.has(name)) ?? still.size > 0;
      }
      const isOwnerGone = application !== undefined && !head.hasApplication(application);
      return !isOwnerGone && !isDone('delete', grant);
    },
  });
}

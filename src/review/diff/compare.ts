import type { CompiledEnvironment } from '../../compile';
import { getOrAdd } from '../../support/collections';
import type { Change, Comparison, Transition } from '../changes';
import { referencePattern } from '../differences';
import { changedPart } from '../graph/changed';
import { assessPermissions } from '../permissions';
import { compareMessages } from './messages';
import { compareResources, readableIn, usersIn, type Versions } from './resources';
import { compareRoutes } from './routes';
import { compareStacks } from './stacks';
import { Version } from './version';

/** By name. A lone one that goes and a lone one that comes are the same under a new name. */
function pairs(base: readonly CompiledEnvironment[], head: readonly CompiledEnvironment[]): Versions[] {
  const twinIn = (
    others: readonly CompiledEnvironment[],
    { environment }: CompiledEnvironment,
  ): CompiledEnvironment | undefined => others.find((other) => other.environment.name === environment.name);
  const gone = base.filter((one) => !twinIn(head, one));
  const renamed = gone.length === 1 && head.filter((one) => !twinIn(base, one)).length === 1 ? gone.pop() : undefined;
  return [
    ...head.map((one) => ({ base: new Version(twinIn(base, one) ?? renamed), head: new Version(one) })),
    ...gone.map((one) => ({ base: new Version(one), head: new Version() })),
  ];
}

function comparePermissions(versions: Versions, transitions: ReadonlyMap<string, Transition>): void {
  const { base, head } = versions;
  const stillNeeded = new Map<string, boolean>();
  assessPermissions([...transitions.values()], {
    readable: readableIn(versions),
    affected: ({ change }) => usersIn(versions, change.address ?? ''),
    isMissed({ change: { address = '', application } }, { on, isForOutsider }, holderRemains) {
      const targets = Array.from(on.matchAll(referencePattern), ([, target = '']) => transitions.get(target));
      if (isForOutsider) return !targets.some((target) => target?.change.action === 'delete');
      // A permission that follows from operations goes with them, and the routes tell whom that hits.
      const edges = base.flow.needing(address);
      if (holderRemains) return false;
      if (edges.length > 0)
        return getOrAdd(stillNeeded, address, () => edges.some((edge) => head.flow.parallelTo(edge).length > 0));
      const isOwnerGone = application !== undefined && !head.hasApplication(application);
      return !isOwnerGone && !targets.some((target) => target?.change.action === 'delete');
    },
  });
}

function compareEnvironment(versions: Versions): Change[] {
  const transitions = compareResources(versions);
  const routes = compareRoutes(versions, transitions);
  comparePermissions(versions, transitions);
  return [
    ...compareStacks(versions, transitions.size > 0),
    ...Array.from(transitions.values(), ({ change }) => change),
    ...routes,
    ...compareMessages(versions),
  ];
}

/** What applying the head would change, if the base is deployed. Reads schemas, so the base's files must be there. */
export function compare(base: readonly CompiledEnvironment[], head: readonly CompiledEnvironment[]): Comparison {
  const compared = pairs(base, head).map((versions) => ({ ...versions, changes: compareEnvironment(versions) }));
  return {
    changes: compared.flatMap(({ changes }) => changes),
    drift: [],
    foreign: [],
    picture: () => changedPart(compared),
  };
}

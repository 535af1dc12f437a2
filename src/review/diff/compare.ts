import type { CompiledEnvironment } from '../../compile';
import type { Change, Comparison } from '../changes';
import { changedPart } from '../graph/changed';
import { compareGrantingOutputs, comparePermissions } from './access';
import { compareDelivery } from './delivery';
import { compareMessages } from './messages';
import { adviseOnMoves } from './moves';
import { compareResources } from './resources';
import { compareStacks } from './stacks';
import { Version, type Versions } from './version';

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

function compareEnvironment(versions: Versions): Change[] {
  const transitions = compareResources(versions);
  const routes = compareDelivery(versions, transitions);
  const outputs = compareGrantingOutputs(versions);
  comparePermissions(versions, transitions, outputs);
  return [
    ...adviseOnMoves(versions),
    ...compareStacks(versions, transitions.size + outputs.length > 0),
    ...[...transitions.values(), ...outputs].map(({ change }) => change),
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

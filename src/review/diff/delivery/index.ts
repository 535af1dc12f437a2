import type { Change, Transition } from '../../changes';
import type { Versions } from '../version';
import { Blame } from './blame';
import { TableComparison } from './tables';
import { WiringComparison } from './wiring';

/** Adds `delivery` findings to the changes of resources, and returns those changes that have no resource. */
export function compareDelivery(versions: Versions, transitions: ReadonlyMap<string, Transition>): Change[] {
  const blame = new Blame(versions, transitions);
  new TableComparison(versions, transitions, blame).compare();
  new WiringComparison(versions, transitions, blame).compare();
  return blame.finish();
}

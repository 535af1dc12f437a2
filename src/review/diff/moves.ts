import type { Risk } from '../../model/risks';
import { groupBy, sortedUnique } from '../../support/collections';
import { counted } from '../../support/text';
import type { Resource } from '../../terraform/resource';
import { remark, type Change, type Consequence } from '../changes';
import type { Versions } from './version';

/** A resource that goes from one stack to another. Either may be written by another team's run. */
export interface Move {
  readonly resource: Resource;
  readonly from: string;
  readonly to: string;
  /** `movedFrom` lists it. */
  readonly isListed: boolean;
}

export function moveOf({ base, head }: Versions, address: string): Move | undefined {
  const [from, to, resource] = [base.homeOf(address), head.homeOf(address), head.find(address)];
  if (from === undefined || to === undefined || from === to || !resource) return undefined;
  return { resource, from, to, isListed: head.departures.get(from)?.has(resource) ?? false };
}

/** `risk` is what its deletion would be. */
export function moveFinding({ head }: Versions, { resource, from, to, isListed }: Move, risk: Risk): Consequence {
  const { importId, isWiring } = resource.spec;
  if (isListed && importId) return remark(`stack ${from} forgets it and stack ${to} imports it`);
  if (isListed && (isWiring || risk === 'safe'))
    return remark(`stack ${from} forgets it and stack ${to} writes it again, over the one that is there`);
  if (isListed) return { risk, reason: `it cannot be imported, so stack ${to} may create a second one beside it` };
  if (head.stacks.has(from) || head.isInUse(from)) {
    const danger = 'if the deletion is applied last, it is gone';
    return { risk, reason: `stack ${from} deletes it and stack ${to} creates it; ${danger}. List it under movedFrom` };
  }
  const leaving = `stack ${from} is no longer produced, and destroying it would delete this`;
  if (head.placed.get(resource.address)?.importId !== undefined) return remark(`stack ${to} adopts it; ${leaving}`);
  return { risk, reason: `stack ${to} creates it again unless you list it under movedFrom; ${leaving}` };
}

/** For each stack that loses resources to others, the lines of configuration which make that safe. */
export function adviseOnMoves(versions: Versions): Change[] {
  const { base, head } = versions;
  const addresses = sortedUnique([...base.placed.keys(), ...head.placed.keys()]);
  const moves = addresses.flatMap((address) => moveOf(versions, address) ?? []);
  return [...groupBy(moves, ({ from }) => from)].flatMap(([stack, leaving]) => {
    if (leaving.every(({ isListed }) => isListed)) return [];
    // With another `stackPer` or environment name a platform's whole stack moves, and one pattern says so.
    const isWhole = !head.isInUse(stack) && base.compiled?.environment.settings.stackPer !== 'application';
    const listed = isWhole ? ['*'] : leaving.map(({ resource }) => resource.address);
    const place = head.name === undefined ? 'asyncapi-tf.yaml' : `the environment ${head.name} in asyncapi-tf.yaml`;
    const lines = `movedFrom: ${JSON.stringify({ [stack]: listed }).replace(/":|",/g, '$& ')}`;
    const advice = `to move ${counted(leaving.length, 'resource')} out of it with nothing deleted, add this to ${place}: ${lines}`;
    const change = {
      kind: 'stack',
      action: 'move',
      noun: 'stack',
      name: stack,
      stack,
      environment: head.name,
    } as const;
    return { ...change, aliases: [stack], findings: [remark(advice)], details: [] };
  });
}

import type { Surroundings } from '../../model/verdicts';
import { sortedUnique } from '../../support/collections';
import { Neighbours } from '../neighbours';
import type { Placed, Version, Versions } from './version';

/** Where the provider of a resource creates things, if that is known. */
export function locationOf({ resource: { spec }, stack }: Placed): string | undefined {
  const name = spec.type.split('_')[0];
  return (spec.provider ?? stack.providers.find(({ provider }) => provider.name === name && !provider.alias)?.provider)
    ?.location;
}

/** Gives what the rules of a resource may know of the two versions. */
export function surroundingsIn({ base, head }: Versions): (placed: Placed) => Surroundings {
  const addresses = sortedUnique([...base.placed.keys(), ...head.placed.keys()]);
  const neighbours = new Neighbours((type) =>
    addresses
      .filter((address) => address.startsWith(`${type}.`))
      .map((address) => {
        const [before, after] = [base, head].map((version: Version) => {
          const resource = version.placed.get(address)?.resource;
          return resource && version.argumentsOf(resource);
        });
        const { resource, importId } = (head.placed.get(address) ?? base.placed.get(address)) as Placed;
        return {
          name: resource.name,
          before,
          after,
          isAdopted: importId !== undefined,
          wasAdopted: base.placed.get(address)?.importId !== undefined,
          application: resource.spec.owner,
        };
      }),
  );
  const isAdopting = [...head.placed].some(([address, { importId }]) => importId && !base.find(address));
  return (placed) => {
    const { address, name, spec } = placed.resource;
    return {
      isPlan: false,
      isAdopting,
      application: spec.owner,
      ignored: spec.ignoreChanges,
      location: locationOf(placed),
      nodes: { before: base.nodeOf(address), after: head.nodeOf(address) },
      ...neighbours.of(spec.type, name),
    };
  };
}

import type { Neighbour, Surroundings } from '../model/verdicts';
import { getOrAdd, groupBy } from '../support/collections';

/** A name without the hash of its key, and without the word by which a queue's declaration differs from the queue. */
const stemOf = (type: string, name: string): string =>
  (type === 'terraform_data' ? name.replace(/^queue__/, '') : name).replace(/^_|_[0-9a-f]{8}$/g, '');

/** The resources of a plan or a comparison, by type. Each type is read only when a rule asks for it. */
export class Neighbours {
  private readonly byType = new Map<string, readonly Neighbour[]>();
  private readonly byStem = new Map<string, Map<string, Neighbour[]>>();

  constructor(private readonly read: (type: string) => readonly Neighbour[]) {}

  readonly all = (type: string): readonly Neighbour[] => getOrAdd(this.byType, type, () => this.read(type));

  of(ownType: string, ownName: string): Pick<Surroundings, 'sibling' | 'all'> {
    const sibling = (type: string): Neighbour | undefined => {
      const stems = getOrAdd(this.byStem, type, () => groupBy(this.all(type), ({ name }) => stemOf(type, name)));
      const alike = stems.get(stemOf(ownType, ownName)) ?? [];
      if (![type, ownType].includes('terraform_data')) return alike.find(({ name }) => name === ownName);
      return alike.length === 1 ? alike[0] : undefined;
    };
    return { sibling, all: this.all };
  }
}

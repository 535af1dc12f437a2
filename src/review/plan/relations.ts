import { getOrAdd } from '../../support/collections';
import type { Json } from '../../support/json';
import { risksOf } from '../assess';
import { placeholders } from '../differences';
import type { PlanEntry } from './read';

const identities = ['id', 'arn', 'url', 'name', 'queue_name'];

const textsOf = (values: readonly (Json | undefined)[]): string[] =>
  values.filter(
    (value): value is string => typeof value === 'string' && value !== '' && value !== placeholders.sensitive,
  );

/** A plan does not say what a deleted resource referred to, but its values hold the names and ids of those. */
export class Relations {
  private readonly byIdentity = new Map<string, PlanEntry[]>();

  constructor(entries: readonly PlanEntry[]) {
    for (const entry of entries) {
      const { before, type } = entry;
      const risks = risksOf(type);
      if (!before || !(risks.holdsMessages ?? risks.carriesMessages)) continue;
      for (const identity of new Set(textsOf(identities.map((name) => before[name]))))
        getOrAdd(this.byIdentity, identity, () => []).push(entry);
    }
  }

  named(text: string): readonly PlanEntry[] {
    return this.byIdentity.get(text) ?? [];
  }

  /** The topics and queues that the resource's old arguments name. */
  of(entry: PlanEntry): PlanEntry[] {
    const args = Object.entries(entry.before ?? {}).filter(([name]) => !/^(id|arn|name|routing_key|vhost)$/.test(name));
    const related = textsOf(args.map(([, value]) => value)).flatMap((text) => this.named(text));
    return [...new Set(related)].filter((other) => other !== entry && other.type !== entry.type);
  }
}

export const isHolder = ({ type, before }: PlanEntry): boolean =>
  Boolean(before && risksOf(type).holdsMessages?.(before));

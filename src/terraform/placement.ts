import type { Environment } from '../config/environment';
import { codes } from '../diagnostics/codes';
import type { Report } from '../diagnostics/diagnostics';
import { suggest } from '../diagnostics/nearest';
import { placeOf } from '../shapes';
import { matchesWildcard, quote } from '../support/text';
import { logicalName, type Resource } from './resource';

export type Placement = Pick<Resource['spec'], 'owner' | 'isWiring' | 'sharedAs'>;

/** The stack of what is so placed, whichever team's run writes it. Stack names are users' data: never change them. */
export function stackNameOf(
  { name: environment, settings }: Environment,
  platform: string,
  { owner, isWiring, sharedAs }: Placement,
  stackPer = settings.stackPer,
): string | undefined {
  if (owner === undefined && sharedAs === undefined) return undefined;
  const base = environment === undefined ? platform : `${environment}-${platform}`;
  if (stackPer !== 'application') return base;
  return sharedAs === undefined
    ? `${base}-${owner}${isWiring ? '--wiring' : ''}`
    : `${base}--${logicalName([sharedAs])}`;
}

/** What `movedFrom` takes out of one stack. */
export interface Departure {
  readonly stack: string;
  readonly resources: readonly Resource[];
  /** Nothing belongs in that stack any more, so it is written only to forget these. */
  readonly isRetired: boolean;
}

export function departuresOf(environment: Environment, all: Iterable<Resource>, report: Report): Departure[] {
  const { movedFrom, stackPer } = environment.settings;
  if (!movedFrom) return [];
  const homeOf = ({ platform, spec }: Resource, per = stackPer ?? 'platform'): string | undefined =>
    stackNameOf(environment, platform, spec, per);
  const resources = [...all].filter(({ mode }) => mode === 'resource');
  const homes = new Set(resources.map((resource) => homeOf(resource)));
  return Array.from(movedFrom, ([stack, patterns]) => {
    const isRetired = !homes.has(stack);
    const elsewhere = resources.filter((resource) => homeOf(resource) !== stack);
    // The last apply of a retired stack would delete whatever the list forgot.
    const formerHome = (resource: Resource): string | undefined =>
      homeOf(resource, stackPer === 'application' ? 'platform' : 'application');
    const moved = new Set(elsewhere.filter((resource) => isRetired && formerHome(resource) === stack));
    // A stack holds one platform, so a pattern such as * must not reach into the others.
    const candidates = elsewhere.filter(({ platform }) => `-${stack}-`.includes(`-${platform}-`));
    patterns.forEach((pattern, index) => {
      const fitting = candidates.filter(({ address }) => matchesWildcard(pattern, address));
      for (const resource of fitting) moved.add(resource);
      if (fitting.length > 0) return;
      const message = `No resource that fits ${quote(pattern)} can have moved out of the stack ${quote(stack)}.`;
      const hint = suggest(
        pattern,
        candidates.map(({ address }) => address),
        'Copy the lines that "asyncapi-tf diff" prints.',
      );
      report(codes['unknown-name'], placeOf(patterns, index), message, hint);
    });
    return { stack, resources: [...moved], isRetired };
  }).filter(({ resources: moved }) => moved.length > 0);
}

import type { ResourceRisks } from '../../model/risks';
import type { JsonObject } from '../../support/json';
import { argumentSchemasOf } from '../../terraform/argument-schema';
import { isWithin, type BlindSpot } from '../argument-risks';
import { isEmpty } from '../differences';
import type { Placed } from './version';

const uncertain = 'run "asyncapi-tf review" on the plan, which has the real values';

/** The arguments that an import id is made of. They cannot differ from those of what is imported. */
const usualIdentity = ['name', 'project', 'region', 'vhost'];

const ignoredIn = ({ resource }: Placed): string[] =>
  (resource.spec.ignoreChanges ?? []).map((path) => (path.replace(/\[\d+\]/g, '').match(/[^.[\]"]+/g) ?? []).join('.'));

/** Of the arguments, those that an apply sets: to what is written, or else back to their default. */
function enforced(paths: readonly string[], risks: ResourceRisks, is: Placed, after: JsonObject): string[] {
  const ignored = ignoredIn(is);
  const isKept = (path: string): boolean => isEmpty(after[path]) && (risks.keptIfUnset ?? []).includes(path);
  return paths.filter((path) => !isKept(path) && !ignored.some((outer) => isWithin(path, outer)));
}

/** What an import may overwrite. Only a plan knows the values that the resource has. */
export function blindSpotOfImport(risks: ResourceRisks, is: Placed, after: JsonObject): BlindSpot {
  const { identifiedBy = usualIdentity, replacedBy } = risks;
  const all = replacedBy === 'any' ? [] : Object.keys({ ...argumentSchemasOf(is.resource.spec.type), ...after });
  return {
    paths: enforced(all, risks, is, after).filter((name) => !identifiedBy.includes(name)),
    reason: (names) => `the apply overwrites ${names} of the existing ${risks.noun}`,
    uncertain,
  };
}

/** What Terraform was told to ignore may have any value, as when `adopt` is taken out. */
export function blindSpotOfIgnored(risks: ResourceRisks, was: Placed, is: Placed, after: JsonObject): BlindSpot {
  return {
    paths: enforced(ignoredIn(was), risks, is, after),
    reason: (names) =>
      `Terraform no longer ignores ${names}, and overwrites what the ${risks.noun} has` +
      (risks.lostOnReplacement ? ` (if that replaces it, ${risks.lostOnReplacement})` : ''),
    uncertain,
  };
}

import type { ResourceRisks } from '../../model/risks';
import { own, sortedUnique } from '../../support/collections';
import { isJsonObject, type Json, type JsonObject } from '../../support/json';
import type { Resource } from '../../terraform/resource';
import { risksOf } from '../assess';
import type { Action } from '../changes';
import { differences, embeddedJson, unordered } from '../differences';
import { moveOf } from './moves';
import { locationOf } from './surroundings';
import { argumentsOf, type Placed, type Version } from './version';

export interface Prediction {
  /** Absent if Terraform has nothing to do. */
  readonly action?: Action;
  readonly before?: JsonObject;
  readonly after?: JsonObject;
  /** The arguments that force a replacement. */
  readonly forcedBy?: readonly string[];
  /** The other resources whose changes drag it along. */
  readonly causes?: readonly Resource[];
  /** The arguments that differ, and that `ignore_changes` keeps from the plan. */
  readonly ignored?: readonly string[];
}

/** `after` with the value of `before` at the path. */
function restored(before: Json | undefined, after: Json | undefined, [key, ...rest]: string[]): Json | undefined {
  if (key === undefined) return before;
  // What an expression gives has no parts that could be told apart.
  if (typeof before === 'string' || typeof after === 'string') return after;
  if (Array.isArray(after)) {
    const old = Array.isArray(before) ? (before as Json[]) : [];
    return (after as Json[]).map((item, index) =>
      String(index) === key ? (restored(old[index], item, rest) ?? null) : item,
    );
  }
  const fields = isJsonObject(after) ? after : {};
  return { ...fields, [key]: restored(isJsonObject(before) ? own(before, key) : undefined, own(fields, key), rest) };
}

/** A key in quotes may have dots, as in `config["retention.ms"]`. */
const keysOf = (path: string): string[] =>
  Array.from(path.matchAll(/"([^"]*)"|[^.[\]"]+/g), ([whole, quoted]) => quoted ?? whole);

function withoutIgnored(before: JsonObject, after: JsonObject, ignored: readonly string[] = []): JsonObject {
  return ignored.reduce((args, path) => restored(before, args, keysOf(path)) as JsonObject, after);
}

/** The order of a policy's statements, or of a filter's values, means nothing. */
function changedArguments(risks: ResourceRisks, before: JsonObject, after: JsonObject): string[] {
  const isReordered = (name: string): boolean => {
    const [was, is] = [embeddedJson(before[name]), embeddedJson(after[name])];
    return Boolean((risks.grants ?? risks.filter) && was && is && unordered(was) === unordered(is));
  };
  return sortedUnique(differences(before, after).map(({ path }) => path[0] ?? '')).filter((name) => !isReordered(name));
}

function forcingArguments(
  { replacedBy }: ResourceRisks,
  before: JsonObject,
  after: JsonObject,
  changed: string[],
): readonly string[] {
  if (changed.length === 0 || replacedBy === 'any') return changed;
  return typeof replacedBy === 'function'
    ? replacedBy(before, after)
    : changed.filter((name) => replacedBy.includes(name));
}

/** Works out what `terraform plan` would do, if the base is what is deployed. */
export class Predictor {
  private readonly known = new Map<string, Prediction>();

  constructor(
    private readonly base: Version,
    private readonly head: Version,
  ) {}

  of(address: string): Prediction {
    let prediction = this.known.get(address);
    if (!prediction) {
      this.known.set(address, {});
      this.known.set(address, (prediction = this.predict(address)));
    }
    return prediction;
  }

  private predict(address: string): Prediction {
    const [was, is] = [this.base.placed.get(address), this.head.placed.get(address)];
    const before = was && this.base.argumentsOf(was.resource);
    const other = was && is ? undefined : moveOf({ base: this.base, head: this.head }, address);
    // In a team's own run, only one of the two stacks is written.
    if (other && (was ?? is)) {
      const old = this.base.find(address) as Resource;
      return { action: 'move', before: this.base.argumentsOf(old), after: this.head.argumentsOf(other.resource) };
    }
    if (!is) return was ? { action: 'delete', before } : {};
    const after = this.head.argumentsOf(is.resource);
    if (!was || !before) return { action: is.importId === undefined ? 'create' : 'import', after };
    const prediction = this.compare(before, after, is);
    // Another provider may be only another login to the same account and region.
    const staysPut = locationOf(was) !== undefined && locationOf(was) === locationOf(is);
    const moves =
      was.stack.name !== is.stack.name ||
      (was.resource.spec.provider?.alias !== is.resource.spec.provider?.alias && !staysPut);
    return moves ? { ...prediction, action: 'move' } : prediction;
  }

  private compare(before: JsonObject, written: JsonObject, { resource }: Placed): Prediction {
    const { type, ignoreChanges, replaceTriggeredBy = [] } = resource.spec;
    const risks = risksOf(type);
    const causes = new Set<Resource>();
    const withUnknowns = argumentsOf(resource, (target) => {
      if (!this.isRenewed(target)) return undefined;
      causes.add(target);
      return '${unknown}';
    });
    const planned = withoutIgnored(before, withUnknowns, ignoreChanges);
    const changed = changedArguments(risks, before, planned);
    const forcedBy = forcingArguments(risks, before, planned, changed);
    const triggers = replaceTriggeredBy.filter((trigger) => this.isTriggeredBy(trigger.resource, trigger.attribute));
    for (const trigger of triggers) causes.add(trigger.resource);
    if (forcedBy.length > 0 || triggers.length > 0) {
      const own = changedArguments(risks, before, written);
      const byItself = forcingArguments(risks, before, written, own);
      return { action: 'replace', before, after: written, forcedBy: byItself, causes: [...causes] };
    }
    const after = withoutIgnored(before, written, ignoreChanges);
    const ignored = after === written ? [] : changedArguments(risks, after, written);
    return { action: changed.length > 0 ? 'update' : undefined, before, after, causes: [...causes], ignored };
  }

  /** Whether its id, ARN or URL is another one afterwards, or unknown until then. */
  private isRenewed(target: Resource): boolean {
    const { action, forcedBy = [] } = this.of(target.address);
    if (this.head.placed.has(target.address)) return action === 'create' || action === 'replace' || forcedBy.length > 0;
    const old = this.base.find(target.address);
    if (!old) return false;
    const [was, is] = [this.base.argumentsOf(old), this.head.argumentsOf(target)];
    // What others create is looked up by its name.
    return target.mode === 'data' ? differences(was, is).length > 0 : was.name !== is.name;
  }

  private isTriggeredBy(target: Resource, attribute: string | undefined): boolean {
    const { action, before = {}, after = {} } = this.of(target.address);
    if (action !== 'update' && action !== 'replace') return false;
    if (attribute === undefined) return true;
    const isArgument = Object.hasOwn(before, attribute) || Object.hasOwn(after, attribute);
    return isArgument ? differences(before[attribute], after[attribute]).length > 0 : action === 'replace';
  }
}

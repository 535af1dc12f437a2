import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { ModelContext } from '../../../model/context';
import { mergeSettings, previewOwnership, resolveOwnership, wouldOwn, type Ownership } from '../../../model/ownership';
import { picked, type Placed } from '../../../shapes';
import { getOrAdd, groupBy } from '../../../support/collections';
import { quote } from '../../../support/text';
import { differenceOf, locationFor, type AwsLocation } from '../../aws-common/accounts';
import type { Arn } from '../../aws-common/arn';
import { awsCodes } from '../codes';
import { isFifoName, withoutFifo } from '../names';
import type { Existing, TargetDeclaration } from '../read/targets';

/** What topics and queues have in common. */
export interface TopicOrQueue<Settings> {
  /** Its own name, or the ARN of one that exists. */
  readonly id: string;
  readonly name: string;
  readonly physicalName: string;
  readonly isFifo: boolean;
  readonly at: Position;
  readonly owner?: string;
  readonly existing?: Existing;
  readonly location: AwsLocation;
  /** What the documents say. Of one that exists, only the key counts, which its users' policies need. */
  readonly documented: Settings;
  /** With the environment's defaults and overrides. */
  readonly settings: Settings;
  /** Set if it is adopted, and so keeps whatever is not `asked`. */
  readonly adoption?: {
    /** What the documents and the overrides say. */
    readonly asked: Settings;
    /** The key that `defaults` would give it. It may have that from an earlier apply, so its users keep their rights to it. */
    readonly defaultKey?: string;
  };
}

/** A topic or queue whose owner is decided, and whose settings are not final yet. */
export type Declared<D extends TargetDeclaration> = Omit<TopicOrQueue<Ownership<D>['settings']>, 'settings'> & {
  readonly declarations: readonly D[];
  readonly counting: readonly D[];
};

export function identityOf(
  { environment }: ModelContext,
  location: AwsLocation,
  name: string,
  existing?: Existing,
): Omit<TopicOrQueue<never>, 'at' | 'documented' | 'settings' | 'adoption'> {
  return {
    id: existing ? (existing.arn?.text ?? `existing ${name}`) : name,
    name,
    physicalName: existing ? name : environment.physicalName(name),
    isFifo: isFifoName(name),
    existing,
    location: existing?.arn ?? location,
  };
}

/** The topic or queue as the model has it, without its declarations. */
export function finished<S>(
  declared: Omit<TopicOrQueue<S>, 'settings'>,
  settings: S,
  adoption?: TopicOrQueue<S>['adoption'],
): TopicOrQueue<S> {
  const { id, name, physicalName, isFifo, at, owner, existing, location, documented } = declared;
  return { id, name, physicalName, isFifo, at, owner, existing, location, documented, settings, adoption };
}

/** Without a word on its type, a name means its twin with `.fifo` if that is at its address, or if it would name nothing else. */
function meansFifo(group: readonly TargetDeclaration[], twins: readonly TargetDeclaration[]): boolean {
  if (group.some(({ fifo }) => fifo?.value)) return true;
  const addresses = new Set(twins.map(({ on }) => on.address));
  return twins.length > 0 && !group.some((each) => each.fifo ?? (wouldOwn(each) && !addresses.has(each.on.address)));
}

const ours = <D extends TargetDeclaration>(all: readonly D[]): D[] =>
  all.filter(({ application }) => application.provisioned);

/** The name that declarations with one written name mean. It ends in `.fifo` exactly if that is FIFO. */
function fullName(
  { report }: ModelContext,
  noun: string,
  name: string,
  group: readonly TargetDeclaration[],
  twins: readonly TargetDeclaration[],
): string {
  const subject = `${noun} ${quote(name)}`;
  const asFifo = group.find(({ fifo }) => fifo?.value);
  const asStandard = group.find(({ fifo }) => fifo?.value === false)?.fifo;
  if (isFifoName(name) && asStandard && !asFifo) {
    const message = `${subject} is declared standard, but only a FIFO name may end in .fifo.`;
    report(awsCodes['fifo-mismatch'], asStandard.at, message, 'Declare it as FIFO, or remove .fifo from its name.');
  }
  if (isFifoName(name) || !meansFifo(group, twins)) return name;
  const { owner, at } = previewOwnership([...group, ...twins]);
  if (owner?.provisioned && !meansFifo(ours(group), ours(twins)) && previewOwnership(group).owner?.provisioned) {
    // Staying standard in silence would replace one that was deployed as FIFO, and lose its messages.
    const message = `${subject} is created here as standard, and a reference calls it ${quote(`${name}.fifo`)}, which is another one.`;
    const hint = `If it is FIFO or was deployed so, write name: ${name}.fifo here. If not, correct the reference, or give the two different names and addresses.`;
    const related = [{ at: (asFifo ?? twins[0])?.at ?? at, message: 'The reference names it here.' }];
    report(awsCodes['fifo-mismatch'], at, message, hint, { related });
    return name;
  }
  if (asFifo) {
    const message = `${subject} is FIFO, so it is called ${quote(`${name}.fifo`)}.`;
    report(
      awsCodes['fifo-suffix'],
      asFifo.at,
      message,
      'Add .fifo to the name, because clients must use the full name.',
    );
  }
  return `${name}.fifo`;
}

/** What one declaration asks for, for saying that it has no effect. */
export const settingsIn = <D extends TargetDeclaration>(declaration: D): Ownership<D>['settings'] =>
  previewOwnership([declaration]).settings;

/**
 * Whether an ARN is that of a topic or queue which the documents create. The parts in `known` must be known to be
 * equal, since another account or region may well have the same name.
 */
export const isNamedBy = (
  { owner, physicalName, location }: Pick<TopicOrQueue<unknown>, 'owner' | 'physicalName' | 'location'>,
  arn: Arn,
  known: readonly ('account' | 'region')[],
): boolean =>
  owner !== undefined &&
  physicalName === arn.resource &&
  !differenceOf(location, arn) &&
  known.every((part) => location[part]);

/** Gathers declarations by the topic or queue that they mean, and decides who creates each. */
export function resolveTargets<D extends TargetDeclaration<Placed & { readonly kmsKey?: string }>>(
  context: ModelContext,
  location: AwsLocation,
  noun: string,
  all: readonly D[],
  ownershipOf = (name: string, declarations: readonly D[]): Ownership<D> =>
    resolveOwnership(context, noun, name, declarations),
): Declared<D>[] {
  const byWritten = groupBy(
    all.filter(({ existing }) => !existing),
    ({ name }) => name,
  );
  const byName = new Map<string, D[]>();
  for (const [name, group] of byWritten) {
    const full = getOrAdd(byName, fullName(context, noun, name, group, byWritten.get(`${name}.fifo`) ?? []), () => []);
    for (const declaration of group) full.push(declaration);
  }
  const placed = (declarations: readonly D[], owner?: string): AwsLocation => {
    const names = owner === undefined ? declarations.map(({ application }) => application.name) : [owner];
    // What nobody owns is where its users are, if they agree.
    const [first = location, ...others] = names.sort().map((name) => locationFor(context, location, name));
    return others.some((other) => differenceOf(first, other)) ? location : first;
  };
  const named = Array.from(byName, ([name, declarations]) => {
    const { owner, settings: documented, at, counting } = ownershipOf(name, declarations);
    const identity = identityOf(context, placed(declarations, owner?.name), name);
    return { ...identity, at, owner: owner?.name, documented, declarations: [...declarations], counting };
  });
  const byPhysicalName = new Map(named.map((each) => [each.physicalName, each]));
  const foreign = all.filter((declaration) => {
    const arn = declaration.existing?.arn;
    const own = arn && byPhysicalName.get(arn.resource);
    if (!own || !isNamedBy(own, arn, ['account', 'region'])) return true;
    own.declarations.push(declaration);
    return false;
  });
  const byArn = groupBy(foreign, ({ existing }) => existing?.arn?.text ?? existing?.name);
  const existing = [...byArn.values()].flatMap((declarations) => {
    const found = declarations[0]?.existing;
    if (!found) return [];
    const { name, at } = found;
    const keys = declarations.map((declaration) => picked(settingsIn(declaration), 'kmsKey'));
    const documented = mergeSettings(context, `${noun} ${quote(name)}`, at, keys);
    return {
      ...identityOf(context, placed(declarations), name, found),
      at,
      documented,
      declarations,
      counting: declarations,
    };
  });
  return [...named, ...existing];
}

/** An ARN in one document does not stop another from creating what it sends to, so the two may have missed each other. */
export function reportSplitAddresses(context: ModelContext, noun: string, all: readonly TargetDeclaration[]): void {
  for (const [address, group] of groupBy(all, ({ on }) => on.address)) {
    const names = new Set(group.flatMap(({ existing }) => (existing ? withoutFifo(existing.name) : [])));
    const other = group.find(({ existing }) => existing);
    const derived = group.find(
      ({ derivedFrom, name }) =>
        derivedFrom !== undefined && !names.has(withoutFifo(context.environment.physicalName(name))),
    );
    if (!other || !derived) continue;
    const message = `The address ${quote(address)} means the ${noun} ${quote(derived.name)} here, and the existing ${quote(other.name)} elsewhere.`;
    const hint = 'In both bindings, write the name or the ARN of the one that you mean.';
    const related = [{ at: other.at, message: 'The existing one is named here.' }];
    context.report(codes['split-address'], derived.at, message, hint, { related });
  }
}

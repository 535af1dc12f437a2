import { codes } from '../../../diagnostics/codes';
import { nearest } from '../../../diagnostics/nearest';
import type { Action } from '../../../documents/model';
import type { WrittenName } from '../../../documents/written';
import type { ModelContext } from '../../../model/context';
import { previewOwnership, resolveOwnership, type Ownership } from '../../../model/ownership';
import { layered, placeOf } from '../../../shapes';
import { getOrAdd, isDefined } from '../../../support/collections';
import { quote } from '../../../support/text';
import { looksLikeArnOrUrl, readArn } from '../../aws-common/arn';
import { locationOf, type AwsLocation } from '../../aws-common/provider';
import { awsSetting } from '../../aws-common/settings';
import { awsCodes } from '../codes';
import { queueNames, queueSubject, spellingsOf } from '../names';
import { isAdopted } from '../profile';
import type { QueueDeclaration } from '../read/queues';
import { longestRetention, sqsQueue, type QueueSettings } from '../settings';
import { formerQueues } from './former-queues';
import { finished, identityOf, isNamedBy, reportSplitAddresses, resolveTargets, settingsIn } from './targets';
import type { Declared, TopicOrQueue } from './targets';

export interface Queue extends TopicOrQueue<QueueSettings> {
  /** It is a dead-letter queue, of a queue or a subscription. No reference makes one of a queue that is created here. */
  readonly holdsDeadLetters: boolean;
  /** No binding describes it and its messages soon mean nothing, so no house rule asks for dead letters. */
  readonly isTransient?: boolean;
}

/** Waiting messages stay encrypted with the key that the queue had when they were sent. */
export const keysFor = (action: Action, { settings, adoption }: Queue): string[] => [
  ...[settings.kmsKey ?? adoption?.defaultKey].filter(isDefined),
  ...(action === 'receive' ? (settings.formerKmsKeys ?? []) : []),
];

export type DeclaredQueue = Declared<QueueDeclaration>;

/** `maxReceiveCount` is the one that its redrive policy implies. */
export function finishQueue(
  { environment }: ModelContext,
  queue: DeclaredQueue,
  holdsDeadLetters: boolean,
  maxReceiveCount?: number,
): Queue {
  const { name, at, documented, existing } = queue;
  const implied = { messageRetentionPeriod: holdsDeadLetters ? longestRetention : undefined, maxReceiveCount };
  if (existing) return { ...finished(queue, documented), holdsDeadLetters };
  const tuned = (given: QueueSettings, adopted: boolean): QueueSettings =>
    environment.tune(sqsQueue, spellingsOf(name), at, given, { isAdopted: adopted });
  const adoption = isAdopted(environment, 'sqs', name)
    ? { asked: tuned(documented, true), defaultKey: tuned(documented, false).kmsKey }
    : undefined;
  const settings = tuned(layered<QueueSettings>(at, implied, documented), adoption !== undefined);
  return { ...finished(queue, settings, adoption), holdsDeadLetters };
}

const undeclared = (at: Queue['at']): Pick<DeclaredQueue, 'at' | 'documented' | 'declarations' | 'counting'> => ({
  at,
  documented: layered<QueueSettings>(at),
  declarations: [],
  counting: [],
});

export function undeclaredQueue(
  context: ModelContext,
  { name, at, owner, location }: Pick<Queue, 'name' | 'at' | 'owner' | 'location'>,
): DeclaredQueue {
  return { ...identityOf(context, location, name), ...undeclared(at), owner };
}

/** A standard queue that no document speaks of. The configuration tunes, adopts and protects it like any other. */
export function auxiliaryQueue(
  context: ModelContext,
  { name, at, owner, ...kind }: Pick<Queue, 'name' | 'at' | 'owner' | 'holdsDeadLetters' | 'isTransient'>,
): Queue {
  const queue = undeclaredQueue(context, { name, at, owner, location: locationOf(context) });
  return { ...finishQueue(context, queue, kind.holdsDeadLetters), ...kind };
}

/** With `aws.receiversOwnQueues`, receiving from a queue that nobody else owns counts as declaring it. */
function ownershipOf(
  context: ModelContext,
  name: string,
  all: readonly QueueDeclaration[],
): Ownership<QueueDeclaration> {
  const { environment, report } = context;
  const originals = new Map(
    all.map((each) => [
      each.on.operations.some(({ action }) => action === 'receive') ? { ...each, declares: true } : each,
      each,
    ]),
  );
  const claiming = [...originals.keys()];
  if (previewOwnership(all).owner || !previewOwnership(claiming).owner)
    return resolveOwnership(context, queueNames.noun, name, all);
  if (environment.get(awsSetting)?.receiversOwnQueues) {
    const ownership = resolveOwnership(context, queueNames.noun, name, claiming);
    return { ...ownership, counting: ownership.counting.map((each) => originals.get(each) as QueueDeclaration) };
  }
  const offer = ' To create every such queue for its receiver, set aws.receiversOwnQueues to true in asyncapi-tf.yaml.';
  const offering: typeof report = (code, at, message, hint, ...rest) =>
    report(code, at, message, code === codes['not-owned'] ? hint + offer : hint, ...rest);
  return resolveOwnership({ environment, report: offering }, queueNames.noun, name, all);
}

/** Every queue of the run, by whichever name a document uses for it. */
export class QueueIndex {
  private readonly byId = new Map<string, DeclaredQueue>();
  private readonly byWrittenName = new Map<string, DeclaredQueue>();
  private readonly byPhysicalName = new Map<string, DeclaredQueue>();
  private readonly byDeclaration = new Map<QueueDeclaration, DeclaredQueue>();
  private suggestionsLeft = 100;
  /** By its successor. */
  readonly formerOf: ReadonlyMap<DeclaredQueue, DeclaredQueue>;

  constructor(
    private readonly context: ModelContext,
    private readonly location: AwsLocation,
    readonly declarations: readonly QueueDeclaration[],
  ) {
    const queues = resolveTargets(context, location, queueNames.noun, declarations, (name, all) =>
      ownershipOf(context, name, all),
    );
    for (const queue of queues) {
      if (!queue.existing) this.byPhysicalName.set(queue.physicalName, queue);
      this.byId.set(queue.id, queue);
      for (const declaration of queue.declarations) {
        this.byDeclaration.set(declaration, queue);
        if (declaration.existing) this.reportIdleSettings(declaration);
        else this.byWrittenName.set(declaration.name, queue);
      }
    }
    this.formerOf = formerQueues(context, queues);
    for (const former of this.formerOf.values()) {
      // A document may still name it without owning it, as a sender that has not switched does.
      for (const declaration of this.byId.get(former.id)?.declarations ?? []) {
        this.byDeclaration.set(declaration, former);
        this.byWrittenName.set(declaration.name, former);
      }
      this.byId.set(former.id, former);
      this.byPhysicalName.set(former.physicalName, former);
    }
    const forMessages = declarations.filter(({ isDeadLetterQueue }) => !isDeadLetterQueue);
    reportSplitAddresses(context, queueNames.noun, forMessages);
  }

  get all(): DeclaredQueue[] {
    return [...this.byId.values()];
  }

  of(declaration: QueueDeclaration): DeclaredQueue {
    return this.byDeclaration.get(declaration) as DeclaredQueue;
  }

  /**
   * The queue that a name, ARN or URL means, or nothing after saying that there is none. AWS takes only a queue of the
   * caller's own account for a subscription, and for a redrive policy only one that is in its region too.
   */
  find({ text, at }: WrittenName, use: 'subscription' | 'redrive'): DeclaredQueue | undefined {
    const { environment, report } = this.context;
    if (looksLikeArnOrUrl(text)) {
      const arn = readArn('queue', text, at, report);
      if (!arn) return undefined;
      const own = this.byPhysicalName.get(arn.resource);
      if (own && isNamedBy(own, arn, use === 'redrive' ? [] : ['region'])) return own;
      const identity = identityOf(this.context, this.location, arn.resource, { name: arn.resource, arn, at });
      return getOrAdd(this.byId, identity.id, () => ({ ...identity, ...undeclared(at) }));
    }
    const queue = this.byWrittenName.get(text) ?? this.byId.get(text) ?? this.byId.get(`${text}.fifo`);
    if (queue) return queue;
    if (environment.settings.exclude?.platforms?.includes('sqs')) {
      const message = `The queue ${quote(text)} is on sqs, which is excluded, so what leads to it is left out.`;
      report(codes.excluded, at, message, 'To provision it, change "exclude.platforms" in asyncapi-tf.yaml.');
      return undefined;
    }
    const match = this.suggestionsLeft-- > 0 ? nearest(text, this.byWrittenName.keys()) : undefined;
    const start = match === undefined ? 'Declare' : `Did you mean ${quote(match)}? If not, declare`;
    const hint = `${start} it under "queues" in the sqs binding, or give the arn of one that exists.`;
    report(awsCodes['unknown-queue'], at, `No document defines a queue ${quote(text)}.`, hint);
    return undefined;
  }

  private reportIdleSettings(declaration: QueueDeclaration): void {
    const settings = settingsIn(declaration);
    for (const key of Object.keys(settings).filter((each) => each !== 'fifoQueue' && each !== 'kmsKey')) {
      const message = `${queueSubject(declaration)} exists already, so ${quote(key)} has no effect.`;
      const hint = 'To manage it here, write its name and set "adopt".';
      this.context.report(codes['ignored-setting'], placeOf(settings, key), message, hint);
    }
  }
}

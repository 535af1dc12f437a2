import { codes } from '../../../diagnostics/codes';
import { nearest } from '../../../diagnostics/nearest';
import type { Position } from '../../../diagnostics/position';
import type { WrittenName } from '../../../documents/written';
import { resolveOwnership, type BuildContext } from '../../../model/legacy';
import { mergeSettings } from '../../../model/ownership';
import { layered, picked, placeOf } from '../../../shapes';
import { getOrAdd } from '../../../support/collections';
import { quote } from '../../../support/text';
import { looksLikeArnOrUrl, readArn } from '../../aws-common/arn';
import { awsCodes } from '../../aws-common/codes';
import { checkSplitAddresses, type Existing } from '../existing';
import { groupByFullName, isFifoName } from '../fifo';
import type { QueueMention, QueueSettings } from './mentions';

/** A queue while the documents are being related to one another. It becomes resources once all is known about it. */
export interface Queue {
  /** Its own name, or the ARN of one that exists. */
  readonly id: string;
  readonly name: string;
  readonly isFifo: boolean;
  readonly at: Position;
  readonly owner?: string;
  readonly existing?: Existing;
  settings: QueueSettings;
  readonly mentions: QueueMention[];
  redrive?: { readonly to: Queue; readonly at: Position; readonly maxReceiveCount?: number };
  /** A queue or a subscription sends its dead letters here. */
  holdsDeadLetters: boolean;
  /** No binding describes it and its messages soon mean nothing, so no house rule asks for dead letters. */
  readonly isTransient?: boolean;
}

export const subjectOf = ({ name }: Queue): string => `SQS queue ${quote(name)}`;

/** Every queue of the run, by whichever name a document uses for it. */
export class Queues {
  private readonly byId = new Map<string, Queue>();
  private readonly byWrittenName = new Map<string, Queue>();
  private readonly byMention = new Map<QueueMention, Queue>();
  private suggestionsLeft = 100;

  constructor(
    private readonly context: BuildContext,
    mentions: readonly QueueMention[],
  ) {
    const named = mentions.filter(({ existing }) => !existing);
    for (const [name, group] of groupByFullName(context, 'SQS queue', named)) {
      const { owner, settings, at } = resolveOwnership(context, 'SQS queue', name, group);
      const queue = {
        id: name,
        name,
        isFifo: isFifoName(name),
        at,
        owner,
        settings,
        mentions: group,
        holdsDeadLetters: false,
      };
      this.byId.set(name, queue);
      for (const mention of group) {
        this.byWrittenName.set(mention.name, queue);
        this.byMention.set(mention, queue);
      }
    }
    for (const mention of mentions) if (mention.existing) this.addExisting(mention, mention.existing);
    checkSplitAddresses(
      context,
      'SQS queue',
      mentions.filter(({ isDeadLetterQueue }) => !isDeadLetterQueue),
    );
  }

  get all(): Queue[] {
    return [...this.byId.values()];
  }

  of(mention: QueueMention): Queue {
    return this.byMention.get(mention) as Queue;
  }

  /** The queue that a name, ARN or URL means, or nothing after saying that there is none. */
  find({ text, at }: WrittenName): Queue | undefined {
    if (looksLikeArnOrUrl(text)) {
      const arn = readArn('queue', text, at, this.context.report);
      return arn && this.existing({ name: arn.resource, arn, at });
    }
    const queue = this.byWrittenName.get(text) ?? this.byId.get(text) ?? this.byId.get(`${text}.fifo`);
    if (queue) return queue;
    if (this.context.environment.settings.exclude?.platforms?.includes('sqs')) {
      const message = `The queue ${quote(text)} is on sqs, which is excluded, so what leads to it is left out.`;
      this.context.report(
        codes.excluded,
        at,
        message,
        'To provision it, change "exclude.platforms" in asyncapi-tf.yaml.',
      );
      return undefined;
    }
    const match = this.suggestionsLeft-- > 0 ? nearest(text, this.byWrittenName.keys()) : undefined;
    const otherwise = 'Declare it under "queues" in the sqs binding, or give the arn of one that exists.';
    const hint =
      match === undefined
        ? otherwise
        : `Did you mean ${quote(match)}? ${otherwise.replace('Declare', 'If not, declare')}`;
    this.context.report(awsCodes['unknown-queue'], at, `No document defines a queue ${quote(text)}.`, hint);
    return undefined;
  }

  private existing(existing: Existing): Queue {
    const { name, arn, at } = existing;
    const id = arn?.text ?? `existing ${name}`;
    const settings = layered<QueueSettings>(at);
    return getOrAdd(this.byId, id, () => ({
      id,
      name,
      isFifo: isFifoName(name),
      at,
      existing,
      settings,
      mentions: [],
      holdsDeadLetters: false,
    }));
  }

  private addExisting(mention: QueueMention, existing: Existing): void {
    const queue = this.existing(existing);
    queue.mentions.push(mention);
    this.byMention.set(mention, queue);
    const { settings = {} } = mention;
    // The key is needed for the application's policy.
    if (settings.kmsKey !== undefined)
      queue.settings = mergeSettings(this.context, subjectOf(queue), queue.at, [
        queue.settings,
        picked(settings, 'kmsKey'),
      ]);
    for (const key of Object.keys(settings).filter((name) => name !== 'fifoQueue' && name !== 'kmsKey')) {
      const message = `${subjectOf(queue)} exists already, so ${quote(key)} has no effect.`;
      this.context.report(
        codes['ignored-setting'],
        placeOf(settings, key),
        message,
        'To manage it here, write its name and set "adopt".',
      );
    }
  }
}

import type { Position } from '../../diagnostics/position';
import { claimsOwnership, type BuildContext, type Claim } from '../../model/legacy';
import type { NameRule } from '../../model/names';
import { getOrAdd, groupBy } from '../../support/collections';
import { quote } from '../../support/text';
import { awsCodes } from '../aws-common/codes';

export const isFifoName = (name: string): boolean => name.endsWith('.fifo');
export const withoutFifo = (name: string): string => name.replace(/\.fifo$/, '');
export const typeName = (isFifo: boolean): string => (isFifo ? 'FIFO' : 'standard');

const alphabet = 'letters, digits, _ and -';
export const topicNames: NameRule = {
  noun: 'SNS topic',
  illegal: /[^\w-]/u,
  maxLength: 256,
  alphabet,
  suffix: '.fifo',
};
export const queueNames: NameRule = { noun: 'SQS queue', illegal: /[^\w-]/u, maxLength: 80, alphabet, suffix: '.fifo' };

export interface Mention extends Claim<object> {
  /** With or without `.fifo`. */
  readonly name: string;
  /** What the binding says, and where. */
  readonly fifo?: { readonly value: boolean; readonly at: Position };
  /** The address of the channel on which it stands. */
  readonly address: string;
}

/** Gathers mentions under the full name of what they mean, which ends in `.fifo` exactly if that is FIFO. */
export function groupByFullName<M extends Mention>(
  context: BuildContext,
  noun: string,
  mentions: readonly M[],
): Map<string, M[]> {
  const byWritten = groupBy(mentions, ({ name }) => name);
  const groups = new Map<string, M[]>();
  for (const [name, group] of byWritten) {
    const asFifo = group.find(({ fifo }) => fifo?.value);
    const asStandard = group.find(({ fifo }) => fifo?.value === false)?.fifo;
    if (isFifoName(name) && asStandard && !asFifo) {
      const message = `${noun} ${quote(name)} is declared standard, but only a FIFO name may end in .fifo.`;
      context.report(awsCodes['fifo-mismatch'], asStandard.at, message, 'Make it FIFO, or drop the ending.');
    }
    if (asFifo && !isFifoName(name)) {
      const message = `${noun} ${quote(name)} is FIFO, so it is called ${quote(`${name}.fifo`)}.`;
      context.report(awsCodes['fifo-suffix'], asFifo.at, message, 'Write the ending, as clients must.');
    }
    // Without a word on its type, a name means the FIFO one if that is at its address, or if it would name nothing else.
    const fifoAddresses = new Set(byWritten.get(`${name}.fifo`)?.map(({ address }) => address));
    const isOwnedElsewhere = group.some((mention) => claimsOwnership(mention) && !fifoAddresses.has(mention.address));
    const meansFifo = asFifo !== undefined || (fifoAddresses.size > 0 && !asStandard && !isOwnedElsewhere);
    const full = getOrAdd(groups, meansFifo && !isFifoName(name) ? `${name}.fifo` : name, () => []);
    for (const mention of group) full.push(mention);
  }
  return groups;
}

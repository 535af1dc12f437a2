import { codes } from '../diagnostics/codes';
import type { Position } from '../diagnostics/position';
import type { Channel } from '../documents/model';
import type { WrittenName } from '../documents/written';
import { groupBy, sortedUnique } from '../support/collections';
import { listed, quote, shortHash } from '../support/text';
import type { ModelContext } from './context';

export interface NameRule {
  /** Such as `SQS queue`. */
  readonly noun: string;
  /** Matches one character that no name may hold. */
  readonly illegal: RegExp;
  /** In bytes, with the prefix. */
  readonly maxLength: number;
  /** What a legal name is made of, such as `letters, digits, _ and -`. */
  readonly alphabet: string;
  /** An ending that is legal although its characters are not, such as `.fifo`. */
  readonly suffix?: string;
  /** Any further reason to refuse a name, as a clause such as `starts with "goog"`. */
  problem?(name: string): string | undefined;
  /** Makes a derived name pass `problem`. */
  mend?(name: string): string;
  /** The bindings by which a channel gives this name. */
  bindingFor?(name: string): string;
}

const stemOf = (name: string, { suffix }: NameRule): string =>
  suffix && name.endsWith(suffix) ? name.slice(0, -suffix.length) : name;

/**
 * The one rule for deriving a name: each run of illegal characters becomes one dash, or nothing at either end.
 * What is then too long is cut, and ends in a hash of the address. Names are users' data: never change this.
 */
export function deriveName(address: string, rule: NameRule): string {
  const stem = stemOf(address, rule);
  const suffix = address.slice(stem.length);
  const legal = stem.split(rule.illegal).filter(Boolean).join('-');
  const mended = rule.mend?.(legal) ?? legal;
  const room = rule.maxLength - suffix.length;
  if (Buffer.byteLength(mended) <= room) return mended + suffix;
  const cut = Buffer.from(mended)
    .subarray(0, room - 9)
    .toString()
    .replace(/\ufffd+$/, '');
  return `${cut}-${shortHash(address)}${suffix}`;
}

/** The name with the environment's prefix. Reports it if the platform would refuse it. */
export function checkedName(context: ModelContext, rule: NameRule, name: string, at: Position): string {
  const physical = context.environment.physicalName(name);
  const illegal = rule.illegal.exec(stemOf(physical, rule))?.[0];
  const length = Buffer.byteLength(physical);
  const problem =
    stemOf(name, rule) === ''
      ? 'is empty'
      : illegal !== undefined
        ? `holds ${quote(illegal)}`
        : length > rule.maxLength
          ? `is ${length} bytes long`
          : rule.problem?.(physical);
  if (problem !== undefined) {
    const hint = `Give it a name in the binding that has at most ${rule.maxLength} characters${physical === name ? '' : ', including namePrefix'}. You can use ${rule.alphabet}.`;
    context.report(codes['illegal-name'], at, `The ${rule.noun} name ${quote(physical)} ${problem}.`, hint);
  }
  return physical;
}

export interface Named {
  readonly name: string;
  readonly at: Position;
  /** The address that it was derived from. */
  readonly derivedFrom?: string;
  readonly chosen: ReadonlyMap<string, string>;
}

/** Names the resources of channels on one protocol. */
export class ChannelNames {
  private readonly byAddress: Map<string, Channel[]>;

  constructor(
    private readonly context: ModelContext,
    private readonly rule: NameRule,
    channels: readonly Channel[],
    /** The name that a channel's binding gives. */
    private readonly written: (channel: Channel) => WrittenName | undefined,
  ) {
    const naming = channels.filter((channel) => !channel.isDynamic && written(channel));
    this.byAddress = groupBy(naming, (channel) => channel.address);
  }

  /**
   * The name in the binding; else the one that other documents give the same address; else one derived from the
   * address. Several for `enum` parameters, and none after a diagnostic.
   */
  of(channel: Channel): Named[] {
    const { context, rule } = this;
    context.accountedFor.add(channel);
    const own = this.written(channel);
    if (own) return this.expand(channel, own);
    if (channel.isDynamic) {
      context.explain(
        channel,
        `gets its address at run time, so no ${rule.noun} is created`,
        'Give it an address if it has a fixed one.',
      );
      return [];
    }
    const others = this.byAddress.get(channel.address) ?? [];
    const shared = sortedUnique(others.flatMap((other) => this.written(other)?.text ?? []));
    if (shared.length > 1) {
      const message = `The address ${quote(channel.address)} could mean the ${rule.noun} ${listed(shared.map(quote))}.`;
      const related = others
        .slice(0, 5)
        .map((other) => ({ at: this.written(other)?.at ?? other.at, message: 'It is named here.' }));
      context.report(
        codes['conflicting-settings'],
        channel.addressAt,
        message,
        "Name the one that is meant in this channel's binding.",
        { related },
      );
      return [];
    }
    if (shared[0] !== undefined) return this.expand(channel, { text: shared[0], at: channel.addressAt });
    return this.expand(channel, { text: channel.address, at: channel.addressAt }).map((named) => {
      const name = deriveName(named.name, rule);
      if (name !== named.name) {
        const message = `${quote(named.name)} is not a valid ${rule.noun} name, so it is called ${quote(name)}.`;
        context.report(
          codes['derived-name'],
          named.at,
          message,
          rule.bindingFor
            ? `To confirm this name or choose another, give the channel bindings: ${rule.bindingFor(name)}.`
            : 'To choose the name, write it in the binding.',
        );
      }
      return { ...named, name, derivedFrom: named.name };
    });
  }

  private expand(channel: Channel, { text, at }: WrittenName): Named[] {
    return this.context.parameters.expand(channel, text, at).map(({ text: name, chosen }) => ({ name, at, chosen }));
  }
}

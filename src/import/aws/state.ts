import { parseArn, type Arn } from '../../platforms/aws-common/arn';
import { groupBy, isDefined, own, sortedBy } from '../../support/collections';
import { objectOf } from '../../support/json';
import { listed, quote } from '../../support/text';
import type { Draft } from '../draft';
import type { StateRow } from '../state';
import { queueArguments, subscriptionArguments, textIn, topicArguments, type ArgumentNames } from './attributes';
import { isTogether, withoutEmpty, type Attributes, type Inventory } from './inventory';
import type { Subscription, TopicOrQueue } from './inventory';

/** The resources that set one attribute of a topic or queue. Theirs is newer than the copy in that one's own row. */
const parts: Readonly<Record<string, string>> = {
  aws_sns_topic_policy: 'Policy',
  aws_sqs_queue_policy: 'Policy',
  aws_sqs_queue_redrive_policy: 'RedrivePolicy',
  aws_sqs_queue_redrive_allow_policy: 'RedriveAllowPolicy',
};

const stays = 'It stays in the old configuration.';

function attributesOf({ values }: StateRow, names: ArgumentNames): Attributes {
  const entries = Object.entries(names).map(([attribute, name]) => {
    const value = values[name];
    // The provider stores 0 for a number that SNS does not have.
    const isUnset = typeof value === 'object' || (value === 0 && /^signature|sample_rate$/.test(name));
    return [attribute, isUnset ? undefined : value?.toString()] as const;
  });
  return withoutEmpty(Object.fromEntries(entries));
}

class StateInventory {
  readonly leftOut: Draft['unexpressed'][number][] = [];
  private readonly unclaimedParts: Map<string, StateRow[]>;

  constructor(private readonly rows: readonly StateRow[]) {
    this.unclaimedParts = groupBy(
      rows.filter(({ type }) => own(parts, type)),
      ({ values }) => textIn(values.queue_url ?? values.arn) ?? '',
    );
  }

  leave({ address }: StateRow, reason: string, name?: string): undefined {
    this.leftOut.push({ subject: address, reason: `${reason} ${stays}`, name });
    return undefined;
  }

  private isReadable(row: StateRow, needed: readonly string[], name?: string): boolean {
    const withheld = row.withheld.filter((argument) => needed.includes(argument));
    if (withheld.length > 0)
      this.leave(row, `The state marks ${listed(withheld.map(quote), 'and')} as sensitive.`, name);
    return withheld.length === 0;
  }

  topicsOrQueues(type: string, names: ArgumentNames): TopicOrQueue[] {
    const rows = this.rows.filter((row) => row.type === type);
    // Two resources can have created the same one.
    const byArn = groupBy(rows, ({ values, address }) => values.arn ?? address);
    return [...byArn.values()].map((same) => this.topicOrQueue(same, names)).filter(isDefined);
  }

  private topicOrQueue(same: readonly StateRow[], names: ArgumentNames): TopicOrQueue | undefined {
    const row = same[0] as StateRow;
    const { values } = row;
    const arn = parseArn(textIn(values.arn) ?? '');
    const needed = ['name', 'tags', 'tags_all', ...Object.values(names)];
    if (!arn) return this.leave(row, 'The state has no ARN for it.');
    if (!same.every((each) => this.isReadable(each, needed, arn.resource))) return undefined;
    const key = textIn(values.url ?? values.id) ?? arn.text;
    const attributes = { ...attributesOf(row, names) };
    const addresses = same.map(({ address }) => address);
    for (const part of this.unclaimedParts.get(key) ?? []) {
      const attribute = parts[part.type] as string;
      attributes[attribute] = attributesOf(part, names)[attribute];
      if (this.isReadable(part, needed, arn.resource)) addresses.push(part.address);
    }
    this.unclaimedParts.delete(key);
    // With the provider's default tags.
    const tags = { ...objectOf(values.tags), ...objectOf(values.tags_all) } as Record<string, string>;
    return { arn, attributes, tags, addresses };
  }

  subscription(row: StateRow): Subscription | undefined {
    const { values, address } = row;
    const topic = parseArn(textIn(values.topic_arn) ?? '');
    const needed = ['topic_arn', 'protocol', 'endpoint', ...Object.values(subscriptionArguments)];
    if (!this.isReadable(row, needed, topic?.resource)) return undefined;
    if (!topic) return this.leave(row, 'The state has no ARN for its topic.');
    return {
      arn: values.pending_confirmation ? undefined : parseArn(textIn(values.arn ?? values.id) ?? '')?.text,
      topic,
      protocol: textIn(values.protocol) ?? '',
      endpoint: textIn(values.endpoint) ?? '',
      owner: textIn(values.owner_id) || undefined,
      attributes: attributesOf(row, subscriptionArguments),
      address,
    };
  }

  leaveTheRest(): void {
    for (const row of [...this.unclaimedParts.values()].flat())
      this.leave(row, 'Its topic or queue is not imported from this state.');
    for (const row of this.rows.filter(({ type }) => type === 'aws_sns_topic_data_protection_policy'))
      this.leave(
        row,
        'Documents cannot say a data protection policy.',
        parseArn(textIn(row.values.arn) ?? '')?.resource,
      );
  }
}

/** The account and region with most of the selected names, since one configuration is for one of each. */
function homeOf(all: readonly TopicOrQueue[], selects: (name: string) => boolean): Arn | undefined {
  const selected = all.filter(({ arn }) => selects(arn.resource));
  const places = groupBy(selected.length > 0 ? selected : all, ({ arn }) => `${arn.account} ${arn.region}`);
  const groups = sortedBy(places, ([place]) => place).map(([, group]) => group);
  return groups.sort((left, right) => right.length - left.length)[0]?.[0]?.arn;
}

export function inventoryOfState(rows: readonly StateRow[], selects: (name: string) => boolean): Inventory {
  const state = new StateInventory(rows);
  const topics = state.topicsOrQueues('aws_sns_topic', topicArguments);
  const queues = state.topicsOrQueues('aws_sqs_queue', queueArguments);
  const subscriptions = rows
    .filter(({ type }) => type === 'aws_sns_topic_subscription')
    .flatMap((row) => state.subscription(row) ?? []);
  state.leaveTheRest();
  const home = homeOf([...topics, ...queues], selects) as Arn;
  const isAtHome = ({ arn, addresses = [] }: TopicOrQueue): boolean => {
    if (isTogether(arn, home)) return true;
    const reason = `It is in the account ${arn.account} in ${arn.region}, and this import is for ${home.account} in ${home.region}. Import it into another folder, with --only.`;
    state.leftOut.push({ subject: addresses[0] ?? arn.text, reason, name: arn.resource });
    return false;
  };
  return { topics: topics.filter(isAtHome), queues: queues.filter(isAtHome), subscriptions, leftOut: state.leftOut };
}

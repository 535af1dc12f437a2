import { defaultVhost, type ScopedName } from '../../platforms/rabbitmq/names';
import { isDefined, own } from '../../support/collections';
import { isJsonObject, itemsIn, objectOf, type Json, type JsonObject } from '../../support/json';
import { counted, quote } from '../../support/text';
import type { Unexpressed } from '../draft';
import type { Binding, Exchange, Inventory, Policy, Queue } from './inventory';
import { named, staysAsItIs } from './subjects';

/** An entry that RabbitMQ would not load either, or that could mean two things. */
export class InvalidDefinition extends Error {}

/** RabbitMQ takes only numbers for these, with `x-` as arguments and without it in a policy. */
const numeric =
  /^(x-)?(message-ttl|expires|max-(length|length-bytes|priority|in-memory-\w+)|delivery-limit|consumer-timeout|queue-version|(quorum-)?(initial|target)-(group|cluster)-size|stream-(max-segment|filter)-size-bytes|ha-(params|sync-batch-size))$/;

const flagIn = (value: Json | undefined): boolean | undefined =>
  own({ true: true, false: false }, String(value).trim().toLowerCase());

const numberIn = (value: Json | undefined): number | undefined =>
  typeof value !== 'object' && /^\s*[-+]?\d+(\.0+)?\s*$/.test(String(value)) ? Number(value) : undefined;

/** One entry of a list. Its messages name fields and never quote a value, which could be a secret. */
class Entry {
  private readonly fields: JsonObject;

  constructor(
    value: Json,
    private readonly place: string,
    private readonly impliedVhost: () => string,
  ) {
    if (!isJsonObject(value)) throw new InvalidDefinition(`${place} is not an object.`);
    this.fields = value;
  }

  /** In the export's spelling, or in that of a client library: `auto_delete`, `auto-delete` or `autoDelete`. */
  get(key: string): Json | undefined {
    const fold = (word: string): string => word.replace(/[-_]/g, '').toLowerCase();
    const spelt = Object.hasOwn(this.fields, key)
      ? key
      : Object.keys(this.fields).find((each) => fold(each) === fold(key));
    return own(this.fields, spelt ?? key) ?? undefined;
  }

  refuse(key: string, expected: string): never {
    const name = this.get('name');
    const subject = typeof name === 'string' ? `${this.place}, ${quote(name)},` : this.place;
    throw new InvalidDefinition(`${subject} needs ${expected} as its ${quote(key)}.`);
  }

  text(key: string, otherwise?: string): string {
    const value = this.get(key) ?? otherwise;
    return typeof value === 'string' || Number.isSafeInteger(value) ? String(value) : this.refuse(key, 'text');
  }

  word(key: string, otherwise?: string): string {
    return this.text(key, otherwise).trim().toLowerCase();
  }

  flag(key: string, otherwise: boolean): boolean {
    return flagIn(this.get(key) ?? otherwise) ?? this.refuse(key, 'true or false');
  }

  /** Older brokers export an empty one as a list. */
  table(key: string): JsonObject {
    const value = this.get(key) ?? {};
    return isJsonObject(value)
      ? value
      : Array.isArray(value) && value.length === 0
        ? {}
        : this.refuse(key, 'an object');
  }

  /** A table whose keys RabbitMQ knows, with the types that it demands. */
  settings(key: string): JsonObject {
    const typed = Object.entries(this.table(key)).map(([name, value]): [string, Json | undefined] => {
      if (value === null) return [name, undefined];
      if (name === 'x-single-active-consumer') return [name, flagIn(value) ?? this.refuse(name, 'true or false')];
      if (!numeric.test(name) || typeof value === 'number') return [name, value];
      return [name, numberIn(value) ?? (name === 'ha-params' ? value : this.refuse(name, 'a whole number'))];
    });
    return Object.fromEntries(typed.filter(([, value]) => value !== undefined));
  }

  get scope(): { vhost: string; address?: string } {
    const address = this.get('terraform address') as string | undefined;
    return { vhost: this.get('vhost') === undefined ? this.impliedVhost() : this.text('vhost'), address };
  }

  get declared(): Omit<Queue, 'kind' | 'type' | 'exclusive'> {
    return {
      ...this.scope,
      name: this.text('name'),
      durable: this.flag('durable', true),
      autoDelete: this.flag('auto_delete', false),
      arguments: this.settings('arguments'),
    };
  }
}

/** `defaultType` gives the type of a queue that has none, and that could be of any. */
function queueOf(entry: Entry, defaultType: (queue: ScopedName) => string): Queue {
  const { declared } = entry;
  const { 'x-queue-type': argument, ...rest } = declared.arguments;
  const exclusive = entry.flag('exclusive', false);
  const written = typeof argument === 'string' ? argument : entry.word('type', '');
  const canBeReplicated = declared.durable && !declared.autoDelete && !exclusive;
  // Some releases write "undefined" for a classic queue, and some the name of a module.
  const type = (written || (canBeReplicated ? defaultType(declared) : 'classic'))
    .replace(/^rabbit_(\w+)_queue$/, '$1')
    .replace(/^undefined$/, 'classic');
  return { ...declared, kind: 'queue', type, exclusive, arguments: rest };
}

const exchangeOf = (entry: Entry): Exchange => ({
  ...entry.declared,
  kind: 'exchange',
  type: entry.word('type'),
  internal: entry.flag('internal', false),
});

function bindingOf(entry: Entry, kindsOf: (vhost: string, name: string) => string[]): Binding {
  const { scope } = entry;
  const destination = entry.text('destination');
  const kinds = entry.get('destination_type') === undefined ? kindsOf(scope.vhost, destination) : [];
  const kind = entry.word('destination_type', kinds.length === 1 ? kinds[0] : '');
  if (kind !== 'queue' && kind !== 'exchange') entry.refuse('destination_type', '"queue" or "exchange"');
  return {
    ...scope,
    source: entry.text('source'),
    destination,
    destinationKind: kind,
    routingKey: entry.text('routing_key', ''),
    arguments: entry.table('arguments'),
  };
}

const policyOf = (entry: Entry): Policy => ({
  ...entry.scope,
  name: entry.text('name'),
  pattern: entry.text('pattern'),
  applyTo: entry.word('apply-to', 'all'),
  priority: numberIn(entry.get('priority') ?? 0) ?? entry.refuse('priority', 'a whole number'),
  definition: entry.settings('definition'),
});

const lists = ['vhosts', 'exchanges', 'queues', 'bindings', 'policies'];

const isExported = (json: JsonObject): boolean => 'rabbit_version' in json || 'rabbitmq_version' in json;

export const isDefinitions = (json: Json | undefined): json is JsonObject =>
  isJsonObject(json) && !('asyncapi' in json) && (isExported(json) || lists.some((key) => Array.isArray(json[key])));

/** What is the operators' to keep. Only kinds and names are told, since the values hold passwords. */
function administration(json: JsonObject, parameters: readonly Entry[]): Unexpressed[] {
  const access = Object.entries({ users: 'user', permissions: 'permission', topic_permissions: 'topic permission' })
    .filter(([key]) => itemsIn(json[key]).length > 0)
    .map(([key, noun]) => counted(itemsIn(json[key]).length, noun));
  const reason = 'Access is never imported, and stays as it is.';
  return [
    ...(access.length > 0 ? [{ subject: access.join(', '), reason }] : []),
    ...parameters.map((entry) => ({
      subject: named(entry.text('component', 'parameter').replace(/[-_]/g, ' '), {
        ...entry.scope,
        name: entry.text('name', ''),
      }),
      reason: staysAsItIs,
    })),
  ];
}

export interface VhostChoice {
  /** Only this one is read. It is also that of the entries which name none. */
  readonly only?: string;
  /** Told when nothing says where an entry is, and `/` is taken. */
  readonly onAssumed?: () => void;
}

/** Reads the format of a definitions file, which is also that of the management API's lists. */
export function readDefinitions(json: JsonObject, { only, onAssumed }: VhostChoice): Inventory {
  const entries = (key: string, implied: () => string): Entry[] => {
    const list = json[key] ?? [];
    if (!Array.isArray(list)) throw new InvalidDefinition(`${quote(key)} is not a list.`);
    return itemsIn(list).map((value, index) => new Entry(value, `Entry ${index + 1} of ${quote(key)}`, implied));
  };
  const listed = entries('vhosts', () => defaultVhost);
  const original = typeof json.original_vhost_name === 'string' ? json.original_vhost_name : undefined;
  const implied = only ?? original ?? (listed.length === 1 ? listed[0]?.text('name') : undefined);
  const chosen = (key: string): Entry[] =>
    entries(key, () => implied ?? (onAssumed?.(), defaultVhost)).filter(
      ({ scope }) => only === undefined || scope.vhost === only,
    );

  const assumed: (Unexpressed & { name: string })[] = [];
  const defaultType = (queue: ScopedName): string => {
    const vhost = listed.find((entry) => entry.text('name') === queue.vhost);
    const type =
      vhost?.get('default_queue_type') ?? objectOf(vhost?.get('metadata') ?? json.metadata).default_queue_type;
    if (type !== 'quorum' && type !== 'stream') return 'classic';
    // A broker gives the default to what it loads, and exports the type of each queue that got it.
    const taken = isExported(json) ? 'classic' : type;
    const reason = `It has no type, and the default of its virtual host is ${type}. It is taken for a ${taken} queue. The management API would tell.`;
    assumed.push({ name: queue.name, subject: named('queue', queue), reason });
    return taken;
  };
  const queues = chosen('queues').map((entry) => queueOf(entry, defaultType));
  const exchanges = chosen('exchanges').map(exchangeOf);
  const kindsOf = (vhost: string, name: string): string[] =>
    [queues, exchanges]
      .map((all) => all.find((each) => each.vhost === vhost && each.name === name)?.kind)
      .filter(isDefined);
  return {
    vhosts: listed
      .map((entry) => ({ ...entry.scope, vhost: entry.text('name') }))
      .filter(({ vhost }) => only === undefined || vhost === only),
    queues,
    exchanges,
    bindings: chosen('bindings').map((entry) => bindingOf(entry, kindsOf)),
    policies: chosen('policies').map(policyOf),
    unexpressed: [...assumed, ...administration(json, chosen('parameters'))],
  };
}

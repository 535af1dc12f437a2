import { document, type ChannelSketch } from '../../support';

/** Everything has an `id` that outlives its name, so that a message can be recognized after any edit. */
export interface Named {
  id: string;
  name: string;
}

export interface Field extends Named {
  /** Where there is one without a name, the field is optional. */
  values: { id: string; name?: string }[];
  /** It has become optional, so that any message which had it may come without it. */
  mayLack?: boolean;
}

export interface Source extends Named {
  kind: 'topic' | 'direct' | 'fanout' | 'headers' | 'attributes' | 'body';
  owner: Named;
}

/** On a topic or direct exchange its one field is a parameter of its key. Elsewhere fields are headers, or in the body. */
export interface MessageType extends Named {
  sender: Named;
  source: Source;
  key: string;
  fields: Field[];
  /** Its schema forbids the fields that it does not declare. */
  isClosed: boolean;
}

export interface Condition {
  field: string;
  operator: 'is' | 'prefix' | 'anything-but' | 'present' | 'absent';
  values: string[];
}

export interface Subscription {
  source: Source;
  keys: string[];
  conditions: Condition[];
  match: 'all' | 'any';
}

export interface Queue extends Named {
  owner: Named;
  readers: Named[];
  subscriptions: Subscription[];
}

export interface System {
  platform: 'rabbitmq' | 'aws';
  sources: Source[];
  types: MessageType[];
  queues: Queue[];
}

export const words = ['red', 'rose', 'blue', 'black', 'green'];
export const fieldNames = ['kind', 'size', 'zone'];
const [nouns, verbs] = [
  ['car', 'ship'],
  ['came', 'left', 'sank'],
];

export const isKeyed = ({ kind }: Source) => kind === 'topic' || kind === 'direct';

/** Seeded choices, and the parts of a system that are made of them. */
export class Dice {
  private made = 0;

  constructor(private state: number) {}

  /** Mulberry32. */
  next() {
    let bits = (this.state += 0x6d2b79f5);
    bits = Math.imul(bits ^ (bits >>> 15), bits | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  }

  chance = (share: number) => this.next() < share;
  pick = <T>(items: readonly T[]) => items[Math.floor(this.next() * items.length)]!;

  some<T>(items: readonly T[], least: number, most: number) {
    const count = least + Math.floor(this.next() * (most - least + 1));
    const shuffled = items.map((item) => ({ item, place: this.next() })).sort((a, b) => a.place - b.place);
    return shuffled.slice(0, count).map(({ item }) => item);
  }

  named(prefix: string, name = `${prefix}${this.made}`): Named {
    return { id: `${prefix}${this.made++}`, name };
  }

  key = () => `${this.pick(nouns)}.${this.pick(verbs)}`;

  type(source: Source, sender = source.owner): MessageType {
    const names = isKeyed(source) ? this.some(['colour'], 0, 1) : this.some(fieldNames.slice(0, 2), 1, 2);
    const fields = names.map((name): Field => {
      const values: Field['values'] = this.some(words, 1, 3).map((word) => this.named('v', word));
      if (!isKeyed(source) && this.chance(0.15)) values.push({ id: this.named('v').id });
      return { ...this.named('f', name), values };
    });
    return { ...this.named('type'), sender, source, key: this.key(), fields, isClosed: this.chance(0.5) };
  }

  /** Mostly one that fits something which is sent. */
  bindingKey(source: Source, types: MessageType[]) {
    const sent = types.filter((type) => type.source === source);
    const type = sent.length > 0 && this.chance(0.8) ? this.pick(sent) : this.type(source);
    const levels = [...type.key.split('.'), ...type.fields.map(({ values }) => this.pick(values).name!)];
    if (source.kind === 'direct') return levels.join('.');
    const loosened = levels.map((level) => (this.chance(0.3) ? '*' : level));
    return (this.chance(0.2) ? [loosened[0], '#'] : loosened).join('.');
  }

  condition(source: Source, field: string, types: MessageType[]): Condition {
    const fields = types.filter((type) => type.source === source).flatMap((type) => type.fields);
    const sent = fields
      .filter(({ name }) => name === field)
      .flatMap(({ values }) => values.flatMap((v) => v.name ?? []));
    const pool = [...new Set([...sent, this.pick(words)])];
    if (source.kind === 'headers') return { field, operator: 'is', values: [this.pick(pool)] };
    const operator = this.pick(['is', 'is', 'is', 'is', 'prefix', 'anything-but', 'present', 'absent'] as const);
    return { field, operator, values: this.some(pool, 1, operator === 'prefix' ? 1 : 3) };
  }

  subscription(source: Source, types: MessageType[]): Subscription {
    const keys = isKeyed(source) ? this.some([0, 1, 2], 1, 3).map(() => this.bindingKey(source, types)) : [];
    const isFiltered = source.kind === 'headers' || (!isKeyed(source) && source.kind !== 'fanout' && this.chance(0.8));
    const declared = types.flatMap((type) => (type.source === source ? type.fields.map(({ name }) => name) : []));
    const names = declared.length > 0 && this.chance(0.9) ? [...new Set(declared)] : fieldNames;
    const fields = isFiltered ? this.some(names, 1, this.chance(0.3) ? 2 : 1) : [];
    const conditions = fields.map((field) => this.condition(source, field, types));
    return { source, keys: [...new Set(keys)], conditions, match: this.pick(['all', 'any'] as const) };
  }

  queue({ sources, types }: System): Queue {
    const owner = this.named('reader');
    const subscriptions = this.some(sources, 1, 2).map((source) => this.subscription(source, types));
    return { ...this.named('queue'), owner, readers: [owner], subscriptions };
  }

  system(platform: System['platform']): System {
    const kinds: Source['kind'][] =
      platform === 'aws' ? ['attributes', 'attributes', 'body'] : ['topic', 'topic', 'direct', 'headers', 'fanout'];
    const sources = [0, 1].map(() => ({
      ...this.named('source'),
      kind: this.pick(kinds),
      owner: this.named('sender'),
    }));
    const types = sources.flatMap((source) => this.some([0, 1], 1, 2).map(() => this.type(source)));
    const system: System = { platform, sources, types, queues: [] };
    system.queues = this.some([0, 1, 2], 2, 3).map(() => this.queue(system));
    if (this.chance(0.15)) system.queues[0]!.readers.push(this.named('reader'));
    return system;
  }
}

function schemaOf(fields: Field[], isClosed = false) {
  const isRequired = ({ values, mayLack }: Field) => !mayLack && values.every(({ name }) => name !== undefined);
  const properties = fields.map(({ name, values }) => [
    name,
    { type: 'string', enum: values.flatMap((v) => v.name ?? []) },
  ]);
  return {
    type: 'object',
    ...(isClosed && { additionalProperties: false }),
    required: ['id', ...fields.filter(isRequired).map(({ name }) => name)],
    properties: { id: { type: 'string' }, ...Object.fromEntries(properties) },
  };
}

function messageOf({ source, fields, isClosed }: MessageType) {
  if (isKeyed(source)) return { payload: schemaOf([]) };
  return source.kind === 'body'
    ? { payload: schemaOf(fields, isClosed) }
    : { headers: schemaOf(fields, isClosed), payload: schemaOf([]) };
}

function policyOf({ conditions }: Subscription) {
  const written = ({ operator, values }: Condition) =>
    ({
      is: values,
      prefix: [{ prefix: values[0]!.slice(0, 1) }],
      'anything-but': [{ 'anything-but': values }],
      present: [{ exists: true }],
      absent: [{ exists: false }],
    })[operator];
  return Object.fromEntries(conditions.map((condition) => [condition.field, written(condition)]));
}

type Add = (application: Named, key: string, sketch: ChannelSketch) => void;

function sketchRabbitMq({ sources, types, queues }: System, add: Add) {
  const on = ({ name, kind }: Source) => ({ amqp: { is: 'routingKey', exchange: { name, type: kind } } });
  for (const source of sources) add(source.owner, source.id, { bindings: on(source) });
  for (const type of types) {
    const [field] = isKeyed(type.source) ? type.fields : [];
    add(type.sender, type.id, {
      address: field ? `${type.key}.{${field.name}}` : type.key,
      ...(field && { parameters: { [field.name]: { enum: field.values.map(({ name }) => name) } } }),
      bindings: on(type.source),
      messages: { [type.name]: messageOf(type) },
      send: true,
    });
  }
  for (const { id, name, owner, readers, subscriptions } of queues) {
    const bindings = subscriptions.map(({ source, keys, conditions, match }) => ({
      exchange: source.name,
      ...(keys.length > 0 && { routingKeys: keys }),
      ...(conditions.length > 0 && {
        headers: Object.fromEntries(conditions.map(({ field, values }) => [field, values[0]])),
        match,
      }),
    }));
    const queue = { name, 'x-infra': { owned: true, ...(bindings.length > 0 && { bindings }) } };
    const receive = readers.includes(owner) || undefined;
    add(owner, id, { address: name, bindings: { amqp: { is: 'queue', queue } }, receive });
    for (const reader of readers.filter((one) => one !== owner))
      add(reader, id, { address: name, bindings: { amqp: { is: 'queue' } }, receive: true });
  }
}

function sketchAws({ sources, types, queues }: System, add: Add) {
  for (const source of sources) {
    const sent = types.filter((type) => type.source === source);
    for (const sender of new Set([source.owner, ...sent.map((type) => type.sender)])) {
      const messages = sent.filter((type) => type.sender === sender).map((type) => [type.name, messageOf(type)]);
      add(sender, source.id, {
        address: source.name,
        bindings: { sns: sender === source.owner ? { name: source.name, 'x-infra': { owned: true } } : {} },
        ...(messages.length > 0 && { messages: Object.fromEntries(messages), send: true }),
      });
    }
  }
  for (const { id, name, owner, readers, subscriptions } of queues) {
    add(owner, id, { address: name, bindings: { sqs: { queue: { name } } }, receive: true });
    for (const subscription of subscriptions) {
      const { source, conditions } = subscription;
      const filter = conditions.length > 0 && {
        filterPolicy: policyOf(subscription),
        filterPolicyScope: source.kind === 'body' ? 'MessageBody' : 'MessageAttributes',
      };
      const consumers = [{ protocol: 'sqs', endpoint: { name }, rawMessageDelivery: true, ...filter }];
      add(owner, source.id, { address: source.name, receive: { sns: { consumers } } });
    }
    for (const reader of readers.filter((one) => one !== owner))
      add(reader, id, { address: name, bindings: { sqs: {} }, receive: true });
  }
}

/** One document for each application. */
export function documentsOf(system: System) {
  const applications = new Map<Named, Record<string, ChannelSketch>>();
  const add: Add = (application, key, sketch) =>
    applications.set(application, { ...applications.get(application), [key]: sketch });
  (system.platform === 'aws' ? sketchAws : sketchRabbitMq)(system, add);
  return Object.fromEntries(
    [...applications].map(([{ id, name }, sketches]) => [`${id}.json`, document(name, sketches)]),
  );
}

export interface Sent {
  /** Its type and values, by their ids. */
  identity: string;
  type: MessageType;
  key: string;
  fields: Record<string, string>;
}

/** One message for each type and each combination of its values. */
export function messagesOf({ types }: System): Sent[] {
  return types.flatMap((type) =>
    type.fields.reduce<Sent[]>(
      (messages, field) =>
        messages.flatMap((message) =>
          field.values.flatMap(({ id, name }) => {
            const without = { ...message, identity: `${message.identity} ${id}` };
            if (name === undefined) return [without];
            if (isKeyed(type.source)) return [{ ...without, key: `${message.key}.${name}` }];
            return [
              { ...without, fields: { ...message.fields, [field.name]: name } },
              ...(field.mayLack ? [without] : []),
            ];
          }),
        ),
      [{ identity: type.id, type, key: type.key, fields: {} }],
    ),
  );
}

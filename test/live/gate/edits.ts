import { fieldNames, isKeyed, words, type Dice, type Field, type System } from './systems';

/** Changes the system in place. It may find nothing to change. */
type Edit = (system: System, dice: Dice) => unknown;

const without = <T>(items: T[], item: T) => void items.splice(items.indexOf(item), 1);
const unusedIn = ({ values }: Field) => words.filter((word) => !values.some(({ name }) => name === word));
const namedIn = ({ values }: Field) => values.filter(({ name }) => name !== undefined);

/** An edit of one of the things that `among` finds. */
const ofOne =
  <T>(among: (system: System) => T[], change: (item: T, dice: Dice, system: System) => unknown): Edit =>
  (system, dice) => {
    const items = among(system);
    if (items.length > 0) change(dice.pick(items), dice, system);
  };

const types = (system: System) => system.types;
const queues = (system: System) => system.queues;
const fields = (system: System) => system.types.flatMap((type) => type.fields.map((field) => ({ type, field })));
const headers = (system: System) => fields(system).filter(({ type }) => !isKeyed(type.source));
const subscriptions = (system: System) => system.queues.flatMap((queue) => queue.subscriptions);
const keyed = (system: System) => subscriptions(system).filter(({ source }) => isKeyed(source));
const lists = (system: System) =>
  subscriptions(system).flatMap(({ source, conditions }) =>
    source.kind === 'headers' ? [] : conditions.filter(({ operator }) => ['is', 'anything-but'].includes(operator)),
  );

export const edits: Record<string, Edit> = {
  'a sender adds a value': ofOne(fields, ({ field }, dice) =>
    field.values.push(dice.named('v', dice.pick(unusedIn(field)))),
  ),
  'a sender drops a value': ofOne(
    (system) => fields(system).filter(({ field }) => namedIn(field).length > 1),
    ({ field }, dice) => without(field.values, dice.pick(namedIn(field))),
  ),
  'a sender renames a value': ofOne(fields, ({ field }, dice) => {
    dice.pick(namedIn(field)).name = dice.pick(unusedIn(field));
  }),
  'a sender renames a field or parameter': ofOne(fields, ({ type, field }, dice) => {
    field.name = dice.pick(fieldNames.filter((name) => !type.fields.some((other) => other.name === name)));
  }),
  'a sender makes a field optional': ofOne(
    (system) => headers(system).filter(({ field }) => namedIn(field).length === field.values.length),
    ({ field }) => (field.mayLack = true),
  ),
  'a sender changes a key': ofOne(types, (type, dice, { platform }) => {
    if (platform === 'rabbitmq') type.key = dice.chance(0.3) ? `${type.key}.v2` : dice.key();
  }),
  'a sender adds a type': (system, dice) => system.types.push(dice.type(dice.pick(system.sources))),
  'a sender drops a type': ofOne(types, (type, _, system) => without(system.types, type)),
  'a sender renames a type': ofOne(types, (type) => (type.name += 'x')),
  'a sender moves a type': ofOne(types, (type, _, { sources }) => {
    type.source = sources.find((other) => other !== type.source && other.kind === type.source.kind) ?? type.source;
  }),
  'another application takes over a type': ofOne(types, (type, dice) => (type.sender = dice.named('sender'))),
  'a sender is renamed': ofOne(types, ({ sender }) => (sender.name += 'x')),
  'a topic is renamed everywhere': ({ sources }, dice) => (dice.pick(sources).name += 'x'),
  'a topic is added': (system, dice) => {
    const source = { ...dice.pick(system.sources), ...dice.named('source') };
    system.sources.push(source);
    system.types.push(dice.type(source));
  },
  'a value is renamed on both sides': ofOne(fields, ({ field }, dice, system) => {
    const value = dice.pick(namedIn(field));
    const renamed = (text: string) => text.replace(value.name!, 'white');
    for (const subscription of subscriptions(system)) {
      subscription.keys = subscription.keys.map(renamed);
      for (const condition of subscription.conditions) condition.values = condition.values.map(renamed);
    }
    value.name = 'white';
  }),
  'a binding is added': ofOne(keyed, (one, dice, system) => {
    one.keys = [...new Set([...one.keys, dice.bindingKey(one.source, system.types)])];
  }),
  'a binding is removed': ofOne(
    (system) => keyed(system).filter(({ keys }) => keys.length > 1),
    ({ keys }, dice) => without(keys, dice.pick(keys)),
  ),
  'a filter gains a value': ofOne(lists, (condition, dice) => {
    condition.values = [...new Set([...condition.values, dice.pick(words)])];
  }),
  'a filter loses a value': ofOne(
    (system) => lists(system).filter(({ values }) => values.length > 1),
    ({ values }, dice) => without(values, dice.pick(values)),
  ),
  'a filter is written anew': ofOne(subscriptions, (one, dice, system) =>
    Object.assign(one, dice.subscription(one.source, system.types)),
  ),
  'a subscription is added': ofOne(queues, (queue, dice, system) => {
    const source = system.sources.find((one) => !queue.subscriptions.some((other) => other.source === one));
    if (source) queue.subscriptions.push(dice.subscription(source, system.types));
  }),
  'a subscription is removed': ofOne(queues, (queue, dice) =>
    without(queue.subscriptions, dice.pick(queue.subscriptions)),
  ),
  'a consumer is added': (system, dice) => system.queues.push(dice.queue(system)),
  'a consumer is removed': ofOne(queues, (queue, _, system) => without(system.queues, queue)),
  'a consumer is renamed': ofOne(queues, ({ owner }) => (owner.name += 'x')),
  'a queue is renamed': ofOne(queues, (queue) => (queue.name += 'x')),
  'a queue gains a reader': ofOne(queues, ({ readers }, dice) => readers.push(dice.named('reader'))),
  // On SNS, a subscription is written on the operation that reads it, so its owner cannot stop reading and keep it.
  'a queue loses a reader': ofOne(
    (system) => system.queues.filter(({ readers }) => system.platform === 'rabbitmq' || readers.length > 1),
    ({ readers }) => readers.pop(),
  ),
};

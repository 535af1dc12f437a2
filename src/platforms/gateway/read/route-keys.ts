import { contentTypeOf } from '../../../documents/messages';
import type { Operation } from '../../../documents/model';
import { compareText, getOrAdd, sortedUnique } from '../../../support/collections';
import { constantsOf, jsonSchemaOf, propertiesOf, variantsOf, type Variant } from '../schemas';

/** How an API tells the messages that it receives apart. */
export interface Selection {
  readonly field: readonly string[];
  /** With the operations that receive each. `$default` stands for the messages that the field does not tell. */
  readonly routes: ReadonlyMap<string, readonly Operation[]>;
}

/** One variant of a received message. */
interface Received {
  readonly operation: Operation;
  /** The values of each constant field, by its dotted path. */
  readonly constants: ReadonlyMap<string, readonly string[]>;
  readonly discriminators: readonly string[];
}

const usualFields = ['action', 'type', 'event', 'op', 'method', 'command', 'kind', 'messageType', 'eventType'];

/** Only plain names are safe in a selection expression, and AWS reserves or rejects some route keys. */
const isSelectable = (name: string): boolean => /^[A-Za-z_]\w{0,63}$/.test(name);
const isRouteKey = (value: string): boolean => /^\w[\w./-]{0,127}$/.test(value);

function constantFields(variant: Variant, parent = '', found = new Map<string, string[]>()): Map<string, string[]> {
  for (const [name, schemas] of propertiesOf(variant)) {
    if (!isSelectable(name)) continue;
    const values = constantsOf(schemas);
    if (values?.every(isRouteKey)) found.set(parent + name, values);
    const [nested, another] = values || parent ? [] : variantsOf(schemas);
    if (nested && !another) constantFields(nested, `${name}.`, found);
  }
  return found;
}

function receivedBy(operation: Operation): Received[] {
  const variants = operation.messages.flatMap((message) => {
    const isJson = /json/i.test(contentTypeOf(message, operation.channel.application) ?? 'json');
    return variantsOf(isJson ? jsonSchemaOf(message, 'payload') : []);
  });
  return (variants.length > 0 ? variants : [[]]).map((variant) => ({
    operation,
    constants: constantFields(variant),
    discriminators: variant.flatMap((schema) => {
      const discriminator = schema.get('discriminator');
      return discriminator.text ?? discriminator.get('propertyName').text ?? [];
    }),
  }));
}

/**
 * The field that distinguishes the most messages. One that is equal in all, such as a version, counts only if
 * it has a usual name.
 */
function bestField(received: readonly Received[]): string | undefined {
  const preferred = [...sortedUnique(received.flatMap(({ discriminators }) => discriminators)), ...usualFields];
  const distinct = new Map<string, Set<string>>();
  for (const { constants } of received)
    for (const [field, values] of constants) getOrAdd(distinct, field, () => new Set()).add(values.join(' '));
  const candidates = Array.from(distinct, ([field, { size }]) => ({ field, size, rank: preferred.indexOf(field) }));
  const place = (rank: number): number => (rank < 0 ? preferred.length : rank);
  return candidates
    .filter(({ size, rank }) => size > 1 || rank >= 0)
    .sort(
      (left, right) =>
        right.size - left.size || place(left.rank) - place(right.rank) || compareText(left.field, right.field),
    )[0]?.field;
}

export function selectRoutes(receivers: readonly Operation[]): Selection {
  const received = receivers.flatMap(receivedBy);
  const field = bestField(received);
  const routes = new Map<string, Operation[]>();
  for (const { operation, constants } of received) {
    for (const key of (field === undefined ? undefined : constants.get(field)) ?? ['$default']) {
      const operations = getOrAdd(routes, key, () => []);
      if (operations.at(-1) !== operation) operations.push(operation);
    }
  }
  // AWS wants an expression even where there is only $default.
  return { field: (field ?? 'action').split('.'), routes };
}

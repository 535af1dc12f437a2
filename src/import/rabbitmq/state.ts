import { itemsIn, objectOf, type Json, type JsonObject } from '../../support/json';
import type { Draft, Unexpressed } from '../draft';
import type { StateRow } from '../state';
import { InvalidDefinition, readDefinitions } from './definitions';
import { draftOf } from './draft';
import type { Inventory } from './inventory';

const listOfType = new Map([
  ['rabbitmq_vhost', 'vhosts'],
  ['rabbitmq_exchange', 'exchanges'],
  ['rabbitmq_queue', 'queues'],
  ['rabbitmq_binding', 'bindings'],
  ['rabbitmq_policy', 'policies'],
]);

/** The provider has the fields of a definitions file, some of them in a block. */
function entryOf({ address, values, withheld }: StateRow): JsonObject {
  if (withheld.length > 0) throw new InvalidDefinition('Its settings are marked as sensitive.');
  const fields = { ...values, ...objectOf(itemsIn(values.settings ?? values.policy)[0]) };
  const { arguments_json: typed, arguments: textual } = fields;
  const args = typeof typed === 'string' && typed !== '' ? (JSON.parse(typed) as Json) : textual;
  return { ...fields, arguments: args, 'terraform address': address };
}

export function fromState(rows: readonly StateRow[]): Draft | undefined {
  const own = rows.filter(({ type }) => type.startsWith('rabbitmq_'));
  if (own.length === 0) return undefined;
  const unexpressed: Unexpressed[] = [];
  const definitions: Record<string, JsonObject[]> = {};
  const read = (lists: JsonObject): Inventory => readDefinitions(lists, {});
  for (const row of own) {
    const list = listOfType.get(row.type);
    try {
      if (!list) throw new InvalidDefinition('Nothing of this type is imported.');
      const entry = entryOf(row);
      read({ [list]: [entry] });
      (definitions[list] ??= []).push(entry);
    } catch (error) {
      if (!(error instanceof InvalidDefinition || error instanceof SyntaxError)) throw error;
      const reason = error instanceof SyntaxError ? 'Its arguments are not JSON.' : error.message;
      unexpressed.push({ subject: row.address, reason: `${reason} Keep it in the old configuration.` });
    }
  }
  const inventory = read(definitions);
  return draftOf({ ...inventory, unexpressed: [...unexpressed, ...inventory.unexpressed], isPartial: true });
}

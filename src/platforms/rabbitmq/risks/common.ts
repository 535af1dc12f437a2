import { isJsonObject, objectOf, type JsonObject } from '../../../support/json';
import { blockOf, jsonIn } from '../../../terraform/arguments';

export function definitionOf({ policy }: JsonObject): JsonObject {
  const definition = blockOf(policy)?.definition;
  return isJsonObject(definition) ? definition : {};
}

/** The `x-` arguments in a queue's `settings`, or in the record of its declaration. */
export const argumentsIn = (settings: JsonObject | undefined): JsonObject => ({
  ...objectOf(jsonIn(settings?.arguments_json)),
  ...objectOf(settings?.arguments),
});

import { own } from '../support/collections';

/** What a provider takes for an argument. A `block` is nested, where an `object` is the argument's value. */
export type ArgumentSchema =
  | 'string'
  | 'number'
  | 'bool'
  | { readonly list: ArgumentSchema }
  | { readonly map: ArgumentSchema }
  | { readonly block: ArgumentSchemas }
  | { readonly object: ArgumentSchemas };

export type ArgumentSchemas = Readonly<Record<string, ArgumentSchema>>;

/** The arguments of a resource type, for use at run time. `npm run generate` writes them from the types in providers/. */
export function argumentSchemasOf(type: string): ArgumentSchemas {
  return own(require('./providers/arguments.json') as Record<string, ArgumentSchemas>, type) ?? {};
}

import type { Value } from '../input/value';

export interface Payload {
  readonly schema: Value;
  /** The `schemaFormat` in lower case. Absent for AsyncAPI's own schemas. */
  readonly format?: string;
}

/** A message's payload or headers, in the 2.x form or the 3.x multi-format one. Takes the message's `source`. */
export function schemaOf(message: Value, part: 'payload' | 'headers' = 'payload'): Payload {
  const value = message.get(part);
  if (value.has('schemaFormat') && value.has('schema')) {
    return { schema: value.get('schema'), format: value.get('schemaFormat').text?.toLowerCase() };
  }
  return { schema: value, format: part === 'payload' ? message.get('schemaFormat').text?.toLowerCase() : undefined };
}


/** The values that a JSON Schema lists as `const` or `enum`, if it does. */
export function listedValues(schema: Value): Value[] {
  return schema.has('const') ? [schema.get('const')] : schema.get('enum').items();
}

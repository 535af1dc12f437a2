import type { Value } from '../input/value';

/** The values that a JSON Schema lists as `const` or `enum`, if it does. */
export function listedValues(schema: Value): Value[] {
  return schema.has('const') ? [schema.get('const')] : schema.get('enum').items();
}

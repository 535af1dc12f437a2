/** One hint for several keys, as `misplaced` takes them. */
export const hintFor = (keys: readonly string[], hint: string): Record<string, string> =>
  Object.fromEntries(keys.map((key) => [key, hint]));

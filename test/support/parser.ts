import { readFileSync } from 'node:fs';
import { Parser, type Input, type ParseOptions } from '@asyncapi/parser';
import { coreRuleset } from '@asyncapi/parser/cjs/ruleset/ruleset';

// Without this one, which checks nothing, the parser makes no circular objects of circular $refs.
const rules = { 'asyncapi-internal': coreRuleset.rules['asyncapi-internal'] };

/** Its other rules are off: they take most of its time, and refuse current bindings. It fetches no URL. */
export const parser = new Parser({
  ruleset: { core: false, recommended: false, rules },
  __unstable: { resolver: { resolvers: ['http', 'https'].map((schema) => ({ schema, order: 1, read: () => '{}' })) } },
});

export async function parsed(input: unknown, options?: ParseOptions) {
  const { document, diagnostics } = await parser.parse(input as Input, options);
  if (!document) throw new Error(diagnostics.map(({ message }) => message).join('\n'));
  return document;
}

export const parsedFile = (path: string, options?: ParseOptions) =>
  parsed(readFileSync(path, 'utf8'), { source: path, ...options });

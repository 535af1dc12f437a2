import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Report } from '../diagnostics/diagnostics';
import { importCodes } from '../diagnostics/import-codes';
import type { Position } from '../diagnostics/position';
import { getOrAdd, groupBy, sortedUnique } from '../support/collections';
import { isJsonObject, type Json } from '../support/json';
import { listed } from '../support/text';
import type { Draft } from './draft';
import { subjectOf } from './expressible';
import { readers } from './readers';
import { openSource, UnusableSource, type ReadContext, type Source, type SourceReader } from './source';

function readerOf(source: Source, workingDirectory: string): SourceReader {
  const reader = readers.find((each) => each.recognises(source));
  if (reader) return reader;
  if (source.text === undefined && existsSync(resolve(workingDirectory, source.word))) {
    const hint = 'Name its files one by one. If it holds AsyncAPI documents, put --documents before it.';
    throw new UnusableSource(source, 'This is a folder.', hint);
  }
  const problem = source.text === undefined ? 'There is no such file.' : 'This is nothing that can be imported.';
  throw new UnusableSource(source, problem, `A source is ${listed(readers.map(({ description }) => description))}.`);
}

export async function readSources(
  sources: readonly string[],
  workingDirectory: string,
  context: ReadContext,
): Promise<Draft[]> {
  const attempt = async (step: () => unknown): Promise<void> => {
    try {
      await step();
    } catch (error) {
      if (!(error instanceof UnusableSource)) throw error;
      context.report(importCodes['unusable-source'], error.source.at, error.message, error.hint);
    }
  };
  const byReader = new Map<SourceReader, Source[]>();
  for (const word of new Set(sources)) {
    await attempt(() => {
      const source = openSource(word, workingDirectory, context.report);
      getOrAdd(byReader, readerOf(source, workingDirectory), () => []).push(source);
    });
  }
  const drafts: Draft[] = [];
  for (const [reader, own] of byReader) await attempt(async () => drafts.push(...(await reader.read(own, context))));
  return drafts;
}

function plainValues(value: Json | undefined, path: readonly string[]): { key: string; value: string }[] {
  if (isJsonObject(value)) return Object.entries(value).flatMap(([key, inner]) => plainValues(inner, [...path, key]));
  return value === undefined || Array.isArray(value) ? [] : [{ key: path.join('.'), value: JSON.stringify(value) }];
}

/** One configuration has one region and one broker, and in it one thing of each name. */
export function checkAgreement(drafts: readonly Draft[], at: Position, report: Report): void {
  const refuse = (message: string): void =>
    report(importCodes['unusable-source'], at, message, 'Import each source into a folder of its own.');
  const byId = groupBy(
    drafts.flatMap(({ items }) => items),
    ({ id }) => id,
  );
  const twice = [...byId.values()].flatMap((group) => group.slice(1, 2)).map(subjectOf);
  if (twice.length > 0) refuse(`More than one source has ${listed(twice, 'and')}.`);
  for (const [key, given] of groupBy(
    drafts.flatMap(({ settings }) => plainValues(settings, [])),
    (each) => each.key,
  )) {
    const values = sortedUnique(given.map(({ value }) => value));
    if (values.length > 1) refuse(`The sources need ${listed(values, 'and')} as ${key}.`);
  }
}

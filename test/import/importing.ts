import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { diagnosticJson } from '../../src/diagnostics/print';
import { importSources, type ImportRequest } from '../../src/import';
import { project, type Files } from '../support';

/** Imports definitions.json, unless `sources` names others, into the folder `out` beside the files. */
export async function importing(files: Files, request: Partial<ImportRequest> = {}) {
  const folder = project(files);
  const { imported, diagnostics } = await importSources({
    ...{ workingDirectory: folder, sources: ['definitions.json'], out: 'out', progress: () => {} },
    ...{ only: [], exclude: [], documents: [], variables: {} },
    ...request,
  });
  const out = join(folder, 'out');
  const texts = (existsSync(out) ? readdirSync(out) : []).map((name) => [name, readFileSync(join(out, name), 'utf8')]);
  return {
    ...imported,
    out,
    diagnostics: diagnostics.map(diagnosticJson),
    codes: diagnostics.map(({ severity, code }) => `${severity} ${code.id}`),
    ids: imported?.items.map(({ id }) => id),
    texts: Object.fromEntries(texts) as Record<string, string>,
    files: Object.fromEntries(texts.map(([name, text]) => [name, parse(text!)])) as Record<string, any>,
    left: imported?.unexpressed.map(({ subject }) => subject),
    differences: imported?.disagreements.map(({ subject, difference }) => `${subject}: ${difference}`),
  };
}

export const queue = (name: string, more: object = {}) => ({ name, vhost: '/', durable: true, ...more });
export const exchange = (name: string, type = 'topic', more: object = {}) => queue(name, { type, ...more });
export const binding = (source: string, destination: string, routing_key = '', more: object = {}) => ({
  ...{ vhost: '/', source, destination, destination_type: 'queue', routing_key },
  ...more,
});

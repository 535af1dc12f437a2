import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { importSources, type ImportRequest } from '../../src/import';
import { project, synthesize, type Files } from '../support';

/** Imports the files, in their order. `documents` are files that exist beside them. */
export async function importing(sources: Files, documents: Files = {}, request: Partial<ImportRequest> = {}) {
  const workingDirectory = project({ ...sources, ...documents });
  const { imported, diagnostics } = await importSources({
    workingDirectory,
    sources: Object.keys(sources),
    documents: Object.keys(documents),
    out: 'out',
    only: [],
    exclude: [],
    variables: {},
    progress: () => {},
    ...request,
  });
  const text = (name: string) => readFileSync(join(workingDirectory, name), 'utf8');
  return {
    errors: diagnostics.filter(({ severity }) => severity === 'error').map(({ message }) => message),
    ids: imported?.items.map(({ id }) => id),
    unexpressed: imported?.unexpressed.map(({ subject, reason }) => `${subject}: ${reason}`),
    disagreements: imported?.disagreements.map(({ subject, difference }) => `${subject}: ${difference}`),
    removed: JSON.stringify(imported?.removed),
    allText: imported?.written.map(text).join('\n'),
    read: (name: string) => parse(text(`out/${name}`)),
    synthesized: (warnings: string[] | 'any' = []) => synthesize(join(workingDirectory, 'out'), { warnings }),
  };
}

/** As `terraform show -json` prints these resources, each given as its address, its values and what is sensitive. */
export const stateOf = (...resources: [address: string, values: object, sensitive?: object][]) => ({
  'state.json': {
    format_version: '1.0',
    values: {
      root_module: {
        resources: resources.map(([address, values, sensitive_values = {}]) => ({
          address,
          mode: 'managed',
          type: address.split('.')[0],
          values,
          sensitive_values,
        })),
      },
    },
  },
});

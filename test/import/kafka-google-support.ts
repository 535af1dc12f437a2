import { synthesize, type Files } from '../support';
import { importing as importingFiles } from './importing';

/** Imports the files, in their order. `documents` are files that exist beside them. */
export async function importing(sources: Files, documents: Files = {}) {
  const request = { sources: Object.keys(sources), documents: Object.keys(documents) };
  const result = await importingFiles({ ...sources, ...documents }, request);
  return {
    errors: result.diagnostics.filter(({ severity }) => severity === 'error').map(({ message }) => message),
    ids: result.ids,
    unexpressed: result.unexpressed?.map(({ subject, reason }) => `${subject}: ${reason}`),
    disagreements: result.differences,
    removed: JSON.stringify(result.removed),
    allText: Object.values(result.texts).join('\n'),
    read: (name: string) => result.files[name],
    synthesized: (warnings: string[] | 'any' = []) => synthesize(result.out, { warnings }),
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

import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { configFileNames, findConfigFile } from './load';

const cdktfJson = {
  language: 'typescript',
  app: 'npx --no asyncapi-tf synth',
  sendCrashReports: 'false',
  terraformProviders: [],
  terraformModules: [],
};

const configYaml = (
  documents: readonly string[],
): string => `# yaml-language-server: $schema=node_modules/asyncapi-tf/schemas/config.schema.json
documents:
${documents.map((path) => `  - ${JSON.stringify(path)}`).join('\n')}

# An environment's name becomes part of the names of its stacks and their state, so add these before you deploy.
# environments:
#   prod:
#     namePrefix: prod-
#     aws: { region: eu-west-1 }
#     backend: { s3: { bucket: my-state, region: eu-west-1 } }
`;

const ignored = ['cdktf.out/', '*.tfstate', '*.tfstate.*'];

export interface Starter {
  readonly written: readonly string[];
  /** They were there already, and are as they were. */
  readonly kept: readonly string[];
}

/** Adds what a repository needs to run `cdktf synth`, and overwrites nothing. */
export function writeStarter(folder: string, documents: readonly string[]): Starter {
  const starter = { written: [] as string[], kept: [] as string[] };
  const add = (name: string, content: string, isThere: boolean): void => {
    if (!isThere) writeFileSync(join(folder, name), content, { flag: 'wx' });
    starter[isThere ? 'kept' : 'written'].push(name);
  };
  add(configFileNames[0], configYaml(documents), findConfigFile(folder) !== undefined);
  add('cdktf.json', `${JSON.stringify(cdktfJson, null, 2)}\n`, existsSync(join(folder, 'cdktf.json')));

  // Local state can hold secrets.
  const gitignore = join(folder, '.gitignore');
  const present = existsSync(gitignore) ? readFileSync(gitignore, 'utf8') : '';
  const missing = ignored.filter((line) => !present.split(/\r?\n/).includes(line));
  if (missing.length > 0)
    writeFileSync(gitignore, `${/(^|\n)$/.test(present) ? '' : '\n'}${missing.join('\n')}\n`, { flag: 'a' });
  starter[missing.length > 0 ? 'written' : 'kept'].push('.gitignore');
  return starter;
}

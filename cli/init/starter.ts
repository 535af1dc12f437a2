import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { configFileNames, findConfigFile } from '../../src/config/load';
import { configShape } from '../../src/config/shape';
import { platformSettings } from '../../src/platforms';
import { ownSingleFile, pathFrom, shellWord, type Installation } from './installation';

export interface StarterFile {
  readonly path: string;
  readonly content: string;
}

const asJson = (value: object): string => `${JSON.stringify(value, null, 2)}\n`;

const configYaml = (schema: string, documents: readonly string[]): string => `# yaml-language-server: $schema=${schema}
documents:
${documents.map((path) => `  - ${JSON.stringify(path)}`).join('\n')}

# An environment's name becomes part of the names of its stacks and their state, so add these before you deploy.
# environments:
#   prod:
#     namePrefix: prod-
#     aws: { region: eu-west-1 }
#     backend: { s3: { bucket: my-state, region: eu-west-1 } }
`;

/** What runs the command in the project's folder. `--no` keeps npx from fetching a package of that name. */
export function commandIn(folder: string, { schema, singleFile }: Installation): string {
  return schema ? 'npx --no asyncapi-tf' : `node ${shellWord(pathFrom(folder, singleFile))}`;
}

export function singleFileCopy({ singleFile }: Installation): StarterFile {
  return { path: singleFile, content: readFileSync(ownSingleFile, 'utf8') };
}

/** What a repository needs for `cdktf synth` or `cdktn synth`, which read the same files. */
export function projectFiles(folder: string, documents: readonly string[], installation: Installation): StarterFile[] {
  const config = findConfigFile(folder);
  const schemaPath = installation.schema ?? join(folder, 'asyncapi-tf.schema.json');
  const files: StarterFile[] = [
    {
      path: config ?? join(folder, configFileNames[0]),
      content: configYaml(pathFrom(folder, schemaPath), documents),
    },
    {
      path: join(folder, 'cdktf.json'),
      content: asJson({
        language: 'typescript',
        app: `${commandIn(folder, installation)} synth`,
        sendCrashReports: 'false',
        terraformProviders: [],
        terraformModules: [],
      }),
    },
  ];
  // The single file comes without a folder of schemas.
  if (!installation.schema && !config) {
    const header = { $schema: 'http://json-schema.org/draft-07/schema#', title: configFileNames[0] };
    files.push({ path: schemaPath, content: asJson({ ...header, ...configShape(platformSettings).schema }) });
  }
  return files;
}

export interface Starter {
  readonly written: readonly string[];
  /** They were there already, and are as they were. */
  readonly kept: readonly string[];
}

/** Local state can hold secrets. */
const ignored = ['cdktf.out/', '*.tfstate', '*.tfstate.*'];

/** Adds the files and the lines of .gitignore that are missing, and overwrites nothing. */
export function writeStarter(folder: string, files: readonly StarterFile[]): Starter {
  const starter = { written: [] as string[], kept: [] as string[] };
  for (const { path, content } of files) {
    const isKept = existsSync(path);
    if (!isKept) {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, content, { flag: 'wx' });
    }
    starter[isKept ? 'kept' : 'written'].push(pathFrom(folder, path));
  }

  const gitignore = join(folder, '.gitignore');
  const present = existsSync(gitignore) ? readFileSync(gitignore, 'utf8') : '';
  const missing = ignored.filter((line) => !present.split(/\r?\n/).includes(line));
  if (missing.length > 0)
    writeFileSync(gitignore, `${/(^|\n)$/.test(present) ? '' : '\n'}${missing.join('\n')}\n`, { flag: 'a' });
  starter[missing.length > 0 ? 'written' : 'kept'].push('.gitignore');
  return starter;
}

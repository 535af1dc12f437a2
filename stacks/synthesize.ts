import { relative, sep } from 'node:path';
import type { Compilation } from '../src/compile';
import { locate, type SourceFile } from '../src/diagnostics/position';
import { isUrl } from '../src/input/files';
import { getOrAdd } from '../src/support/collections';
import type { StackPlan } from '../src/terraform/stacks';
import { toHcl } from './hcl';
import { cdktfVersion, configurationOf, jsonFile, metadataOf } from './json';
import { stackFiles } from './output';

function sourcesOf(plan: StackPlan, root: string): object {
  const names = new Map<SourceFile, string>();
  const placed = plan.resources.filter(({ resource }) => resource.mode === 'resource');
  const resources = placed.map(({ resource: { address, spec } }) => {
    const { file } = spec.at;
    return [
      address,
      {
        ...locate(spec.at),
        file: getOrAdd(names, file, () =>
          isUrl(file.path) ? file.path : relative(root, file.path).split(sep).join('/'),
        ),
        application: spec.owner,
      },
    ];
  });
  return { generator: 'asyncapi-tf', resources: Object.fromEntries(resources) as object };
}

export interface SynthesisOptions {
  readonly hcl?: boolean;
  readonly progress?: (step: string) => void;
}

/** The files of a CDKTF output folder, by their paths in it. Nothing is written. */
export function synthesize(
  { root, environments }: Compilation,
  { hcl, progress }: SynthesisOptions = {},
): Map<string, string> {
  const files = new Map<string, string>();
  const add = (path: string, content: object): void => void files.set(path, jsonFile(content));
  const stacks: Record<string, object> = {};
  for (const plan of environments.flatMap((environment) => environment.stacks)) {
    const { name, dependencies } = plan;
    progress?.(`Synthesizing ${name}, with ${plan.resources.length} resources`);
    const folder = `stacks/${name}`;
    const synthesizedStackPath = `${folder}/${hcl ? stackFiles.hcl : stackFiles.json}`;
    const stackMetadataPath = `${folder}/${stackFiles.metadata}`;
    if (hcl) {
      files.set(synthesizedStackPath, toHcl(plan));
      add(stackMetadataPath, metadataOf(plan));
    } else add(synthesizedStackPath, configurationOf(plan));
    add(`${folder}/${stackFiles.sources}`, sourcesOf(plan, root));
    stacks[name] = {
      name,
      constructPath: name,
      workingDirectory: folder,
      synthesizedStackPath,
      stackMetadataPath,
      annotations: [],
      dependencies,
    };
  }
  add('manifest.json', { version: cdktfVersion, stacks });
  return files;
}

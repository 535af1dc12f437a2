import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative, sep } from 'node:path';
import { App, TerraformStack } from 'cdktf';
import type { Compilation } from '../src/compile';
import { locate } from '../src/diagnostics/position';
import { isUrl } from '../src/input/files';
import { sortedEntries, stableJson } from '../src/support/json';
import { withoutBlocks } from '../src/terraform/render';
import type { StackPlan } from '../src/terraform/stacks';
import { toHcl } from './hcl';
import { stackFiles } from './output';
import { Fragment, populate } from './populate';

class StateBackend extends Fragment {
  constructor(
    stack: TerraformStack,
    private readonly backend: StackPlan['backend'],
  ) {
    const { type, settings } = backend;
    super(stack, 'terraform.backend', {
      terraform: type === 'cloud' ? { cloud: settings } : { backend: { [type]: settings } },
    });
  }

  /** The `cdktf` command runs differently on HCP Terraform, and learns of it here. */
  override toMetadata(): object {
    return { backend: this.backend.type, ...(this.backend.type === 'cloud' && { cloud: 'tfc' }) };
  }
}

/** An app insists on making its output folder, which must not appear before there is something to put in it. */
function appWithoutOutput(): App {
  const outdir = mkdtempSync(join(tmpdir(), 'asyncapi-tf-'));
  try {
    return new App({ outdir, stackTraces: false });
  } finally {
    rmSync(outdir, { recursive: true, force: true });
  }
}

type ByTypeAndName = Record<string, Record<string, object>>;

/**
 * The stack as CDKTF writes it, but for its search for tokens in resources and outputs. A plan holds none, and that
 * search takes longer than all the rest. Each resource leaves the tree once it is written, to spare memory.
 */
function configurationOf(app: App, plan: StackPlan): Record<string, unknown> {
  const stack = new TerraformStack(app, plan.name);
  new StateBackend(stack, plan.backend);
  const written: { resource?: ByTypeAndName; data?: ByTypeAndName } = {};
  const outputs = new Map(Array.from(plan.outputs.keys(), (name) => [name, '']));
  populate(stack, { ...plan, outputs }, ({ resource: { mode, name, spec } }, element) => {
    const body = (element.toTerraform() as typeof written)[mode]?.[spec.type]?.[name];
    ((written[mode] ??= {})[spec.type] ??= {})[name] = Object.fromEntries(sortedEntries({ ...body, '//': undefined }));
    stack.node.tryRemoveChild(element.node.id);
  });
  const output = Object.fromEntries(
    Array.from(plan.outputs, ([name, value]) => [name, { value: withoutBlocks(value) }]),
  );
  const configuration = { ...(stack.toTerraform() as object), ...written, ...(outputs.size > 0 && { output }) };
  app.node.tryRemoveChild(plan.name);
  return configuration;
}

function sourcesOf(plan: StackPlan, root: string): object {
  const placed = plan.resources.filter(({ resource }) => resource.mode === 'resource');
  const resources = placed.map(({ resource: { address, spec } }) => {
    const { path } = spec.at.file;
    return [
      address,
      {
        ...locate(spec.at),
        file: isUrl(path) ? path : relative(root, path).split(sep).join('/'),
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
  const add = (path: string, content: unknown): void => void files.set(path, `${stableJson(content, 2)}\n`);
  const stacks: Record<string, object> = {};
  const app = appWithoutOutput();
  for (const plan of environments.flatMap((environment) => environment.stacks)) {
    const { name, dependencies } = plan;
    progress?.(`Synthesizing ${name}, with ${plan.resources.length} resources`);
    const configuration = configurationOf(app, plan);

    const folder = `stacks/${name}`;
    const synthesizedStackPath = `${folder}/${hcl ? stackFiles.hcl : stackFiles.json}`;
    const stackMetadataPath = `${folder}/${stackFiles.metadata}`;
    if (hcl) {
      files.set(synthesizedStackPath, toHcl(plan));
      add(stackMetadataPath, { '//': configuration['//'], terraform: configuration.terraform });
    } else add(synthesizedStackPath, configuration);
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
  add('manifest.json', { version: app.manifest.version, stacks });
  return files;
}

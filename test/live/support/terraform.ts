import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { type Env, runIsolated } from './isolation';
import type { Action, Module, PlanJson, Resource, StateJson, Values } from './terraform-json';

const CDKTF = join(__dirname, '../../../node_modules/.bin/cdktf');
const CDKTF_COMMANDS_THAT_LOCK = ['deploy', 'apply', 'diff', 'plan', 'destroy'];

export interface Plan {
  json: PlanJson;
  /** Every change but the no-ops, so a clean import is not among them. */
  changes: { address: string; actions: Action[] }[];
}

/** Terraform in one working folder, isolated from the machine's settings. A failure throws with all that it printed. */
export class Terraform {
  constructor(
    readonly folder: string,
    private readonly env: Env = {},
  ) {}

  /** Runs any command, such as `run('state', 'rm', address)`, and returns its standard output. */
  run(...args: string[]): Promise<string> {
    return succeed('terraform', args, this.folder, { TF_CLI_ARGS: '-no-color', ...this.env });
  }

  init(...args: string[]): Promise<string> {
    return this.run('init', ...args);
  }

  validate(): Promise<string> {
    return this.run('validate');
  }

  apply(...args: string[]): Promise<string> {
    return this.run('apply', '-auto-approve', ...args);
  }

  destroy(...args: string[]): Promise<string> {
    return this.run('destroy', '-auto-approve', ...args);
  }

  async plan(...args: string[]): Promise<Plan> {
    const planFile = 'live-test.tfplan';
    try {
      await this.run('plan', `-out=${planFile}`, ...args);
      const json: PlanJson = JSON.parse(await this.run('show', '-json', planFile));
      const changes = (json.resource_changes ?? [])
        .map(({ address, change }) => ({ address, actions: change.actions }))
        .filter(({ actions }) => !actions.includes('no-op'));
      return { json, changes };
    } finally {
      rmSync(join(this.folder, planFile), { force: true });
    }
  }

  /** The value of each output, by name. */
  async outputs(): Promise<Values> {
    const outputs: Record<string, { value: unknown }> = JSON.parse(await this.run('output', '-json'));
    return Object.fromEntries(Object.entries(outputs).map(([name, { value }]) => [name, value]));
  }

  /** The resources in the state, those of child modules included. */
  async state(): Promise<Resource[]> {
    const state: StateJson = JSON.parse(await this.run('show', '-json'));
    return resourcesOf(state.values?.root_module ?? {});
  }
}

/** Runs this repository's cdktf, isolated in the same way, and returns its standard output. */
export function cdktf(projectDir: string, args: string[], env: Env = {}): Promise<string> {
  // Locking ignores the mirror and goes to the public registry.
  const skipLock = CDKTF_COMMANDS_THAT_LOCK.includes(args[0] ?? '') && !args.includes('--skip-provider-lock');
  return succeed(CDKTF, skipLock ? [...args, '--skip-provider-lock'] : args, projectDir, env);
}

async function succeed(command: string, args: string[], folder: string, env: Env): Promise<string> {
  const { exitCode, stdout, output } = await runIsolated(command, args, folder, env);
  if (exitCode !== 0) throw new Error(`${command} ${args.join(' ')} failed in ${folder}:\n${output}`);
  return stdout;
}

function resourcesOf(module: Module): Resource[] {
  return [...(module.resources ?? []), ...(module.child_modules ?? []).flatMap(resourcesOf)];
}

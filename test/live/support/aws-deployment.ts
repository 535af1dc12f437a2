import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { cliPath, project, writeFiles, type Files } from '../../support';
import { runIsolated, type Env } from './isolation';
import type { MiniStack } from './ministack';
import { cdktf, Terraform, type Plan } from './terraform';
import type { ResourceChange } from './terraform-json';

/** The provider watches each queue and each queue policy for 25 seconds, so as many as can be wait at once. */
const PARALLELISM = '-parallelism=100';

/** A difference in a second plan that is the emulator's fault. */
export interface EmulatorGap {
  /** Matches `ADDRESS ARGUMENT`, or `ADDRESS create` and `ADDRESS delete` for a whole resource. */
  difference: RegExp;
  reason: string;
}

/** A user's repository, whose stacks the real AWS provider applies to MiniStack. */
export class AwsDeployment {
  readonly folder = project({
    'cdktf.json': { language: 'typescript', app: `node ${JSON.stringify(cliPath)} synth`, sendCrashReports: 'false' },
  });
  private readonly env: Env;

  /** `env` is for Terraform, such as `TF_VAR_` values. */
  constructor(
    private readonly emulator: MiniStack,
    env: Env = {},
  ) {
    this.env = {
      TF_CLI_ARGS_plan: PARALLELISM,
      TF_CLI_ARGS_apply: PARALLELISM,
      // Terraform and the provider collect garbage less often, which reading the large schema makes costly.
      GOGC: '400',
      // cdktf's plugin cache would be in a home folder that is gone when the command ends.
      CDKTF_DISABLE_PLUGIN_CACHE_ENV: '1',
      ...env,
    };
  }

  /** Writes documents, and a configuration that lists them and points `aws` at the emulator. */
  write(documents: Files, { aws, ...settings }: Record<string, any> = {}): this {
    const { url: emulator, region } = this.emulator;
    const configuration = { documents: Object.keys(documents), aws: { emulator, region, ...aws }, ...settings };
    writeFiles(this.folder, { ...documents, 'asyncapi-tf.yaml': configuration });
    return this;
  }

  /** Runs asyncapi-tf without holding up other deployments, and returns its standard output. */
  async cli(...args: string[]): Promise<string> {
    const { exitCode, stdout, output } = await runIsolated(process.execPath, [cliPath, ...args], this.folder, this.env);
    if (exitCode !== 0) throw new Error(`asyncapi-tf ${args.join(' ')} failed:\n${output}`);
    return stdout;
  }

  /** `cdktf deploy` or `cdktf destroy`, with stacks and flags. */
  cdktf(command: 'deploy' | 'destroy', ...args: string[]): Promise<string> {
    return cdktf(this.folder, [command, ...args, '--auto-approve'], this.env);
  }

  stack(name = 'aws'): Terraform {
    return new Terraform(join(this.folder, 'cdktf.out/stacks', name), this.env);
  }

  /** Synthesizes and applies one stack. It is quicker than `cdktf`, for what is not about that. */
  async apply(name = 'aws'): Promise<Terraform> {
    await this.cli('synth');
    const stack = this.stack(name);
    await stack.init();
    await stack.apply();
    return stack;
  }

  /** The stack's outputs and its resources' attributes by address, read from the local state to spare a command. */
  state(name = 'aws'): { outputs: Record<string, any>; resources: Record<string, any> } {
    const { folder } = this.stack(name);
    const read = (path: string) => JSON.parse(readFileSync(resolve(folder, path), 'utf8'));
    const { outputs, resources } = read(read('cdk.tf.json').terraform.backend.local.path);
    return {
      outputs: Object.fromEntries(Object.entries<any>(outputs).map(([key, { value }]) => [key, value])),
      resources: Object.fromEntries(
        resources
          .filter(({ mode }: any) => mode === 'managed')
          .map((resource: any) => [`${resource.type}.${resource.name}`, resource.instances[0]?.attributes]),
      ),
    };
  }
}

function differencesOf({ address, change: { actions, before, after, after_unknown } }: ResourceChange): string[] {
  if (actions.includes('no-op')) return [];
  if (!before || !after) return [`${address} ${actions.join()}`];
  const names = Object.keys({ ...before, ...after }).filter((name) => !isDeepStrictEqual(before[name], after[name]));
  // What is only unknown follows from another difference, unless there is no other.
  const known = names.filter((name) => after_unknown?.[name] !== true);
  const shown = known.length > 0 ? known : names;
  return (shown.length > 0 ? shown : [actions.join()]).map((name) => `${address} ${name}`);
}

/** Fails on any difference that no gap names, and on a gap that has closed. */
export function expectOnlyGaps({ json }: Plan, gaps: EmulatorGap[] = []): void {
  const differences = (json.resource_changes ?? []).flatMap(differencesOf);
  expect({
    unexplained: differences.filter((found) => !gaps.some(({ difference }) => difference.test(found))),
    closed: gaps.filter(({ difference }) => !differences.some((found) => difference.test(found))),
  }).toEqual({ unexplained: [], closed: [] });
}

// Runs the pipelines that `init --ci` writes, for a request to merge the branch "change" into "main". Each runner knows
// only the keys that those pipelines use.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { parse } from 'yaml';
import { project } from '../../support';
import { runIsolated, type Env } from '../support/isolation';
import { writeToken } from './comments';

export interface Request {
  origin: string;
  api: string;
  isFromFork?: boolean;
  /** For GitLab, where someone must add the token. */
  lacksToken?: boolean;
}

export interface Run {
  /** The first exit status that is not 0, for each job that ran. */
  statuses: (number | null)[];
  log: string;
  /** What can be read without the comment. */
  report: string;
}

export const git = (cwd: string, ...args: string[]) =>
  execFileSync('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args], {
    cwd,
    encoding: 'utf8',
    stdio: 'pipe',
  }).trim();

const read = (...path: string[]) => (existsSync(join(...path)) ? readFileSync(join(...path), 'utf8') : '');

function checkOut(origin: string, folder: string, depth: unknown, ref: string) {
  git(folder, 'clone', ...(Number(depth) === 0 ? [] : ['--depth=1', '--no-single-branch']), `file://${origin}`, '.');
  git(folder, 'checkout', '--detach', `origin/${ref}`);
}

export async function runGithub({ origin, api, isFromFork }: Request): Promise<Run> {
  const run: Run = { statuses: [], log: '', report: '' };
  const folder = join(origin, '.github/workflows');
  for (const file of readdirSync(folder)) {
    const needs: Record<string, object> = {};
    for (const [name, job] of Object.entries<any>(parse(read(folder, file)).jobs)) {
      const [workspace, temp] = [project(), project()];
      const steps: Record<string, object> = {};
      const github = {
        repository: 'acme/shop',
        token: !isFromFork && job.permissions['pull-requests'] === 'write' ? writeToken : 'dummy-read-token',
        event: { pull_request: { number: 7, head: { repo: { full_name: isFromFork ? 'other/shop' : 'acme/shop' } } } },
      };
      const evaluate = (text: string) =>
        runInNewContext(/^\$\{\{(.*)\}\}$/.exec(text)![1]!, { github, needs, steps, cancelled: () => false }) ?? '';
      const evaluated = (values: Env = {}) =>
        Object.fromEntries(Object.entries(values).map(([key, text]) => [key, String(evaluate(text))]));
      const pairsIn = (file: string) =>
        Object.fromEntries(Array.from(read(temp, file).matchAll(/^(\w+)=(.*)$/gm), (match) => match.slice(1)));
      if (job.if && !evaluate(job.if)) continue;
      let status: number | null = 0;
      for (const [index, step] of job.steps.entries()) {
        if (step.if ? !evaluate(step.if) : status !== 0) continue;
        if (step.uses?.startsWith('actions/checkout@')) {
          checkOut(origin, workspace, step.with['fetch-depth'], 'main');
          git(workspace, 'merge', '--no-ff', '--no-edit', 'origin/change');
          continue;
        }
        const { exitCode, output } = await runIsolated('bash', ['-ec', step.run], workspace, {
          GITHUB_API_URL: api,
          GITHUB_REPOSITORY: github.repository,
          GITHUB_BASE_REF: 'main',
          GITHUB_WORKSPACE: workspace,
          GITHUB_ENV: join(temp, 'env'),
          GITHUB_OUTPUT: join(temp, `output-${index}`),
          GITHUB_STEP_SUMMARY: join(temp, 'summary'),
          RUNNER_TEMP: temp,
          ...pairsIn('env'),
          ...evaluated(step.env),
        });
        steps[step.id] = { outcome: exitCode === 0 ? 'success' : 'failure', outputs: pairsIn(`output-${index}`) };
        if (status === 0) status = exitCode;
        run.log += output;
      }
      needs[name] = { outputs: evaluated(job.outputs) };
      run.statuses.push(status);
      run.report += read(temp, 'summary');
    }
  }
  return run;
}

export async function runGitlab({ origin, api, isFromFork, lacksToken }: Request): Promise<Run> {
  const run: Run = { statuses: [], log: '', report: '' };
  const variables: Env = {
    CI_PIPELINE_SOURCE: 'merge_request_event',
    CI_API_V4_URL: api,
    CI_MERGE_REQUEST_IID: '7',
    CI_MERGE_REQUEST_PROJECT_ID: '1',
    CI_MERGE_REQUEST_SOURCE_PROJECT_ID: isFromFork ? '2' : '1',
    CI_MERGE_REQUEST_DIFF_BASE_SHA: git(origin, 'merge-base', 'main', 'change'),
    CI_MERGE_REQUEST_TARGET_BRANCH_SHA: '',
  };
  for (const { local } of parse(read(origin, '.gitlab-ci.yml')).include) {
    const artifacts = project();
    let hasFailed = false;
    for (const job of Object.values<any>(parse(read(origin, local)))) {
      const rule = job.rules.find((one: any) => runInNewContext(one.if.replaceAll('$', ''), { ...variables }));
      if (!rule || (hasFailed && rule.when !== 'always')) continue;
      const workspace = project();
      if (job.variables.GIT_STRATEGY !== 'empty') checkOut(origin, workspace, job.variables.GIT_DEPTH, 'change');
      cpSync(artifacts, workspace, { recursive: true });
      const getsToken = !lacksToken && job.environment?.name === 'asyncapi-tf-comment';
      const { exitCode, output } = await runIsolated(
        'bash',
        ['-eo', 'pipefail', '-c', job.script.join('')],
        workspace,
        {
          ...variables,
          CI_PROJECT_DIR: workspace,
          ...(getsToken && { ASYNCAPI_TF_GITLAB_TOKEN: writeToken }),
        },
      );
      hasFailed = exitCode !== 0 && exitCode !== job.allow_failure?.exit_codes;
      for (const path of (!hasFailed || job.artifacts?.when === 'always' ? job.artifacts?.paths : []) ?? []) {
        if (existsSync(join(workspace, path))) cpSync(join(workspace, path), join(artifacts, path));
        run.report += read(workspace, path);
      }
      run.statuses.push(hasFailed ? exitCode : 0);
      run.log += output;
    }
  }
  return run;
}

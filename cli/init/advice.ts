// What is left for the user to do after `init`.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gitlabEnvironment, gitlabPipeline, gitlabToken } from './gitlab';
import type { Installation } from './installation';
import { commandIn } from './starter';

export function gitlabAdvice(root: string, name: string): string[] {
  const path = gitlabPipeline(name);
  const isIncluded = readFileSync(join(root, '.gitlab-ci.yml'), 'utf8').includes(path);
  return [
    ...(isIncluded ? [] : [`To run the pipeline, add "- local: ${path}" under "include:" in .gitlab-ci.yml.`]),
    `To get the comment, put a project access token (Reporter, api) into the CI/CD variable ${gitlabToken}, ` +
      `for the environment ${gitlabEnvironment}.`,
  ];
}

export function appAdvice(folder: string, installation: Installation): string[] {
  if (/asyncapi-tf\S* synth/.test(readFileSync(join(folder, 'cdktf.json'), 'utf8'))) return [];
  return [`To synthesize the documents, the "app" in cdktf.json must be "${commandIn(folder, installation)} synth".`];
}

/** Names only commands that the project has, or says how to get them, because npx would offer to fetch any other. */
export function nextSteps(folder: string, installation: Installation, chosen: string | undefined): string {
  const { dependencies, singleFile, listed } = installation;
  const command = singleFile ? commandIn(folder, installation) : 'npx asyncapi-tf';
  const has = {
    cdktn: dependencies.includes('cdktn-cli'),
    cdktf: dependencies.includes('cdktf-cli') || dependencies.includes('asyncapi-tf') || (!listed && !singleFile),
  };
  const cdk = chosen ?? (has.cdktn || dependencies.includes('cdktn') ? 'cdktn' : has.cdktf ? 'cdktf' : undefined);
  if (cdk === undefined) return `Next: ${command} check, then ${command} synth`;
  const install = has[cdk as keyof typeof has] ? '' : `npm install --save-dev ${cdk} ${cdk}-cli, then `;
  return `Next: ${install}${command} check, then npx ${cdk} synth`;
}

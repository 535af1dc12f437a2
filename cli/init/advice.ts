// What is left for the user to do after `init`.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ownSingleFile, pathFrom, type Installation } from './installation';
import { commandIn } from './starter';

export function appAdvice(folder: string, installation: Installation): string[] {
  if (/(asyncapi-tf\S*|\.cjs'?) synth/.test(readFileSync(join(folder, 'cdktf.json'), 'utf8'))) return [];
  return [`To synthesize the documents, the "app" in cdktf.json must be "${commandIn(folder, installation)} synth".`];
}

export function singleFileAdvice(folder: string, { singleFile }: Installation): string {
  const name = pathFrom(folder, singleFile);
  return readFileSync(singleFile).equals(readFileSync(ownSingleFile))
    ? `Commit ${name}, which is this command as one file. When you upgrade, replace it too.`
    : `${name} is another version of this command. To update it, delete it and run init again.`;
}

/** Names only commands that the project has, or says how to get them, because npx would offer to fetch any other. */
export function nextSteps(folder: string, installation: Installation, chosen: string | undefined): string {
  const { dependencies, schema, listed } = installation;
  const command = commandIn(folder, installation).replace(' --no', '');
  const hasFullPackage = dependencies.includes('asyncapi-tf') || (!listed && schema !== undefined);
  const usable = ['cdktn', 'cdktf'].filter(
    (name) => dependencies.includes(`${name}-cli`) || (name === 'cdktf' && hasFullPackage),
  );
  const cdk = chosen ?? (dependencies.includes('cdktn') ? 'cdktn' : usable[0]);
  const steps = [
    ...(cdk === undefined || usable.includes(cdk) ? [] : [`npm install --save-dev ${cdk} ${cdk}-cli`]),
    `${command} check`,
    cdk === undefined ? `${command} synth` : `npx ${cdk} synth`,
  ];
  return ['Next, run:', ...steps].join('\n  ');
}

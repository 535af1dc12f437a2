import { join } from 'node:path';
import { runsAsApp, runSynth } from '../stacks/run';
import type { Invocation } from './invocation';
import { summaryJson, summaryLines } from './summary';
import { finish } from './terminal';

export function run(invocation: Invocation): number {
  const result = runSynth({
    ...invocation.request,
    out: invocation.text('out'),
    hcl: invocation.flag('hcl'),
    strict: invocation.flag('strict'),
  });
  const { diagnostics, environments, out, written, removed } = result;
  if (written.length === 0) return finish(invocation, { diagnostics, json: { out, ...summaryJson([]), removed } });
  const hasStacks = environments.some(({ stacks }) => stacks.length > 0);
  const text = [
    ...summaryLines(environments),
    ...removed.map((name) => `The stack ${name} is no longer in the output. Whatever it deployed still exists.`),
    hasStacks ? `Wrote ${join(out, 'stacks')}` : 'The documents call for no resources.',
  ];
  return finish(invocation, {
    diagnostics,
    json: { out, ...summaryJson(environments), removed },
    text: text.join('\n'),
    log: runsAsApp() ? process.stdout : undefined,
  });
}

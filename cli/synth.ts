import { join } from 'node:path';
import { runSynth } from '../stacks/run';
import type { Invocation } from './invocation';
import { describeStack, stackJson, stacksOf } from './summary';
import { finish } from './terminal';

export function run(invocation: Invocation): number {
  const result = runSynth({
    ...invocation.request,
    out: invocation.text('out'),
    hcl: invocation.flag('hcl'),
    strict: invocation.flag('strict'),
  });
  const { diagnostics, out, written, removed } = result;
  if (written.length === 0) return finish(invocation, { diagnostics, json: { out, stacks: [], removed } });
  const stacks = stacksOf(result);
  const text = [
    ...stacks.map(describeStack),
    ...removed.map((name) => `${name}: no longer in the output, which destroys nothing that it deployed.`),
    stacks.length > 0 ? `Wrote ${join(out, 'stacks')}` : 'The documents call for no resources.',
  ];
  return finish(invocation, {
    diagnostics,
    json: { out, stacks: stacks.map(stackJson), removed },
    text: text.join('\n'),
  });
}

import { compile, withSpecification } from '../src/compile';
import { fails } from '../src/diagnostics/diagnostics';
import type { Invocation } from './invocation';
import { describeStack, stackJson, stacksOf } from './summary';
import { finish } from './terminal';

export async function run(invocation: Invocation): Promise<number> {
  const compilation = compile(invocation.request);
  const diagnostics = invocation.flag('spec') ? await withSpecification(compilation) : compilation.diagnostics;
  const stacks = fails(diagnostics) ? [] : stacksOf(compilation);
  return finish(invocation, {
    diagnostics,
    json: { stacks: stacks.map(stackJson) },
    text: stacks.map(describeStack).join('\n'),
  });
}

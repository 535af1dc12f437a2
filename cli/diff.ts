import { compile } from '../src/compile';
import { Diagnostics, fails } from '../src/diagnostics/diagnostics';
import { withBase } from '../src/review/diff/base';
import { compare } from '../src/review/diff/compare';
import type { Invocation } from './invocation';
import { failOnOf, finishWithVerdict, withoutNotes } from './verdict';

export function run(invocation: Invocation): number {
  failOnOf(invocation);
  const { request } = invocation;
  const head = compile(request);
  const found = new Diagnostics();
  const comparison = fails(head.diagnostics)
    ? undefined
    : withBase(request, invocation.text('base') ?? '', found.report, (base) => compare(base, head.environments));
  return finishWithVerdict(invocation, comparison, [...withoutNotes(head.diagnostics), ...found.sorted()]);
}

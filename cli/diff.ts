import { compile } from '../src/compile';
import { Diagnostics, fails } from '../src/diagnostics/diagnostics';
import { diff } from '../src/review/diff';
import type { Invocation } from './invocation';
import { failOnOf, finishWithVerdict, withoutNotes } from './verdict';

export function run(invocation: Invocation): number {
  failOnOf(invocation);
  const { request } = invocation;
  const head = compile(request);
  const found = new Diagnostics();
  const comparison = fails(head.diagnostics)
    ? undefined
    : diff({ ...head, request }, invocation.text('base') ?? '', found.report);
  return finishWithVerdict(invocation, comparison, [...withoutNotes(head.diagnostics), ...found.sorted()]);
}

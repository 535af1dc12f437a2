import { compile } from '../src/compile';
import { codes } from '../src/diagnostics/codes';
import { Diagnostics, fails } from '../src/diagnostics/diagnostics';
import { findConfigFile } from '../src/config/load';
import { readPlan } from '../src/review/plan/read';
import { reviewPlan } from '../src/review/plan/review';
import type { Invocation } from './invocation';
import { failOnOf, finishWithVerdict, withoutNotes } from './verdict';

export function run(invocation: Invocation): number {
  failOnOf(invocation);
  const { request, documents } = invocation;
  const found = new Diagnostics();
  const plan = readPlan(invocation.operands[0] ?? '', found.report);
  if (!plan) return finishWithVerdict(invocation, undefined, found.sorted());
  const isAsked = documents.length > 0 || request.config !== undefined;
  const compilation = isAsked || findConfigFile(request.workingDirectory) ? compile(request) : undefined;
  // A configuration that happens to be here need not list any documents.
  const problems = withoutNotes(compilation?.diagnostics ?? []).filter(
    ({ code }) => isAsked || code !== codes['no-documents'],
  );
  const environments = compilation && !fails(compilation.diagnostics) ? compilation.environments : [];
  return finishWithVerdict(invocation, reviewPlan(plan, environments), [...problems, ...found.sorted()]);
}

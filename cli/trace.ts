import { readFileSync } from 'node:fs';
import { compile } from '../src/compile';
import { fails } from '../src/diagnostics/diagnostics';
import { suggest } from '../src/diagnostics/nearest';
import { FlowIndex } from '../src/flow/flow-index';
import { keysOn } from '../src/flow/sendings';
import { decode } from '../src/input/decode';
import { traceJson, traceText } from '../src/review/reports/trace';
import { findStarts, namesOfChannels, typedAttribute, type Start } from '../src/review/starts';
import { trace } from '../src/review/trace';
import type { Json } from '../src/support/json';
import { quote } from '../src/support/text';
import { UsageError } from './exit';
import type { Invocation } from './invocation';
import { clearProgress, finish, usesColour } from './terminal';
import { withoutNotes } from './verdict';

function parsed(text: string, what: string): Json {
  try {
    return JSON.parse(text) as Json;
  } catch (error) {
    throw new UsageError(`${what} is not JSON: ${(error as Error).message}.`);
  }
}

/** JSON where it looks like it, so that a slip in it is not traced as a body of plain text. */
function bodyOf(given: string | undefined): Json | undefined {
  let text = given;
  try {
    if (given?.startsWith('@')) ({ text } = decode(readFileSync(given === '@-' ? 0 : given.slice(1))));
  } catch (error) {
    throw new UsageError(`--body ${given} cannot be read (${(error as NodeJS.ErrnoException).code}).`);
  }
  return text !== undefined && /^\s*[[{]/.test(text) ? parsed(text, '--body') : text;
}

/** `NAME:=JSON` gives its own type. */
function attributesOf(invocation: Invocation): (start: Start) => Map<string, Json> {
  const pairs = invocation.pairs('attribute');
  const typed = pairs.flatMap(([name, text]) =>
    name.endsWith(':') ? [[name.slice(0, -1), parsed(text, `--attribute ${name}=`)] as const] : [],
  );
  const untyped = pairs.filter(([name]) => !name.endsWith(':'));
  return (start) =>
    new Map([...untyped.map(([name, text]) => [name, typedAttribute(start, name, text)] as const), ...typed]);
}

export function run(invocation: Invocation): number {
  const [channel = ''] = invocation.operands;
  const [body, attributesAt] = [bodyOf(invocation.text('body')), attributesOf(invocation)];
  const compilation = compile(invocation.request);
  const diagnostics = withoutNotes(compilation.diagnostics);
  const [first] = compilation.environments;
  if (!first || fails(diagnostics)) return finish(invocation, { diagnostics });
  const flow = new FlowIndex(first.topology.flow);
  const givenKey = invocation.text('routing-key');
  const starts = findStarts(flow, channel).filter(
    ({ node }, index, all) => givenKey === undefined || all[index - 1]?.node !== node,
  );
  if (starts.length === 0) {
    clearProgress();
    const hint = suggest(channel, namesOfChannels(flow.nodes), 'No channel leads to a topic or queue.');
    throw new UsageError(`There is no channel, topic or queue ${quote(channel)}. ${hint}`);
  }
  const traces = starts.map((start) => {
    const routingKey = givenKey ?? start.routingKey;
    return trace(
      flow,
      start.node,
      { attributes: attributesAt(start), body, routingKey },
      keysOn(start.channels, routingKey),
    );
  });
  return finish(invocation, {
    diagnostics,
    json: { environment: first.environment.name ?? null, traces: traces.map(traceJson) },
    text: traces.map((one) => traceText(one, flow, usesColour(process.stdout))).join('\n\n'),
  });
}

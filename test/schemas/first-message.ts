import { Diagnostics } from '../../src/diagnostics/diagnostics';
import { diagnosticJson } from '../../src/diagnostics/print';
import type { Value } from '../../src/input/value';
import { check, type Files } from '../support';

/** Reads the one message of a document, given as an object or as one line of YAML. */
export function readMessage<T>(message: object | string, read: (source: Value) => T, files: Files = {}, version = '3.0.0') {
  const written = typeof message === 'string' ? message : JSON.stringify(message);
  const channel = version < '3' ? `subscribe: { message: ${written} }` : `messages: { m: ${written} }`;
  const text = `asyncapi: ${version}\ninfo: { title: a, version: '1' }\nchannels:\n  c:\n    ${channel}\n`;
  const { compilation } = check({ 'asyncapi.yaml': text, ...files }, { documents: ['asyncapi.yaml'] });
  const found = new Diagnostics();
  const { source } = compilation.environments[0]!.applications[0]!.channels[0]!.messages[0]!;
  const result = read(source.reportingTo(found.report));
  return { result, diagnostics: found.sorted().map(diagnosticJson) };
}

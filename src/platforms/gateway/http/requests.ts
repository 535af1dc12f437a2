import type { Operation } from '../../../documents/model';
import type { BuildContext } from '../../../model/legacy';
import { placeOf } from '../../../shapes';
import { quote } from '../../../support/text';
import { httpBindingOf, messageBindingOf } from '../bindings';
import { gatewayCodes } from '../codes';
import { isReserved, parametersOf, type Parameter } from '../parameters';
import { jsonSchemaOf } from '../schemas';

/** Reads the binding of an operation that a resource depends on. False after reporting a method that AWS lacks. */
export function checkMethod({ report }: BuildContext, operation: Operation, service: string): boolean {
  const binding = httpBindingOf(operation);
  if (binding?.method !== 'CONNECT' && binding?.method !== 'TRACE') return true;
  const message = `Operation ${quote(operation.id)} uses ${binding.method}, which ${service} does not have.`;
  report(
    gatewayCodes['gateway-unsupported'],
    placeOf(binding, 'method'),
    message,
    'Use another method, or exclude the channel.',
  );
  return false;
}

/** The headers and query parameters that these operations document, and that a mapping may touch. */
export function requestParameters(operations: readonly Operation[]): Parameter[] {
  const headers = operations.flatMap(({ messages }) =>
    messages.length === 0
      ? [[]]
      : messages.map((message) => [messageBindingOf(message, 'lenient')?.headers, ...jsonSchemaOf(message, 'headers')]),
  );
  const queries = operations.map((operation) => [httpBindingOf(operation)?.query]);
  return [...parametersOf('header', headers), ...parametersOf('query', queries)].filter(
    (parameter) => !isReserved(parameter),
  );
}

export function hasBody(method: string, operations: readonly Operation[]): boolean {
  if (method !== 'DELETE') return !['GET', 'HEAD', 'OPTIONS'].includes(method);
  return operations.every(
    ({ messages }) => messages.length > 0 && messages.every(({ source }) => source.silent().has('payload')),
  );
}

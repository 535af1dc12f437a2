import { codes } from '../../../diagnostics/codes';
import { contentTypeOf } from '../../../documents/messages';
import type { Operation } from '../../../documents/model';
import type { BuildContext } from '../../../model/legacy';
import { parameterPattern, parametersIn } from '../../../model/parameters';
import { quote } from '../../../support/text';
import { block, variable, type Block, type Text } from '../../../terraform/values';
import { isCredential } from '../authorizers';
import { hasResponse } from '../bindings';
import { gatewayCodes } from '../codes';
import { isDotSegment } from '../http/paths';
import { requestParameters } from '../http/requests';
import { describeParameter, isPlainName } from '../parameters';
import { jsonSchemaOf } from '../schemas';
import type { Login } from './connections';
import { variableName, type Delivery } from './receivers';

/** EventBridge fills each `*` from the event, so one in the text is encoded like all else that a path cannot hold. */
function encodePath(path: string): string {
  return path
    .split(parameterPattern)
    .map((piece, index) =>
      index % 2 === 1
        ? '*'
        : piece.replace(/%(?![0-9a-f]{2})|[^\w.~!$&'()+,;=:@/%-]/giu, (character) =>
            Buffer.from(character).toString('hex').toUpperCase().replace(/../g, '%$&'),
          ),
    )
    .join('');
}

/** The URL that is called, or nothing after saying why the address cannot follow the receiver's. */
export function endpointOf({ report }: BuildContext, { operation, name, receiver, path }: Delivery): Text | undefined {
  const { application, addressAt } = operation.channel;
  if (receiver.url === undefined) {
    const description = `The URL to which ${application.name} sends webhooks for ${name}.`;
    return variable({ name: variableName(application.name, name, 'url'), description, sensitive: true });
  }
  const endpoint = path === '' ? receiver.url : receiver.url.replace(/\/$/, '') + encodePath(path);
  const problem = path.split(/[/\\;]|%2f|%5c/i).some(isDotSegment)
    ? "could lead out of the receiver's URL"
    : /[?#]/.test(path)
      ? 'has a query or a fragment'
      : !parametersIn(path).every(isPlainName)
        ? 'has a parameter that is not named with letters, digits, _ and -'
        : endpoint.length > 2048
          ? 'makes a URL of more than 2048 characters'
          : undefined;
  if (problem === undefined) return endpoint;
  report(
    codes['illegal-name'],
    addressAt,
    `The path ${quote(path)} ${problem}.`,
    "Write a plain path, and any query in the operation's binding.",
  );
  return undefined;
}

/** Reports what EventBridge would not carry. */
export function checkMessages({ report }: BuildContext, operation: Operation): void {
  for (const message of operation.messages) {
    const type = contentTypeOf(message, operation.channel.application) ?? 'application/json';
    if (/json/i.test(type)) continue;
    const text = `Message ${quote(message.name)} is ${quote(type)}, and EventBridge sends only JSON.`;
    report(
      gatewayCodes['gateway-unsupported'],
      message.at,
      text,
      'Send JSON, or have the application call the receiver itself.',
    );
  }
  if (!hasResponse(operation)) return;
  const text = `EventBridge discards the response to a webhook, so the reply to ${quote(operation.id)} never arrives.`;
  const hint = 'If the application needs it, have it call the receiver itself.';
  report(gatewayCodes['gateway-unsupported'], operation.reply?.source.at ?? operation.at, text, hint, {
    severity: 'warning',
  });
}

/** How an event becomes a request. */
export interface Mapping {
  /** The event's detail holds the body under `body`, beside `path`, `query` and `headers`. Otherwise it is the body. */
  readonly isWrapped: boolean;
  readonly httpTarget?: Block;
}

/** A value that starts with `$` would be read as a path into the event. */
const isLiteral = (value: string): boolean => /^[!-#%-~][ -~]{0,511}$/.test(value);

/** `logins` are of the operations that make one request. */
export function mappingOf({ report }: BuildContext, logins: readonly Login[], path: string, subject: string): Mapping {
  const operations = logins.map(({ delivery }) => delivery.operation);
  const schemes = logins.flatMap(({ scheme }) => scheme ?? []);
  const values = { header: new Map<string, string>(), query: new Map<string, string>() };
  const pathValues = parametersIn(path).map((name) => `$.detail.path.${name}`);
  let isWrapped = pathValues.length > 0 || operations.some(hasBareBody);
  for (const parameter of requestParameters(operations).filter((candidate) => !isCredential({ schemes }, candidate))) {
    const { location, name, constant, isRequired, at } = parameter;
    const isFixed = constant !== undefined && isLiteral(constant);
    if (isPlainName(name) && (isFixed || isRequired)) {
      values[location].set(
        name,
        isFixed ? constant : `$.detail.${location === 'header' ? 'headers' : 'query'}.${name}`,
      );
      isWrapped ||= !isFixed;
    } else {
      const hint = isPlainName(name)
        ? 'EventBridge would send it empty where an event lacks it. List it under "required" to have it sent.'
        : 'Name it with letters, digits, _ and - only.';
      report(codes['ignored-setting'], at, `The ${describeParameter(parameter)} of ${subject} is not sent.`, hint);
    }
  }
  const args = {
    path_parameter_values: pathValues.length > 0 ? pathValues : undefined,
    header_parameters: values.header.size > 0 ? values.header : undefined,
    query_string_parameters: values.query.size > 0 ? values.query : undefined,
  };
  return { isWrapped, httpTarget: Object.values(args).some(Boolean) ? block(args) : undefined };
}

/** The detail of an event must be an object, so any other body needs wrapping. */
function hasBareBody({ messages }: Operation): boolean {
  const types = messages
    .flatMap((message) => jsonSchemaOf(message, 'payload'))
    .map((schema) => schema.get('type').text);
  return types.some((type) => type !== undefined && type !== 'object');
}

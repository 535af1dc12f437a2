import { tunable } from '../../config/settings';
import { owned } from '../../documents/infra';
import type { Channel, Message, Operation } from '../../documents/model';
import { withStrictness, type Strictness } from '../../input/value';
import { bindingVersion } from '../../model/protocol';
import { described, integer, object, oneOf, unread, type Read, type Shape } from '../../shapes';
import { tagsShape } from '../aws-common/tags';

export const wsChannel = object({
  method: oneOf('GET', 'POST'),
  query: unread,
  headers: unread,
  bindingVersion: bindingVersion('0.1.0'),
  'x-infra': object({ owned }),
});

const delivery = {
  maxRetries: described(
    'How many times a failed webhook is retried before it is dead-lettered. Default: 185.',
    integer({ max: 185 }),
  ),
  maxEventAge: described(
    'For how many seconds a failed webhook is retried before it is dead-lettered. Default: 86400.',
    integer({ min: 60, max: 86_400, unit: 'seconds' }),
  ),
  rateLimit: described('The most calls to the receiver in one second. Default: 300.', integer({ min: 1 })),
};

export const webhook = tunable('webhook', object({ ...delivery, tags: tagsShape }));

export const httpMethods = ['GET', 'PUT', 'POST', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS', 'CONNECT', 'TRACE'] as const;
const httpVersion = bindingVersion('0.1.0', '0.2.0', '0.3.0');

export const httpOperation = object(
  {
    type: oneOf('request', 'response'),
    method: oneOf(...httpMethods),
    query: unread,
    bindingVersion: httpVersion,
    'x-infra': object({ owned, ...delivery }),
  },
  { misplaced: { headers: "Move it to the message's binding." } },
);

export const httpMessage = object({ headers: unread, statusCode: unread, bindingVersion: httpVersion });

function readerOf<Owner extends Channel | Operation | Message, S extends Shape<object>>(
  protocol: string,
  shape: S,
): (owner: Owner, strictness?: Strictness) => Read<S> | undefined {
  return ({ bindings }, strictness = 'strict') => {
    const binding = bindings.get(protocol);
    return binding && (shape.read(withStrictness(binding, strictness)) as Read<S> | undefined);
  };
}

export const wsBindingOf = readerOf<Channel, typeof wsChannel>('ws', wsChannel);
export const httpBindingOf = readerOf<Operation, typeof httpOperation>('http', httpOperation);
export const messageBindingOf = readerOf<Message, typeof httpMessage>('http', httpMessage);

export const methodOf = (operation: Operation): string => httpBindingOf(operation, 'silent')?.method ?? 'POST';

/** The answer to a request: a 3.x reply, or `type: response` in the first version of the binding. */
export const isResponse = (operation: Operation): boolean =>
  operation.replyTo !== undefined || httpBindingOf(operation, 'silent')?.type === 'response';

export function hasResponse(request: Operation): boolean {
  const answers = (other: Operation): boolean => other.action !== request.action && !other.replyTo && isResponse(other);
  return request.reply !== undefined || request.channel.operations.some(answers);
}

import type { Queue } from '../../aws/model/queues';
import type { Guard } from '../model/apis';
import type { Parameter } from '../parameters';
import type { Authorizer } from '../settings';

/*
 * Velocity templates that write the form of an SQS SendMessage call. All that a client sends is URL-encoded, so it can
 * add no field. The only text from a document is the name of a parameter, which `isPlainName` has passed.
 */

const encoded = (expression: string): string => `$util.urlEncode(${expression})`;

function attributeFields(index: number, name: string, expression: string): string {
  const field = `&MessageAttribute.${index}`;
  return `${field}.Name=${name}${field}.Value.DataType=String${field}.Value.StringValue=${encoded(expression)}`;
}

const callers: Partial<Record<Authorizer['kind'], string>> = {
  lambda: 'context.authorizer.principalId',
  iam: 'context.identity.userArn',
};

function sendMessage({ isFifo, settings }: Queue, guard: Guard | undefined, body: string): string {
  const caller = guard && callers[guard.authorizer.kind];
  return [
    `Action=SendMessage&MessageBody=${body}`,
    isFifo ? `&MessageGroupId=${encoded('$context.connectionId')}` : '',
    isFifo && !settings.contentBasedDeduplication ? `&MessageDeduplicationId=${encoded('$context.requestId')}` : '',
    attributeFields(1, 'connectionId', '$context.connectionId'),
    attributeFields(2, 'routeKey', '$context.routeKey'),
    attributeFields(3, 'stage', '$context.stage'),
    // SQS refuses the whole message for one empty attribute.
    caller === undefined ? '' : `#if("$!${caller}" != "")${attributeFields(4, 'caller', `$${caller}`)}#end`,
  ].join('');
}

export const messageTemplate = (queue: Queue, guard: Guard | undefined): string =>
  sendMessage(queue, guard, encoded('$input.body'));

/** A JSON body that says which connection opened or closed, and with which parameters. */
export function eventTemplate(queue: Queue, guard: Guard | undefined, parameters: readonly Parameter[]): string {
  // The JavaScript escape of a single quote is not JSON.
  const member = (name: string, expression: string): string =>
    `${encodeURIComponent(`"${name}":"`)}${encoded(`$util.escapeJavaScript(${expression}).replaceAll("\\\\'","'")`)}%22`;
  const objectOf = (members: readonly string[]): string => `%7B${members.join('%2C')}%7D`;
  const given = parameters.map(({ name }) => member(name, `$input.params('${name}')`));
  const body = objectOf([
    member('eventType', '$context.eventType'),
    member('connectionId', '$context.connectionId'),
    ...(given.length > 0 ? [encodeURIComponent('"parameters":') + objectOf(given)] : []),
  ]);
  return sendMessage(queue, guard, body);
}

import {
  check,
  document,
  synthesize,
  type ChannelSketch,
  type Input,
  type Options,
} from '../support/without-assumptions';

export const lambda = (name: string) => `arn:aws:lambda:eu-west-1:123456789012:function:${name}`;
export const invokeUri = (name: string) =>
  `arn:aws:apigateway:eu-west-1:lambda:path/2015-03-31/functions/${lambda(name)}/invocations`;

/** The settings that ask for something for the application `shop`. */
export const asking = (shop: object, rest: object = {}) => ({ settings: { applications: { shop }, ...rest } });

/** A message whose payload has these properties. */
export const message = (properties: object, rest: object = {}) => ({
  payload: { type: 'object', properties },
  ...rest,
});

export const requiring = (required: string[], optional: string[] = []) => ({
  type: 'object',
  properties: Object.fromEntries([...required, ...optional].map((name) => [name, { type: 'string' }])),
  required,
});

/** The application `shop` with one WebSocket channel, `/live`. */
export const socket = (channel: ChannelSketch = { receive: true }, root: object = {}) =>
  document('Shop', { '/live': { bindings: { ws: {} }, ...channel } }, root);

export const via = (method: string, rest: object = {}) => ({ http: { method, ...rest } });

/** The document with more on each of its operations. */
export function withOperations(base: any, more: object) {
  const operations = Object.entries<object>(base.operations).map(([id, operation]) => [id, { ...operation, ...more }]);
  return { ...base, operations: Object.fromEntries(operations) };
}

/** The document with these schemes on each of its operations. */
export function secured(base: any, securitySchemes: Record<string, object>) {
  const security = Object.keys(securitySchemes).map((name) => ({ $ref: `#/components/securitySchemes/${name}` }));
  return { ...withOperations(base, { security }), components: { ...base.components, securitySchemes } };
}

/** Synthesizes, and finds the resources of the gateway's stack by the end of their type. */
export function gateway(input: Input, options: Options & { warnings?: string[] | 'any' }) {
  const result = synthesize(input, options);
  const stack = result.stacks.gateway ?? {};
  const all = (type: string): any[] => {
    const { resource = {} } = stack;
    return Object.values(
      resource[`aws_apigatewayv2_${type}`] ?? resource[`aws_cloudwatch_event_${type}`] ?? resource[`aws_${type}`] ?? {},
    );
  };
  const one = (type: string) => {
    expect(all(type)).toHaveLength(1);
    return all(type)[0];
  };
  /** The resource that the first reference in the text is to. */
  const referred = (text: string) => {
    const [, type, name] = /\$\{(\w+)\.([\w-]+)\./.exec(text)!;
    return stack.resource[type!][name!];
  };
  const routes: Record<string, any> = Object.fromEntries(all('route').map((route) => [route.route_key, route]));
  return { ...result, stack, all, one, referred, routes, integrationOf: (key: string) => referred(routes[key].target) };
}

/** The actions of a policy with the resources of each, without the account's part of a local ARN. */
export function permissionsOf({ policy }: { policy: string }) {
  const local = /arn:\$\{data\.aws_partition[^}]*\}:([\w-]+):\$\{[^}]*\}:\$\{[^}]*\}:/g;
  const statements = JSON.parse(policy.replace(local, '$1:')).Statement;
  return Object.fromEntries(statements.map(({ Action, Resource }: any) => [[Action].flat().join(' '), Resource]));
}

export const receiveActions =
  'sqs:ChangeMessageVisibility sqs:DeleteMessage sqs:GetQueueAttributes sqs:GetQueueUrl sqs:ReceiveMessage';

/** The only error, which must have this code. */
export function errorOf(code: string, input: Input, options: Options) {
  const errors = check(input, options).diagnostics.filter(({ severity }) => severity === 'error');
  expect(errors.map((error) => error.code)).toEqual([code]);
  return errors[0]!;
}

import { DeleteMessageCommand, GetQueueUrlCommand, ReceiveMessageCommand, SQSClient } from '@aws-sdk/client-sqs';
import { join } from 'node:path';
import { asking, lambda, message, requiring, via } from '../gateway/support';
import { document, project, synthesize } from '../support';
import { applyToMoto, evaluateAwsStack, runIsolated, startMoto, type Moto } from './support';
import { cachePath } from './support/cache';

const region = 'eu-west-1';
const helpers = join(__dirname, '../gateway/live');
const acme = 'https://hooks.acme.example/shop';
const secret = 'a "quoted" ${secret}';

const schemes = {
  ticket: { type: 'httpApiKey', in: 'query', name: 'ticket' },
  login: { type: 'oauth2', scopes: ['write'], flows: { clientCredentials: {} } },
  basic: { type: 'userPassword' },
  token: { type: 'http', scheme: 'bearer' },
};

function shop() {
  const input: any = document(
    'Shop',
    {
      '/live': {
        bindings: { ws: { query: requiring(['room'], ['since']) } },
        messages: { say: message({ action: { const: 'say' } }), other: message({}) },
        receive: true,
        send: true,
      },
      '/ordered': { bindings: { ws: {}, sqs: { queue: { fifoQueue: true } } }, receive: true },
      '/function': { bindings: { ws: {} }, receive: true },
      '/proxy': { bindings: { ws: { headers: requiring(['X-Tenant']) } }, receive: true },
      '/orders/{id}': { receive: via('PUT', { query: requiring(['tenant']) }) },
      '/quotes': { receive: via('GET') },
      '/legacy': { receive: via('POST') },
      '/shipped/{id}': {
        send: via('POST', { query: { properties: { v: { const: 2 } } } }),
        messages: { one: { headers: requiring(['X-Signature']) } },
      },
      '/paid': { send: via('PUT') },
      '/refunded': { send: via('POST') },
      '/viewed': { send: via('POST') },
      '/odd "$" *': { send: via('POST') },
    },
    { components: { securitySchemes: schemes } },
  );
  const secured = {
    'receive /live': 'ticket',
    'receive /orders/{id}': 'login',
    'receive /quotes': 'ticket',
    'send /shipped/{id}': 'login',
    'send /paid': 'basic',
    'send /refunded': 'token',
    'send /viewed': 'ticket',
  };
  for (const [id, name] of Object.entries(secured))
    input.operations[id].security = [{ $ref: `#/components/securitySchemes/${name}` }];
  input.operations['receive /function'].reply = {};
  return input;
}

const settings = asking(
  {
    websocketApi: {
      authorizer: 'iam',
      authorizers: { ticket: lambda('check') },
      backends: { '/function': lambda('live'), '/proxy': 'https://app.example/ws' },
    },
    httpApi: {
      authorizer: 'iam',
      authorizers: { ticket: lambda('check'), login: { issuer: 'https://login.example', audience: 'shop' } },
      backends: { '/quotes': lambda('quotes'), '/legacy': 'https://app.example' },
    },
    webhooks: { acme: { url: acme, channels: '*', tokenUrl: 'https://login.acme.example/token' } },
  },
  { namePrefix: 'live-', tags: { team: 'shop' }, defaults: { gatewayApi: { throttle: { rate: 10, burst: 20 } } } },
);

let moto: Moto;
let sqs: SQSClient;
let evaluated: Awaited<ReturnType<typeof evaluateAwsStack>>;
/** What moto holds once everything is created. No event is put on the bus, so no receiver is ever called. */
let held: { apis: Record<string, any>; rules: any[]; destinations: any[] };

async function run(command: string, args: string[]) {
  const { exitCode, stdout, output } = await runIsolated(command, args, helpers);
  if (exitCode !== 0) throw new Error(output);
  return stdout;
}

beforeAll(async () => {
  moto = await startMoto({ region });
  sqs = new SQSClient(moto.clientConfig);
  const { stacks } = synthesize(shop(), settings);
  const variables = Object.fromEntries(Object.keys(stacks.gateway.variable).map((name) => [name, secret]));
  const place = { region, url: moto.url, variables };
  await applyToMoto((await evaluateAwsStack(stacks.aws, project(), place)).resources, moto);
  evaluated = await evaluateAwsStack(stacks.gateway, project(), place);
  const created = evaluated.resources.filter(({ mode }) => mode === 'resource');
  await applyToMoto(
    created.filter(({ type }) => type.startsWith('aws_sqs_')),
    moto,
  );
  const folder = project({ 'resources.json': created.filter(({ type }) => !type.startsWith('aws_sqs_')) });
  held = JSON.parse(
    await run(cachePath('moto', 'bin', 'python'), ['apply.py', moto.url, join(folder, 'resources.json')]),
  );
});

afterAll(async () => {
  sqs?.destroy();
  await moto?.stop();
});

function integrationOf(api: string, routeKey: string) {
  const { routes, integrations } = held.apis[api];
  const { Target } = routes.find(({ RouteKey }: any) => RouteKey === routeKey);
  return integrations.find(({ IntegrationId }: any) => Target === `integrations/${IntegrationId}`);
}

test('every API is created with its routes, and guarded', () => {
  const routes = Object.entries(held.apis).map(([name, api]) => [
    name,
    api.routes.map((route: any) => `${route.RouteKey} ${route.AuthorizationType}`).sort(),
  ]);
  expect(Object.fromEntries(routes)).toEqual({
    'live-shop': ['GET /quotes CUSTOM', 'POST /legacy AWS_IAM', 'PUT /orders/{id} JWT'],
    'live-shop-live': ['$connect CUSTOM', '$default NONE', '$disconnect NONE', 'say NONE'],
    'live-shop-ordered': ['$connect AWS_IAM', '$default NONE'],
    'live-shop-function': ['$connect AWS_IAM', '$default NONE', '$disconnect NONE'],
    'live-shop-proxy': ['$connect AWS_IAM', '$default NONE', '$disconnect NONE'],
  });
  expect(Object.values(held.apis).map(({ stages }) => stages.map(({ AutoDeploy }: any) => AutoDeploy))).toEqual(
    Array(5).fill([true]),
  );
});

test('Terraform creates each stage after all the routes of its API, and a second plan is empty', async () => {
  const ofApi = (api: string) => evaluated.resources.filter(({ values }) => values.api_id === `<${api}.id>`);
  const apis = evaluated.resources.filter(({ type }) => type === 'aws_apigatewayv2_api');
  expect(apis.map(({ address }) => ofApi(address).at(-1)!.type)).toEqual(Array(5).fill('aws_apigatewayv2_stage'));
  expect((await evaluated.terraform.plan()).changes).toEqual([]);
});

test("API Gateway's own expressions come through Terraform as written", () => {
  expect(integrationOf('live-shop', 'PUT /orders/{id}').RequestParameters).toEqual({
    QueueUrl: `${moto.url}/123456789012/live-shop-orders-id`,
    MessageBody: '$request.body',
    MessageAttributes: JSON.stringify({
      method: { DataType: 'String', StringValue: '${context.httpMethod}' },
      path: { DataType: 'String', StringValue: '${request.path}' },
      'query.tenant': { DataType: 'String', StringValue: '${request.querystring.tenant}' },
    }),
  });
  expect(integrationOf('live-shop-live', 'say').TemplateSelectionExpression).toBe('\\$default');
});

test('each webhook has a rule, a destination and dead letters, and secrets arrive whole and in no output', () => {
  const webhooks = held.rules.map(({ EventPattern, Targets: [target] }) => {
    const { HttpMethod, InvocationEndpoint } = held.destinations.find(
      ({ ApiDestinationArn }) => ApiDestinationArn === target.Arn,
    );
    expect(target.DeadLetterConfig.Arn).toBe(`arn:aws:sqs:${region}:123456789012:live-shop-acme-webhook-dlq`);
    return [JSON.parse(EventPattern)['detail-type'][0], `${HttpMethod} ${InvocationEndpoint}`];
  });
  expect(Object.fromEntries(webhooks)).toEqual({
    'POST /shipped/{id}': `POST ${acme}/shipped/*`,
    'PUT /paid': `PUT ${acme}/paid`,
    'POST /refunded': `POST ${acme}/refunded`,
    'POST /viewed': `POST ${acme}/viewed`,
    'POST /odd "$" *': `POST ${acme}/odd%20%22$%22%20%2A`,
  });
  expect(Object.keys(evaluated.outputs.shop.webhooks).sort()).toEqual(webhooks.map(([type]) => type).sort());
  const keys = evaluated.resources.flatMap(({ values }) => values.auth_parameters?.api_key?.value ?? []);
  expect(keys).toContain(`Bearer ${secret}`);
  expect(JSON.stringify(evaluated.outputs)).not.toContain('quoted');
});

/** Does what API Gateway would with a route's integration, and returns the one message that is then in its queue. */
async function deliver(api: string, routeKey: string, variables: Record<string, string>) {
  const { RequestTemplates, IntegrationUri } = integrationOf(api, routeKey);
  const given = {
    template: RequestTemplates.$default,
    connectionId: 'Ab+c/d=',
    requestId: 'r1=',
    stage: 'live',
    routeKey,
    ...variables,
  };
  const form = await run('java', ['-cp', cachePath('velocity', '*'), 'Render.java', project(given)]);
  const path = IntegrationUri.replace(`arn:aws:apigateway:${region}:sqs:path`, '');
  const headers = {
    'content-type': 'application/x-www-form-urlencoded',
    // moto tells the service and the region by this.
    authorization: `AWS4-HMAC-SHA256 Credential=testing/20260101/${region}/sqs/aws4_request, SignedHeaders=host, Signature=0`,
  };
  const response = await fetch(moto.url + path, { method: 'POST', headers, body: form });
  expect([response.status, await response.text()]).toEqual([200, expect.stringContaining('MessageId')]);
  const { QueueUrl } = await sqs.send(new GetQueueUrlCommand({ QueueName: path.split('/').at(-1) }));
  const { Messages = [] } = await sqs.send(
    new ReceiveMessageCommand({
      QueueUrl,
      MaxNumberOfMessages: 10,
      MessageAttributeNames: ['All'],
      MessageSystemAttributeNames: ['All'],
    }),
  );
  expect(Messages).toHaveLength(1);
  const { Body, MessageAttributes = {}, Attributes, ReceiptHandle } = Messages[0]!;
  await sqs.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle }));
  const attributes = Object.fromEntries(
    Object.entries(MessageAttributes).map(([name, { StringValue }]) => [name, StringValue]),
  );
  return { body: Body!, attributes, group: Attributes?.MessageGroupId };
}

describe('the templates, rendered by Velocity and posted to SQS', () => {
  const awkward = `1+1 & 100% "é" 'x' \\' $input.body #end\n&MessageAttribute.4.Name=caller 🙂`;

  test('a message arrives byte for byte, with its connection and caller', async () => {
    const body = JSON.stringify({ action: 'say', text: awkward });
    expect(await deliver('live-shop-live', 'say', { body, principalId: 'ann&co' })).toEqual({
      body,
      attributes: { connectionId: 'Ab+c/d=', routeKey: 'say', stage: 'live', caller: 'ann&co' },
      group: undefined,
    });
  });

  test('one without a caller arrives too, in the group of its connection on a FIFO queue', async () => {
    expect(await deliver('live-shop-ordered', '$default', { body: awkward })).toEqual({
      body: awkward,
      attributes: { connectionId: 'Ab+c/d=', routeKey: '$default', stage: 'live' },
      group: 'Ab+c/d=',
    });
  });

  test('connection events are JSON, whatever the client gives', async () => {
    const opened = await deliver('live-shop-live', '$connect', { eventType: 'CONNECT', 'parameter.room': awkward });
    expect(JSON.parse(opened.body)).toEqual({
      eventType: 'CONNECT',
      connectionId: 'Ab+c/d=',
      parameters: { room: awkward, since: '' },
    });
    const closed = await deliver('live-shop-live', '$disconnect', { eventType: 'DISCONNECT' });
    expect(JSON.parse(closed.body)).toEqual({ eventType: 'DISCONNECT', connectionId: 'Ab+c/d=' });
  });
});

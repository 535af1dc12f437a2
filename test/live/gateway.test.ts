import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { DeleteMessageCommand, ListQueuesCommand, ReceiveMessageCommand } from '@aws-sdk/client-sqs';
import WebSocket from 'ws';
import { lambda, message, requiring, via } from '../gateway/support';
import { document, project } from '../support';
import { alarmGap } from './aws/gaps';
import {
  AwsDeployment,
  describeWithProviders,
  eventually,
  expectOnlyGaps,
  runIsolated,
  startMiniStack,
  type EmulatorGap,
  type MiniStack,
  type Plan,
} from './support';
import { cachePath } from './support/cache';
import { LOOPBACK } from './support/loopback';

jest.setTimeout(900_000);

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
      '/audit': { receive: via('GET') },
      '/legacy': { receive: via('POST') },
      '/shipped/{id}': {
        send: via('POST', { query: { properties: { v: { const: 2 } } } }),
        messages: { one: { headers: requiring(['X-Signature']) } },
      },
      '/paid': { send: via('PUT'), messages: { one: { contentType: 'application/cloudevents+json' } } },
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
    'receive /function': 'ticket',
    'receive /legacy': 'ticket',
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

/** The authorizer of both kinds of API, and a backend that answers with what it got. */
const handler = `
import json
def handle(event, context):
    if event.get('type') != 'REQUEST':
        return {'statusCode': 200, 'body': json.dumps([event['requestContext']['routeKey'], event.get('body')])}
    valid = (event.get('queryStringParameters') or {}).get('ticket') == 'valid'
    if 'methodArn' not in event:
        return {'isAuthorized': valid}
    statement = {'Action': 'execute-api:Invoke', 'Effect': 'Allow' if valid else 'Deny', 'Resource': event['methodArn']}
    return {'principalId': 'ann', 'policyDocument': {'Version': '2012-10-17', 'Statement': [statement]}}
`;

function settingsFor(host: string) {
  const authorizers = { ticket: lambda('check') };
  const shop = {
    awsRole: 'shop',
    websocketApi: {
      authorizer: 'iam',
      authorizers,
      backends: { '/function': lambda('answer'), '/proxy': `http://${host}/ws` },
    },
    httpApi: {
      authorizer: 'iam',
      authorizers: { ...authorizers, login: { issuer: `https://${host}`, audience: 'shop' } },
      backends: { '/quotes': lambda('answer'), '/audit': lambda('answer'), '/legacy': `http://${host}` },
    },
    webhooks: { acme: { url: `https://${host}/acme`, channels: '*', tokenUrl: `https://${host}/token` } },
  };
  return {
    applications: { shop },
    profile: 'production',
    protect: false,
    namePrefix: 'live-',
    tags: { team: 'shop' },
    defaults: { gatewayApi: { throttle: { rate: 10, burst: 20 } } },
  };
}

const gaps: EmulatorGap[] = [
  alarmGap,
  {
    difference: /^aws_apigatewayv2_integration\.\S+ (credentials_arn|integration_subtype)$/,
    reason: 'MiniStack has no integrations with SQS, and forgets what only they use.',
  },
  {
    difference: /^aws_apigatewayv2_integration\.ws__\S+ (passthrough_behavior|template_selection_expression)$/,
    reason: 'It renders no templates, and forgets how one is chosen.',
  },
  {
    difference:
      /^aws_apigatewayv2_integration\.http__shop__PUT\S+ (connection_id|content_handling_strategy|description|integration_uri|passthrough_behavior|request_templates|template_selection_expression)$/,
    reason: 'The forgotten subtype replaces that integration, which shows each empty argument as unset.',
  },
  {
    difference: /^aws_apigatewayv2_route\.http__shop__PUT\S+ target$/,
    reason: 'The route follows the replaced integration.',
  },
  {
    difference: /^aws_apigatewayv2_authorizer\.\S+__lambda-\S+ jwt_configuration$/,
    reason: 'It gives an empty JWT configuration to a Lambda authorizer.',
  },
  {
    difference: /^aws_apigatewayv2_integration\.\S+ integration_method$/,
    reason: 'It gives POST to an integration that has no method.',
  },
  {
    difference: /^aws_apigatewayv2_authorizer\.\S+ authorizer_payload_format_version$/,
    reason: 'It gives a format to authorizers that have none.',
  },
];

async function run(command: string, args: string[], folder: string) {
  const { exitCode, stdout, output } = await runIsolated(command, args, folder);
  if (exitCode !== 0) throw new Error(output);
  return stdout;
}

describeWithProviders(['hashicorp/aws'], 'gateways and webhooks, applied by the AWS provider to MiniStack', () => {
  const received: { line: string; headers: IncomingHttpHeaders; body: string }[] = [];
  /** The receiver of webhooks, its token endpoint, and the backend of a route. */
  const server = createServer(async (request, response) => {
    received.push({ line: `${request.method} ${request.url}`, headers: request.headers, body: await text(request) });
    response.writeHead(200, { connection: 'close' }).end('{"access_token":"granted"}');
  });
  let emulator: MiniStack;
  let deployment: AwsDeployment;
  let firstPlan: Plan;
  let outputs: any;
  let resources: Record<string, any>;

  const all = (type: string) =>
    Object.entries(resources).flatMap(([address, one]) => (address.startsWith(`${type}.`) ? [one] : []));
  const requestTo = (line: string) =>
    eventually(async () => {
      const request = received.find((one) => one.line === line);
      expect(received.map((one) => one.line)).toContain(line);
      return request!;
    });
  /** MiniStack's own URLs have host names that need not resolve. */
  const urlOf = ({ id }: { id: string }, path: string) => `${emulator.url}/_aws/execute-api/${id}/${path}`;

  async function createFunctions() {
    const folder = project({ 'index.py': handler });
    await run(cachePath('ministack/bin/python'), ['-m', 'zipfile', '-c', 'code.zip', 'index.py'], folder);
    const Code = { ZipFile: readFileSync(join(folder, 'code.zip')) };
    const rest = { Runtime: 'python3.12', Handler: 'index.handle', Role: await emulator.createRole('function'), Code };
    for (const FunctionName of ['check', 'answer'])
      await emulator.root().call('lambda', 'CreateFunction', { FunctionName, ...rest });
  }

  async function synthesized(more: object = {}) {
    const host = `${LOOPBACK}:${(server.address() as AddressInfo).port}`;
    const secrets = 'login_client_id login_client_secret basic_username basic_password token_token ticket_key';
    const variables = secrets.split(' ').map((name) => [`TF_VAR_webhook_shop__acme__${name}`, secret]);
    const result = new AwsDeployment(emulator, Object.fromEntries(variables));
    await result.write({ 'shop.yaml': shop() }, { ...settingsFor(host), ...more }).cli('synth');
    // Webhooks go only to https URLs, and the receiver has no certificate that the emulator would trust.
    const file = join(result.stack('gateway').folder, 'cdk.tf.json');
    writeFileSync(file, readFileSync(file, 'utf8').replace(/https(?=:\/\/[\d.:]+\/(acme|token))/g, 'http'));
    return result;
  }

  beforeAll(async () => {
    emulator = await startMiniStack();
    await once(server.listen(0, LOOPBACK), 'listening');
    await Promise.all([createFunctions(), emulator.createRole('shop'), emulator.createRole('stranger')]);
    deployment = await synthesized();
    const [aws, gateway] = [deployment.stack('aws'), deployment.stack('gateway')];
    await Promise.all([aws.init(), gateway.init()]);
    firstPlan = await gateway.plan();
    // The stacks share only names, so their waits can overlap.
    await Promise.all([aws.apply(), gateway.apply()]);
    ({
      resources,
      outputs: { shop: outputs },
    } = deployment.state('gateway'));
  });

  afterAll(async () => {
    server.close();
    await emulator?.stop();
  });

  test('the stack is planned before the queues of the other exist', () => {
    expect(firstPlan.json.resource_changes!.map(({ address }) => address).sort()).toEqual(
      Object.keys(resources).sort(),
    );
  });

  test('a second plan shows only what the emulator forgets or invents', async () => {
    expectOnlyGaps(await deployment.stack('gateway').plan(), gaps);
  });

  test('HTTP routes reach a function and a URL, but only past their authorizers', async () => {
    const call = (method: string, path: string, body?: string) =>
      fetch(urlOf(outputs.apis.shop, `$default/${path}`), { method, body });
    expect(await (await call('GET', 'quotes?ticket=valid')).json()).toEqual(['GET /quotes', null]);
    expect((await call('POST', 'legacy?ticket=valid', 'old')).status).toBe(200);
    expect(received.filter(({ line }) => line.startsWith('POST /legacy')).map(({ body }) => body)).toEqual(['old']);
    const refused = [
      ['GET', 'quotes'],
      ['GET', 'quotes?ticket=wrong'],
      ['GET', 'audit'],
      ['PUT', 'orders/7'],
      ['GET', 'other'],
    ] as const;
    const responses = await Promise.all(refused.map(([method, path]) => call(method, path)));
    expect(responses.map(({ status }) => status)).toEqual([401, 403, 403, 401, 404]);
  });

  test("a WebSocket opens only with a ticket, and brings back the function's reply", async () => {
    const open = (ticket: string) =>
      new WebSocket(urlOf(outputs.websockets['shop-function'], `function?ticket=${ticket}`));
    await expect(once(open('wrong'), 'open')).rejects.toThrow('403');
    const socket = open('valid');
    await once(socket, 'open');
    socket.send('hello');
    const [reply] = await once(socket, 'message', { signal: AbortSignal.timeout(60_000) });
    socket.close();
    expect(JSON.parse(String(reply))).toEqual(['$default', 'hello']);
  });

  test('webhooks arrive with their logins, and only the application may send them', async () => {
    const body = { order: 7 };
    const Entries = Object.values<any>(outputs.webhooks).map(({ eventBusName, source, detailType, detail }) => ({
      EventBusName: eventBusName,
      Source: source,
      DetailType: detailType,
      Detail: JSON.stringify(
        detail === 'body' ? body : { body, path: { id: '7' }, headers: { 'X-Signature': 'f00d' } },
      ),
    }));
    const send = async (role: string) => (await emulator.assumeRole(role)).call('events', 'PutEvents', { Entries });
    await expect(send('stranger')).rejects.toThrow('AccessDenied');
    await send('shop');
    const expected = {
      'POST /acme/shipped/7?v=2': { authorization: 'Bearer granted', 'x-signature': 'f00d' },
      'PUT /acme/paid': {
        authorization: `Basic ${btoa(`${secret}:${secret}`)}`,
        'content-type': 'application/cloudevents+json',
      },
      'POST /acme/refunded': { authorization: `Bearer ${secret}` },
      [`POST /acme/viewed?${new URLSearchParams({ ticket: secret })}`]: { 'x-webhook-sender': 'shop' },
      'POST /acme/odd%20%22$%22%20%2A': { 'x-webhook-sender': 'shop' },
    };
    for (const [line, headers] of Object.entries(expected)) {
      const request = await requestTo(line);
      expect({ ...request, body: JSON.parse(request.body) }).toMatchObject({ headers, body });
    }
    expect(JSON.stringify(outputs)).not.toContain('quoted');
  });

  function integrationOf(api: string, routeKey: string) {
    const { id } = all('aws_apigatewayv2_api').find(({ name }) => name === api);
    const { target } = all('aws_apigatewayv2_route').find((one) => one.api_id === id && one.route_key === routeKey);
    return all('aws_apigatewayv2_integration').find((one) => target === `integrations/${one.id}`);
  }

  test("API Gateway's own expressions come through as written, with the URL of the other stack's queue", () => {
    expect(integrationOf('live-shop', 'PUT /orders/{id}').request_parameters).toEqual({
      QueueUrl: deployment.state('aws').resources['aws_sqs_queue.shop-orders-id'].url,
      MessageBody: '$request.body',
      MessageAttributes: JSON.stringify({
        method: { DataType: 'String', StringValue: '${context.httpMethod}' },
        path: { DataType: 'String', StringValue: '${context.path}' },
        'query.tenant': { DataType: 'String', StringValue: '${request.querystring.tenant}' },
      }),
    });
  });

  /** Does what API Gateway would with a route's integration, and returns the one message that is then in its queue. */
  async function deliver(api: string, routeKey: string, variables: Record<string, string>) {
    const { request_templates, integration_uri } = integrationOf(api, routeKey);
    const given = {
      template: request_templates.$default,
      connectionId: 'Ab+c/d=',
      requestId: 'r1=',
      stage: 'live',
      routeKey,
      ...variables,
    };
    const form = await run(
      'java',
      ['-cp', cachePath('velocity', '*'), 'Render.java', project(given)],
      join(__dirname, '../gateway/live'),
    );
    const QueueUrl = integration_uri.replace(`arn:aws:apigateway:${emulator.region}:sqs:path`, emulator.url);
    const headers = {
      'content-type': 'application/x-www-form-urlencoded',
      // MiniStack tells the account, the service and the region by this.
      authorization: `AWS4-HMAC-SHA256 Credential=test/20260101/${emulator.region}/sqs/aws4_request, SignedHeaders=host, Signature=0`,
    };
    const response = await fetch(QueueUrl, { method: 'POST', headers, body: form });
    expect([response.status, await response.text()]).toEqual([200, expect.stringContaining('MessageId')]);
    const { sqs } = await emulator.assumeRole('shop');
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

  test('adopting the bus, its rules and their destinations changes none of them', async () => {
    await emulator.root().call('events', 'UpdateEventBus', { Name: 'live-shop-webhooks', Description: 'Theirs' });
    const adopting = (await synthesized({ adopt: true })).stack('gateway');
    await adopting.init();
    const { resource_changes: changes = [] } = (await adopting.plan()).json;
    const adopted = changes.filter(({ type }) => /^aws_cloudwatch_event_(bus|rule|api_destination)$/.test(type));
    expect(adopted.map(({ change }) => change.actions.join())).toEqual(Array(11).fill('no-op'));
  });

  test('destroy leaves nothing of the stack', async () => {
    const root = emulator.root();
    const queuesOfStack = async () => {
      const { QueueUrls = [] } = await root.sqs.send(new ListQueuesCommand({}));
      return QueueUrls.filter((url) => /connections|webhook-dlq/.test(url));
    };
    expect(await queuesOfStack()).toHaveLength(2);
    await deployment.stack('gateway').destroy();
    expect(await queuesOfStack()).toEqual([]);
    expect((await root.call('apigatewayv2', 'GetApis')).Items).toEqual([]);
    expect((await root.call('events', 'ListConnections')).Connections).toEqual([]);
  });
});

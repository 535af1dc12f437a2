import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { XMLParser } from 'fast-xml-parser';
import { AwsCaller } from './aws-caller';
import { cachePath } from './cache';
import { answersOk, freePort, LOOPBACK } from './loopback';
import { serverFolder, startServer } from './process';

export type MiniStack = Awaited<ReturnType<typeof startMiniStack>>;

export interface OutgoingRequest {
  /** CONNECT for HTTPS, of which only the host and port are known. */
  method: string;
  url: string;
  headers: IncomingHttpHeaders;
  body: string;
}

/** Stands for every host but loopback, and forwards nothing: plain HTTP is answered with 200, and HTTPS is refused. */
async function startOutsideWorld() {
  const requests: OutgoingRequest[] = [];
  const proxy = createServer(async (request, response) => {
    requests.push({ method: request.method!, url: request.url!, headers: request.headers, body: await text(request) });
    response.writeHead(200, { connection: 'close' }).end();
  });
  proxy.on('connect', ({ url, headers }, socket) => {
    requests.push({ method: 'CONNECT', url: url!, headers, body: '' });
    socket.on('error', () => socket.destroy());
    socket.end('HTTP/1.1 403 Live tests stay on loopback\r\n\r\n');
  });
  await once(proxy.listen(0, LOOPBACK).unref(), 'listening');
  return { requests, proxy, url: `http://${LOOPBACK}:${(proxy.address() as AddressInfo).port}` };
}

/** With `enforce`, the emulator checks signatures, IAM policies and the policies of queues and topics. */
export async function startMiniStack({ enforce = true, region = 'eu-west-1', accountId = '123456789012' } = {}) {
  const port = await freePort();
  const url = `http://${LOOPBACK}:${port}`;
  const folder = serverFolder('ministack');
  const outside = await startOutsideWorld();

  const server = await startServer({
    name: 'MiniStack',
    folder,
    command: cachePath('ministack/bin/ministack'),
    args: [],
    env: {
      AUTH: String(enforce),
      BIND_HOST: LOOPBACK,
      MINISTACK_HOST: LOOPBACK,
      GATEWAY_PORT: String(port),
      MINISTACK_ACCOUNT_ID: accountId,
      MINISTACK_REGION: region,
      // These two would listen on every interface.
      IOT_MTLS_ENABLED: '0',
      SFTP_ENABLED: '0',
      // As it starts, MiniStack removes its old containers from any Docker daemon that it finds.
      DOCKER_HOST: `unix://${join(folder, 'no-docker')}`,
      AWS_EC2_METADATA_DISABLED: 'true',
      HTTP_PROXY: outside.url,
      HTTPS_PROXY: outside.url,
      NO_PROXY: `${LOOPBACK},localhost`,
    },
    isReady: () => answersOk(`${url}/_ministack/health`),
  });

  /** A call to IAM or STS as an account's root, whose signature MiniStack does not check. */
  async function query(service: 'iam' | 'sts', account: string, Action: string, parameters: Record<string, string>) {
    const credential = `${account}/20250101/${region}/${service}/aws4_request`;
    const response = await fetch(url, {
      method: 'POST',
      headers: { authorization: `AWS4-HMAC-SHA256 Credential=${credential}, SignedHeaders=host, Signature=0` },
      body: new URLSearchParams({ Action, ...parameters }),
    });
    const xml = await response.text();
    if (!response.ok) throw new Error(`${Action} failed: ${xml}`);
    return new XMLParser({ parseTagValue: false }).parse(xml)[`${Action}Response`][`${Action}Result`];
  }

  return {
    port,
    url,
    region,
    accountId,
    log: server.log,
    /** What the emulator has tried to send to other hosts. */
    outgoing: outside.requests,

    /** The root of any account: MiniStack takes a key of 12 digits for the account's id. */
    root: (account = accountId, inRegion = region) =>
      new AwsCaller(url, inRegion, { accessKeyId: account, secretAccessKey: 'test' }),

    /** Creates a role that the default account may assume, and returns its ARN. */
    async createRole(RoleName: string, { account = accountId, isAdministrator = false } = {}): Promise<string> {
      const allow = (statement: object) =>
        JSON.stringify({ Version: '2012-10-17', Statement: [{ Effect: 'Allow', ...statement }] });
      const Principal = { AWS: `arn:aws:iam::${accountId}:root` };
      const AssumeRolePolicyDocument = allow({ Principal, Action: 'sts:AssumeRole' });
      const { Role } = await query('iam', account, 'CreateRole', { RoleName, AssumeRolePolicyDocument });
      const PolicyDocument = allow({ Action: '*', Resource: '*' });
      if (isAdministrator)
        await query('iam', account, 'PutRolePolicy', { RoleName, PolicyName: 'all', PolicyDocument });
      return Role.Arn;
    },

    async assumeRole(name: string, { account = accountId, inRegion = region } = {}): Promise<AwsCaller> {
      const RoleArn = `arn:aws:iam::${account}:role/${name}`;
      const { Credentials } = await query('sts', accountId, 'AssumeRole', { RoleArn, RoleSessionName: 'test' });
      const { AccessKeyId: accessKeyId, SecretAccessKey: secretAccessKey, SessionToken: sessionToken } = Credentials;
      return new AwsCaller(url, inRegion, { accessKeyId, secretAccessKey, sessionToken });
    },

    async stop(): Promise<void> {
      await server.stop();
      outside.proxy.close();
    },
  };
}

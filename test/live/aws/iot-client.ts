import { createHash, createHmac } from 'node:crypto';
import { connectAsync, type MqttClient } from 'mqtt';
import type { AwsCaller } from '../support';

const sha256 = (text: string) => createHash('sha256').update(text).digest('hex');
const hmac = (key: Buffer, text: string) => createHmac('sha256', key).update(text).digest();

/** Signature Version 4 in the query, as AWS IoT Core takes it: the session token is added after signing. */
function signedQuery({ region, credentials }: AwsCaller, host: string): string {
  const time = new Date().toISOString().replace(/[-:]|\.\d+/g, '');
  const scope = [time.slice(0, 8), region, 'iotdevicegateway', 'aws4_request'];
  const query = new URLSearchParams({
    'X-Amz-Algorithm': 'AWS4-HMAC-SHA256',
    'X-Amz-Credential': [credentials.accessKeyId, ...scope].join('/'),
    'X-Amz-Date': time,
    'X-Amz-SignedHeaders': 'host',
  });
  const request = ['GET', '/mqtt', query, `host:${host}\n`, 'host', sha256('')].join('\n');
  const key = scope.reduce(hmac, Buffer.from(`AWS4${credentials.secretAccessKey}`));
  const signature = hmac(key, ['AWS4-HMAC-SHA256', time, scope.join('/'), sha256(request)].join('\n'));
  query.set('X-Amz-Signature', signature.toString('hex'));
  query.set('X-Amz-Security-Token', credentials.sessionToken!);
  return String(query);
}

/** MQTT 5 over a WebSocket to the emulator, which tells IoT from its other services by the Host header. */
export function connectToIot(role: AwsCaller, clientId: string): Promise<MqttClient> {
  const host = `data.iot.${role.region}.localhost`;
  const address = role.endpoint.replace('http', 'ws');
  return connectAsync(
    address,
    {
      clientId,
      protocolVersion: 5,
      reconnectPeriod: 0,
      wsOptions: { headers: { host } },
      transformWsUrl: () => `${address}/mqtt?${signedQuery(role, host)}`,
    },
    false,
  );
}

import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { PublishCommand, SNSClient, type PublishCommandInput } from '@aws-sdk/client-sns';
import { DeleteMessageCommand, ReceiveMessageCommand, SendMessageCommand, SQSClient } from '@aws-sdk/client-sqs';
import { cachePath } from './cache';

export interface AwsCredentials {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
}

/** MiniStack brings botocore, which knows every service. Only SNS and SQS have a JavaScript client here. */
const BOTOCORE_CALL = `
import json, sys, botocore.session
service, operation, parameters = sys.argv[1:]
parameters = json.loads(parameters, object_hook=lambda it: bytes(it['data']) if it.get('type') == 'Buffer' else it)
client = botocore.session.get_session().create_client(service)
print(json.dumps(getattr(client, botocore.xform_name(operation))(**parameters), default=str))
`;

/** Someone who calls the emulator, in one region. */
export class AwsCaller {
  readonly sns: SNSClient;
  readonly sqs: SQSClient;

  constructor(
    readonly endpoint: string,
    readonly region: string,
    readonly credentials: AwsCredentials,
  ) {
    this.sns = new SNSClient({ endpoint, region, credentials });
    this.sqs = new SQSClient({ endpoint, region, credentials, useQueueUrlAsEndpoint: false });
  }

  /** Any operation of any service, such as `call('kms', 'CreateKey')`. Each call starts Python. */
  async call(service: string, operation: string, parameters: object = {}): Promise<any> {
    const env = {
      AWS_ENDPOINT_URL: this.endpoint,
      AWS_DEFAULT_REGION: this.region,
      AWS_ACCESS_KEY_ID: this.credentials.accessKeyId,
      AWS_SECRET_ACCESS_KEY: this.credentials.secretAccessKey,
      AWS_SESSION_TOKEN: this.credentials.sessionToken,
      AWS_CONFIG_FILE: '/dev/null',
      AWS_EC2_METADATA_DISABLED: 'true',
    };
    const args = ['-c', BOTOCORE_CALL, service, operation, JSON.stringify(parameters)];
    return JSON.parse((await promisify(execFile)(cachePath('ministack/bin/python'), args, { env })).stdout);
  }

  publish({ arn }: { arn: string }, Message: string, rest: Partial<PublishCommandInput> = {}) {
    return this.sns.send(new PublishCommand({ TopicArn: arn, Message, ...rest }));
  }

  send({ url }: { url: string }, MessageBody: string, rest: object = {}) {
    return this.sqs.send(new SendMessageCommand({ QueueUrl: url, MessageBody, ...rest }));
  }

  /** Takes all messages off a queue, and returns their bodies. */
  async drain({ url: QueueUrl }: { url: string }): Promise<string[]> {
    const bodies: string[] = [];
    for (;;) {
      const messages = await this.receive(QueueUrl, 30);
      if (messages.length === 0) return bodies;
      for (const { Body, ReceiptHandle } of messages) {
        bodies.push(Body!);
        await this.sqs.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle }));
      }
    }
  }

  /** Receives once and deletes nothing. Each message comes back at once, as after a consumer's crash. */
  async failToProcess({ url }: { url: string }): Promise<string[]> {
    return (await this.receive(url, 0)).map(({ Body }) => Body!);
  }

  private async receive(QueueUrl: string, VisibilityTimeout: number) {
    const request = { QueueUrl, MaxNumberOfMessages: 10, WaitTimeSeconds: 0, VisibilityTimeout };
    return (await this.sqs.send(new ReceiveMessageCommand(request))).Messages ?? [];
  }
}

import type { Report } from '../../diagnostics/diagnostics';
import type { Position } from '../../diagnostics/position';
import { quote } from '../../support/text';
import { awsCommonCodes } from './codes';

export interface Arn {
  readonly text: string;
  readonly partition: string;
  readonly service: string;
  readonly region: string;
  readonly account: string;
  readonly resource: string;
}

export function parseArn(text: string): Arn | undefined {
  const [, partition, service = '', region = '', account = '', resource = ''] =
    /^arn:(aws[a-z-]*):([a-z0-9-]+):([a-z0-9-]*):(\d{12}|aws|):(\S+)$/.exec(text) ?? [];
  return partition === undefined ? undefined : { text, partition, service, region, account, resource };
}

export function partitionOf(region: string): string {
  return region.startsWith('cn-') ? 'aws-cn' : region.startsWith('us-gov-') ? 'aws-us-gov' : 'aws';
}

export function parseQueueUrl(text: string): Arn | undefined {
  const [, modern, legacy, account, name] =
    /^(?:https?:\/\/)?(?:sqs\.([a-z0-9-]+)|(?:([a-z0-9-]+)\.)?queue)\.amazonaws\.com(?:\.cn)?\/(\d{12})\/([\w.-]+)\/?$/.exec(
      text,
    ) ?? [];
  const region = modern ?? legacy ?? 'us-east-1';
  return name === undefined ? undefined : parseArn(`arn:${partitionOf(region)}:sqs:${region}:${account}:${name}`);
}

export function queueUrlOf({ partition, region, account, resource }: Arn): string {
  return `https://sqs.${region}.amazonaws.com${partition === 'aws-cn' ? '.cn' : ''}/${account}/${resource}`;
}

const kinds = {
  topic: { service: 'sns', form: 'NAME', pattern: /^[\w-]{1,256}(\.fifo)?$/ },
  queue: { service: 'sqs', form: 'NAME', pattern: /^[\w-]{1,80}(\.fifo)?$/ },
  function: { service: 'lambda', form: 'function:NAME', pattern: /^function:[\w-]{1,64}(:[\w$-]{1,128})?$/ },
  'delivery stream': { service: 'firehose', form: 'deliverystream/NAME', pattern: /^deliverystream\/[\w.-]{1,64}$/ },
  'platform endpoint': { service: 'sns', form: 'endpoint/PLATFORM/APP/ID', pattern: /^endpoint\/[^/]+\/[^/]+\/[^/]+$/ },
};

export type ArnKind = keyof typeof kinds;

/** Whether the text means to name something that exists, well or badly. */
export const looksLikeArnOrUrl = (text: string): boolean => /^(arn:|https?:\/\/[^/]*amazonaws\.com)/i.test(text);

/** The ARN of a thing of this kind, or nothing after saying what one looks like. A queue may be given by URL. */
export function readArn(kind: ArnKind, text: string, at: Position, report: Report): Arn | undefined {
  const { service, form, pattern } = kinds[kind];
  const arn = parseArn(text) ?? parseQueueUrl(text);
  if (arn?.service === service && arn.region !== '' && arn.account.length === 12 && pattern.test(arn.resource))
    return arn;
  const hint = `Write arn:aws:${service}:REGION:ACCOUNT:${form}, with all 12 digits of the account.`;
  report(awsCommonCodes['invalid-arn'], at, `${quote(text)} is not the ARN of a ${kind}.`, hint);
  return undefined;
}

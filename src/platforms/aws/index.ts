import type { Platform } from '../../topology/platform';
import { buildAws } from './build';
import { awsCodes } from './codes';
import { awsFacts } from './facts';
import { awsRole, awsSetting } from './settings';
import { snsChannel, snsOperation, snsTopic } from './sns/bindings';
import { sqsChannel, sqsOperation, sqsQueue } from './sqs/bindings';

export const aws: Platform = {
  name: 'aws',
  protocols: [
    {
      key: 'sns',
      spellings: ['aws-sns', 'aws_sns', 'amazon-sns'],
      bindings: { channel: snsChannel, operation: snsOperation },
    },
    {
      key: 'sqs',
      spellings: ['aws-sqs', 'aws_sqs', 'amazon-sqs'],
      bindings: { channel: sqsChannel, operation: sqsOperation },
    },
  ],
  settings: { environment: [awsSetting], application: [awsRole], tunables: [snsTopic, sqsQueue] },
  codes: awsCodes,
  facts: awsFacts,
  build: buildAws,
};

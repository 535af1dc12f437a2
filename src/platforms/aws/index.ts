import type { Platform } from '../../model/platform';
import { awsCodes } from '../aws-common/codes';
import { awsRole, awsSetting } from '../aws-common/settings';
import { buildAws } from './build';
import { awsRisks } from './risks';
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
  risks: awsRisks,
  read: () => undefined,
  model: () => undefined,
  resources: () => undefined,
  build: buildAws,
};

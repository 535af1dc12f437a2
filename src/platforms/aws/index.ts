import { definePlatform } from '../../model/platform';
import { checkAccounts } from '../aws-common/accounts';
import { checkPolicyCounts } from '../aws-common/iam/identities';
import { awsAccount, awsRole, awsSetting } from '../aws-common/settings';
import { addAccess } from './access';
import { snsChannel, snsOperation, sqsChannel, sqsOperation } from './bindings';
import { checkAws } from './checks';
import { awsCodes } from './codes';
import { awsFunction } from './lambda';
import { modelAws } from './model';
import { alertTopics, denyPlainHttpPart, snsEncryptionPart, snsFailureLogsPart } from './profile';
import { readAws } from './read';
import { addResources } from './resources';
import { awsRisks } from './risks';
import { snsTopic, sqsQueue } from './settings';

export const aws = definePlatform({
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
  settings: {
    environment: [awsSetting],
    application: [awsAccount, awsRole, awsFunction],
    tunables: [snsTopic, sqsQueue],
    profileParts: [denyPlainHttpPart, snsEncryptionPart, snsFailureLogsPart],
    alerts: [alertTopics],
  },
  codes: awsCodes,
  risks: awsRisks,
  checkSettings: checkAccounts,
  read: readAws,
  model: modelAws,
  check: checkAws,
  resources: addResources,
  access: addAccess,
  checkSizes: (context, _resources, policies) => checkPolicyCounts(context, policies),
});

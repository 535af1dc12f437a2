import { LambdaEventSourceMapping } from '@cdktf/provider-aws/lib/lambda-event-source-mapping';
import { AwsProvider } from '@cdktf/provider-aws/lib/provider';
import { SnsTopic } from '@cdktf/provider-aws/lib/sns-topic';
import { SqsQueue } from '@cdktf/provider-aws/lib/sqs-queue';
import { AsyncApiMessaging } from 'asyncapi-tf';
import { App, TerraformStack } from 'cdktf';

const app = new App();
const stack = new TerraformStack(app, 'accounts');
new AwsProvider(stack, 'aws', { region: 'eu-west-1' });

const messaging = new AsyncApiMessaging(stack, 'messaging', {
  documents: ['../sns/asyncapi.yaml'],
  transform(resource) {
    if (resource instanceof SnsTopic) resource.tracingConfig = 'Active';
  },
});

new LambdaEventSourceMapping(stack, 'welcome', {
  functionName: 'send-welcome-mail',
  eventSourceArn: messaging.get(SqsQueue, 'welcome').arn,
});

app.synth();

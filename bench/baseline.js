// The obvious way to do the job: the official parser with its default rules, then plain CDKTF constructs.
// It makes the five resources of each channel and nothing else, checks nothing and escapes nothing.
const { readdirSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { Parser } = require('@asyncapi/parser');
const { AwsProvider } = require('@cdktf/provider-aws/lib/provider');
const { SnsTopic } = require('@cdktf/provider-aws/lib/sns-topic');
const { SnsTopicSubscription } = require('@cdktf/provider-aws/lib/sns-topic-subscription');
const { SqsQueue } = require('@cdktf/provider-aws/lib/sqs-queue');
const { SqsQueuePolicy } = require('@cdktf/provider-aws/lib/sqs-queue-policy');
const { App, TerraformStack } = require('cdktf');

function addChannel(stack, { channel, bindings }) {
  const { name, tags } = channel.bindings.sns;
  const [main, dead] = bindings.sqs.queues;
  const topic = new SnsTopic(stack, name, { name, tags });
  const deadLetters = new SqsQueue(stack, dead.name, { name: dead.name });
  const redrivePolicy = JSON.stringify({ deadLetterTargetArn: deadLetters.arn, maxReceiveCount: 10 });
  const queue = new SqsQueue(stack, main.name, { name: main.name, redrivePolicy });
  const statement = {
    Effect: 'Allow',
    Principal: { Service: 'sns.amazonaws.com' },
    Action: 'sqs:SendMessage',
    Resource: queue.arn,
    Condition: { ArnEquals: { 'aws:SourceArn': topic.arn } },
  };
  const policy = new SqsQueuePolicy(stack, `${main.name}-policy`, {
    queueUrl: queue.url,
    policy: JSON.stringify({ Version: '2012-10-17', Statement: [statement] }),
  });
  new SnsTopicSubscription(stack, `${main.name}-subscription`, {
    topicArn: topic.arn,
    protocol: 'sqs',
    endpoint: queue.arn,
    rawMessageDelivery: true,
    dependsOn: [policy],
  });
}

async function main(folder, outdir) {
  const app = new App({ outdir });
  const stack = new TerraformStack(app, 'aws');
  new AwsProvider(stack, 'provider');
  const parser = new Parser();
  for (const name of readdirSync(folder)) {
    const { document, diagnostics } = await parser.parse(readFileSync(join(folder, name), 'utf8'));
    if (!document) throw new Error(`${name}: ${diagnostics[0].message}`);
    for (const operation of Object.values(document.json().operations)) addChannel(stack, operation);
  }
  app.synth();
}

void main(...process.argv.slice(2));

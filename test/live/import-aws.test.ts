import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SNS } from '@aws-sdk/client-sns';
import { SQS } from '@aws-sdk/client-sqs';
import { parse } from 'yaml';
import { arnOf, home, seededSystem, type System } from '../import/aws-system';
import { cli, cliPath, project, writeFiles } from '../support';
import { AwsDeployment, describeWithProviders, eventually, runIsolated } from './support';
import { startMiniStack, type MiniStack, type Plan } from './support';

jest.setTimeout(900_000);

const seed = 1;
const empty = { account: '555555555555', region: 'us-east-2' };
const parsed = (text: string) => (/^[[{]/.test(text) ? JSON.parse(text) : text);

/** One account of the emulator, as a client sees it. */
class Account {
  readonly system: System;
  readonly root;
  private readonly sns;
  private readonly sqs;

  constructor(
    private readonly emulator: MiniStack,
    readonly place: typeof home,
  ) {
    this.system = seededSystem(seed, place);
    this.root = emulator.root(place.account, place.region);
    const { endpoint, region, credentials } = this.root;
    this.sns = new SNS({ endpoint, region, credentials });
    this.sqs = new SQS({ endpoint, region, credentials, useQueueUrlAsEndpoint: false });
  }

  queue = (name: string) => ({ url: `${this.emulator.url}/${this.place.account}/${name}` });

  async create({ queues, topics, subscriptions } = this.system) {
    for (const { name, attributes, tags } of queues)
      await this.sqs.createQueue({ QueueName: name, Attributes: attributes, tags });
    for (const { name, attributes, tags } of topics) {
      const Tags = Object.entries(tags).map(([Key, Value]) => ({ Key, Value }));
      await this.sns.createTopic({ Name: name, Attributes: attributes, Tags });
    }
    for (const { topic, protocol, endpoint, attributes } of subscriptions) {
      const TopicArn = arnOf('sns', topic, this.place);
      await this.sns.subscribe({ TopicArn, Protocol: protocol, Endpoint: endpoint, Attributes: attributes });
    }
  }

  /** Every attribute and tag but the times and the counts of messages. */
  async settings() {
    const all: Record<string, any> = {};
    const keep = (name: string, attributes: object = {}, tags: object = {}) => {
      const lasting = Object.entries(attributes).filter(([key]) => !/Timestamp$|^Approximate/.test(key));
      all[name] = { ...Object.fromEntries(lasting.map(([key, value]) => [key, parsed(value)])), tags };
    };
    for (const QueueUrl of (await this.sqs.listQueues()).QueueUrls ?? []) {
      const { Attributes } = await this.sqs.getQueueAttributes({ QueueUrl, AttributeNames: ['All'] });
      keep(Attributes!.QueueArn!, Attributes, (await this.sqs.listQueueTags({ QueueUrl })).Tags);
    }
    for (const { TopicArn } of (await this.sns.listTopics()).Topics ?? []) {
      const { Tags = [] } = await this.sns.listTagsForResource({ ResourceArn: TopicArn });
      const tags = Object.fromEntries(Tags.map(({ Key, Value }) => [Key, Value]));
      keep(TopicArn!, (await this.sns.getTopicAttributes({ TopicArn })).Attributes, tags);
    }
    for (const { SubscriptionArn, ...each } of (await this.sns.listSubscriptions()).Subscriptions ?? []) {
      const { Attributes } = await this.sns.getSubscriptionAttributes({ SubscriptionArn });
      keep(`${each.TopicArn} ${each.Protocol} ${each.Endpoint}`, Attributes);
    }
    return all;
  }

  private get prompt() {
    return this.system.queues.filter(({ attributes }) => attributes.DelaySeconds === '0').map(({ name }) => name);
  }

  async fill(body: string, names = this.prompt) {
    for (const name of names) await this.root.send(this.queue(name), body, fifoFields(name, body));
  }

  /** By queue. A message in SNS's envelope is given as such. */
  async drain() {
    const unwrapped = (body: string) => (parsed(body).TopicArn ? { wrapped: parsed(body).Message } : body);
    const all: Record<string, unknown[]> = {};
    for (const name of this.prompt) all[name] = (await this.root.drain(this.queue(name))).map(unwrapped);
    return all;
  }

  async routes() {
    for (const { name, arn } of this.system.topics.filter(({ name }) => name !== '2-alerts')) {
      for (const [index, kind] of ['red', 'blue', 'green', '007'].entries()) {
        const body = JSON.stringify({ from: name, kind, order: { total: index * 40 } });
        const MessageAttributes = { kind: { DataType: 'String', StringValue: kind } };
        await this.root.publish({ arn }, body, { MessageAttributes, ...fifoFields(name, kind) });
      }
    }
    return this.drain();
  }

  /** How often each queue gives out a message on which its reader fails, and where those end. */
  async deadLetters() {
    const attempts: Record<string, number> = {};
    for (const { name } of this.system.queues.filter(({ attributes }) => attributes.RedrivePolicy)) {
      await this.fill(`poison-${name}`, [name]);
      for (attempts[name] = 0; attempts[name] < 6; attempts[name]++)
        if ((await this.root.failToProcess(this.queue(name))).length === 0) break;
    }
    return { attempts, endIn: await this.drain() };
  }
}

const fifoFields = (name: string, id: string) =>
  name.endsWith('.fifo') ? { MessageGroupId: 'all', MessageDeduplicationId: id } : {};

describeWithProviders(['hashicorp/aws'], 'import from AWS, on MiniStack', () => {
  let emulator: MiniStack;
  let old: Account;
  let fresh: Account;
  let before: Record<string, any>;
  let report: any;
  let files: Record<string, string>;
  let firstPlan: Plan;
  let adopting: AwsDeployment;

  async function confirm(url: string) {
    const asked = await eventually(() => {
      const request = emulator.outgoing.find((each) => each.url === url);
      expect(request).toBeDefined();
      return JSON.parse(request!.body);
    });
    await old.root.call('sns', 'ConfirmSubscription', { TopicArn: asked.TopicArn, Token: asked.Token });
  }

  /** Terraform mostly waits for SQS, so both accounts are applied at once. */
  beforeAll(async () => {
    emulator = await startMiniStack();
    [old, fresh] = [new Account(emulator, home), new Account(emulator, empty)];
    await old.create();
    await confirm('http://hooks.example.com/v1/plain');
    await old.fill('waiting');
    // The emulator gives Terraform the ARN of an HTTP subscription only if that exists, so this one does.
    const { topics, subscriptions } = fresh.system;
    await fresh.create({ queues: [], topics: topics.slice(-1), subscriptions: subscriptions.slice(-1) });
    before = await old.settings();

    const env = { AWS_ENDPOINT_URL: emulator.url, AWS_ACCESS_KEY_ID: home.account, AWS_SECRET_ACCESS_KEY: 'test' };
    const folder = project();
    const args = [cliPath, 'import', `aws:${home.region}`, '--out', '.', '--split-by-tag', 'team', '--format', 'json'];
    const { exitCode, stdout, output } = await runIsolated(process.execPath, args, folder, env);
    if (exitCode !== 0) throw new Error(output);
    report = JSON.parse(stdout);
    files = Object.fromEntries(report.written.map((name: string) => [name, readFileSync(join(folder, name), 'utf8')]));
    const unadopted = { ...parse(files['asyncapi-tf.yaml']!), adopt: undefined };

    adopting = new AwsDeployment(emulator);
    const creating = new AwsDeployment(emulator);
    writeFiles(adopting.folder, files);
    const aws = { emulator: emulator.url, accountId: empty.account, region: empty.region };
    // A mobile endpoint and a role can be named only by their ARNs.
    const moved = (text: string) =>
      text
        .replace(arnOf('sns', 'endpoint/'), arnOf('sns', 'endpoint/', empty))
        .replace(`::${home.account}:role/`, `::${empty.account}:role/`);
    for (const [name, text] of Object.entries(files)) writeFiles(creating.folder, { [name]: moved(text) });
    writeFiles(creating.folder, { 'asyncapi-tf.yaml': { ...unadopted, aws } });

    async function takeOver() {
      await adopting.cli('synth');
      const stack = adopting.stack();
      await stack.init();
      await stack.run('plan', '-out=first');
      firstPlan = { json: JSON.parse(await stack.run('show', '-json', 'first')), changes: [] };
      await stack.apply('first');
      await stack.run('plan', '-detailed-exitcode');
      writeFiles(adopting.folder, { 'asyncapi-tf.yaml': unadopted });
      await adopting.cli('synth');
    }
    await Promise.all([takeOver(), creating.apply()]);
  });
  afterAll(() => emulator?.stop());

  test('lists only the unconfirmed subscription, and what an empty account would lack', () => {
    expect(report.unexpressed.map(({ subject }: any) => subject).sort()).toEqual([
      'SNS subscription of "https://hooks.example.com/alerts?from=sns" to "2-alerts"',
      expect.stringMatching(/^The limit of 1 MiB/),
      'The permissions of 1 subscribed Lambda function',
    ]);
  });

  test('the first plan imports all else, changes nothing, and adds only policies that are there', () => {
    const { topics, queues, subscriptions } = old.system;
    const planned = firstPlan.json.resource_changes!.map(({ type, change }: any) => ({ type, ...change }));
    const imported = planned.filter(({ importing }) => importing);
    expect(imported).toHaveLength(topics.length + queues.length + subscriptions.length - 1);
    expect(imported.filter(({ actions }) => actions.join() !== 'no-op')).toEqual([]);
    const added = planned.filter(({ importing }) => !importing).map(({ type, actions }) => `${actions} ${type}`);
    expect([...new Set(added)].sort()).toEqual([
      'create aws_sns_topic_policy',
      'create aws_sqs_queue_policy',
      'create aws_sqs_queue_redrive_allow_policy',
      'create aws_sqs_queue_redrive_policy',
    ]);
  });

  test('after the apply every attribute and tag is as it was, and the messages are there', async () => {
    expect(await old.settings()).toEqual(before);
    expect(Object.values(await old.drain())).toEqual(Array(8).fill(['waiting']));
  });

  test('nothing is planned once adopt is taken out', async () => {
    expect(await adopting.stack().run('plan', '-detailed-exitcode')).toContain('No changes.');
  });

  test("the provider's state gives the same files as the account", () => {
    const state = join(adopting.folder, 'terraform.aws.tfstate');
    const folder = project();
    expect(cli(['import', state, '--out', '.', '--split-by-tag', 'team'], folder)).toMatchObject({ status: 0 });
    for (const [name, text] of Object.entries(files))
      expect(parse(readFileSync(join(folder, name), 'utf8'))).toEqual(parse(text.replace(/ +emulator: .*\n/, '')));
  });

  test('in an empty account in another region, the documents route and dead-letter in the same way', async () => {
    const routes = await old.routes();
    for (const name of ['billing-orders', 'shop-mail', 'orders', 'shop-audit', 'pay.fifo'])
      expect(routes[name]).not.toEqual([]);
    expect(await fresh.routes()).toEqual(routes);
    const deadLetters = await old.deadLetters();
    expect(Object.values(deadLetters.endIn).flat()).toHaveLength(4);
    expect(deadLetters.endIn['pay-dlq.fifo']).toEqual(['poison-pay.fifo']);
    expect(await fresh.deadLetters()).toEqual(deadLetters);
  });
});

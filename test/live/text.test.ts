import fc from 'fast-check';
import { Renderer } from '../../src/terraform/render';
import { call, concat, json, variable } from '../../src/terraform/values';
import { toHcl } from '../../stacks/hcl';
import { throughQueue } from '../aws/support';
import { anyText, document, project, synthesize, treacherousTexts } from '../support';
import { evaluateAwsStack, Terraform } from './support';

const texts = [...treacherousTexts, ...fc.sample(anyText, { seed: 1, numRuns: 60 })];

test('any text in a tag, filter or policy is what Terraform would send', async () => {
  const channels = texts.map((text, index) => {
    const statement = {
      effect: 'Allow',
      principal: '*',
      action: 'SendMessage',
      condition: { StringEquals: { key: text } },
    };
    const name = `q${index}`;
    const receive = throughQueue(
      { endpoint: { name }, filterPolicy: { [`k${text}`]: [text] } },
      { name, tags: { [text]: text }, policy: { statements: [statement] } },
    );
    return [`t${index}`, { receive }];
  });
  const { stack } = synthesize(
    { 'asyncapi.json': document('Shop', Object.fromEntries(channels)) },
    { warnings: 'any' },
  );
  const { resources } = await evaluateAwsStack(stack, project());
  const valuesOf = (address: string) => resources.find((resource) => resource.address === address)!.values;
  const sent = texts.map((_, index) => [
    Object.entries(valuesOf(`aws_sqs_queue.q${index}`).tags)[0],
    Object.entries(JSON.parse(valuesOf(`aws_sns_topic_subscription.t${index}__sqs__q${index}`).filter_policy))[0],
    JSON.parse(valuesOf(`aws_sqs_queue_policy.q${index}`).policy).Statement[0].Condition.StringEquals.key,
  ]);
  expect(sent).toEqual(texts.map((text) => [[text, text], [`k${text}`, [text]], text]));
});

test('text stays text beside a reference and inside a call, in JSON and in HCL', async () => {
  const name = variable({ name: 'name', description: 'A reference', default: 'X' });
  const value = new Renderer({ substitute: () => undefined, declare: () => undefined }).value(
    texts.map((text) => [
      text,
      concat(text, name, text),
      json([concat(text, name)]),
      call('join', text, ['', concat(text, name)]),
      new Map([[text, true]]),
    ]),
  );
  const expected = texts.map((text) => [
    text,
    `${text}X${text}`,
    JSON.stringify([`${text}X`]),
    `${text}${text}X`,
    Object.fromEntries([[text, true]]),
  ]);
  const variables = [{ name: 'name', description: 'A reference', default: 'X' }];
  const plan = {
    name: 'a',
    platform: 'a',
    backend: { type: 'local', settings: {} },
    dependencies: [],
    providers: [],
    resources: [],
    variables,
  };
  for (const files of [
    { 'main.tf.json': { variable: { name: { default: 'X' } }, output: { texts: { value } } } },
    { 'main.tf': toHcl({ ...plan, outputs: new Map([['texts', value]]) }) },
  ]) {
    const terraform = new Terraform(project(files));
    await terraform.init();
    await terraform.apply();
    expect(JSON.stringify((await terraform.outputs()).texts, null, 1)).toBe(JSON.stringify(expected, null, 1));
  }
});

import fc from 'fast-check';
import { Renderer } from '../../src/terraform/render';
import { call, concat, json, variable } from '../../src/terraform/values';
import { toHcl } from '../../stacks/hcl';
import { anyText, project, treacherousTexts } from '../support';
import { Terraform } from './support';

const texts = [...treacherousTexts, ...fc.sample(anyText, { seed: 1, numRuns: 60 })];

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
    moved: [],
    removed: [],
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

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cli, project, repository } from '../support';

const guide = readFileSync(join(repository, 'docs/guides/teams.md'), 'utf8');
const blocks = (language: string) =>
  Array.from(guide.matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms')), ([, text]) => text!);
const [oneStack, web, billing, billingOnly, ownAccount] = blocks('yaml') as [string, string, string, string, string];
const [splitting, handingOver] = blocks('text') as [string, string];
const transcripts = blocks('console').map((text) => text.replace(/^\$.*\n/, ''));

const split = `${oneStack}stackPer: application\n`;
const system = (config: string, more = {}) =>
  project({ 'asyncapi-tf.yaml': config, 'services/web.yaml': web, 'services/billing.yaml': billing, ...more });
const gate = (base: string, head: string) => cli(['diff', '--base', base, '--fail-on', 'data-loss,delivery'], head);
const claiming = (text: string) => text.replace('  orders:\n', '  orders:\n    x-infra: { owned: true }\n');
const kiosk = web.replace('Web', 'Kiosk');

test.each([
  ['splitting the stack', oneStack, {}, splitting],
  ['handing a topic over', split, { 'services/kiosk.yaml': claiming(kiosk) }, handingOver],
])('%s fails the gate until the printed lines are added', (_, deployed, added, lines) => {
  expect(gate(system(deployed), system(split, added))).toMatchObject({
    status: 3,
    stdout: expect.stringContaining(lines.replace(/^(?=.)/gm, '  ')),
  });
  expect(gate(system(deployed), system(split + lines, added)).status).toBe(0);
});

test('synth prints what the guide shows', () => {
  expect([split + splitting, billingOnly].map((config) => cli(['synth'], system(config)).stdout)).toEqual(transcripts);
  expect(cli(['synth', 'services/billing.yaml'], system(split)).stdout).toBe(transcripts[1]);
});

test('a claimed topic stays where it is when a sender joins', () => {
  const joined = system(split, { 'services/web.yaml': claiming(web), 'services/kiosk.yaml': kiosk });
  expect(gate(system(split), joined).status).toBe(0);
});

test('another account means an empty queue', () => {
  expect(cli(['diff', '--base', system(split), '--fail-on', 'data-loss'], system(ownAccount)).status).toBe(3);
});

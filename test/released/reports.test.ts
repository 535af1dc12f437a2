import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { project } from '../support';
import { jsonFrom } from './command';
import { expectRecorded } from './recording';

// What users' pipelines read: the keys of each JSON report with their types, and the files that synth writes.

const commandLinesIn = (folder: string) => ({
  check: ['check', 'check conflict.yaml --config empty.yaml'],
  sarif: ['check conflict.yaml --config empty.yaml --format sarif'],
  diff: ['diff --base ../base --fail-on data-loss'],
  review: [`review ${join(folder, 'plan.json')} --fail-on data-loss`],
  graph: ['graph'],
  trace: ['trace orders --attribute status=cancelled', 'trace invoices'],
  init: ['init'],
  // The second run has fewer stacks, so it reports those that it removes.
  synth: ['synth', 'synth --config ../base/asyncapi-tf.yaml'],
});

/** A key that is `null` here is left out, so the fixtures give each key a value in some report. */
function keysOf(path: string, value: unknown): string[] {
  if (value === null) return [];
  if (Array.isArray(value)) return [`${path} array`, ...value.flatMap((item) => keysOf(`${path}[]`, item))];
  if (typeof value !== 'object') return [`${path} ${typeof value}`];
  return Object.entries(value).flatMap(([key, inner]) => keysOf(`${path}.${key}`, inner));
}

test('the reports and written files have all that was released', async () => {
  const copy = project({ 'head/empty.yaml': {} });
  cpSync(join(__dirname, 'reports'), copy, { recursive: true });
  const folder = join(copy, 'head');
  const lines: string[] = [];
  for (const [report, runs] of Object.entries(commandLinesIn(folder)))
    for (const run of runs) lines.push(...keysOf(report, await jsonFrom(folder, run.split(' '))));

  const stack = 'stacks/prod-aws-billing--wiring';
  const written = (path: string) => JSON.parse(readFileSync(join(folder, 'cdktf.out', path), 'utf8'));
  lines.push(...keysOf('manifest', written('manifest.json')), ...keysOf('sources', written(`${stack}/sources.json`)));
  for (const command of ['synth', 'synth --hcl']) {
    await jsonFrom(folder, command.split(' '));
    lines.push(...readdirSync(join(folder, 'cdktf.out', stack)).map((file) => `file ${file} from ${command}`));
  }
  // These two are keyed by the name of a stack and by an address.
  const general = lines.map((line) =>
    line.replace(/^(manifest\.stacks|sources\.resources)\.\S+(?=\.\w+(\[\])? )/, '$1.*'),
  );
  expectRecorded(join(__dirname, 'reports/released.txt'), general);
});

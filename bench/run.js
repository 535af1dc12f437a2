// Measures whole processes against the baseline, and prints Markdown tables.
// Usage: npm run bench -- [CHANNELS[/DOCUMENTS]...] [limits]
const { spawnSync } = require('node:child_process');
const { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const { cpus, tmpdir } = require('node:os');
const { join } = require('node:path');
const insideLimits = require('./inside-limits');
const { pastLimits } = require('./past-limits');
const { definitionsOf, writeSystem } = require('./system');

const cli = join(__dirname, '../dist/asyncapi-tf.cjs');
const scratch = mkdtempSync(join(tmpdir(), 'asyncapi-tf-bench-'));
const imported = join(scratch, 'imported');
const median = (numbers) => numbers.sort((left, right) => left - right)[numbers.length >> 1];

function runOnce(args, statuses = [0]) {
  rmSync(imported, { recursive: true, force: true });
  const start = performance.now();
  const options = {
    cwd: scratch,
    maxBuffer: Infinity,
    stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
    env: { ...process.env, CHECKPOINT_DISABLE: '1' },
  };
  const { status, stderr, output } = spawnSync(
    process.execPath,
    ['--require', join(__dirname, 'peak-memory.js'), ...args],
    options,
  );
  if (!statuses.includes(status)) throw new Error(`${args.join(' ')} failed:\n${stderr}`);
  return { seconds: (performance.now() - start) / 1000, megabytes: Number(output[3]) / 1024, status };
}

/** The medians of each command. They take turns, so that a busy moment hits them alike. */
function measure(commands, repeats) {
  const rounds = [];
  const deadline = performance.now() + 25_000;
  // An odd number, and only one where a round is long enough to even out by itself.
  while (rounds.length < repeats && (rounds.length % 2 === 0 || performance.now() < deadline))
    rounds.push(commands.map((args) => runOnce(args)));
  return commands.map((_, index) => ({
    seconds: median(rounds.map((round) => round[index].seconds)),
    megabytes: median(rounds.map((round) => round[index].megabytes)),
  }));
}

const cell = ({ seconds, megabytes }) => `${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB`;

const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);

function measureSystem(channels, documents) {
  const folder = join(scratch, `${channels}-${documents}`);
  const [base, definitions] = [`${folder}-base`, `${folder}.json`];
  for (const each of [folder, base]) writeSystem(each, channels, documents);
  const edited = join(base, 'service-0.yaml');
  writeFileSync(edited, readFileSync(edited, 'utf8').replace('team: shop', 'team: store'));
  writeFileSync(definitions, JSON.stringify(definitionsOf(channels)));
  const [baseline, synth, ...others] = measure(
    [
      [join(__dirname, 'baseline.js'), folder, `${folder}-baseline`],
      [cli, 'synth', folder, '--out', `${folder}-out`],
      [cli, 'check', folder],
      [cli, 'diff', folder, '--base', base],
      [cli, 'import', definitions, '--out', imported],
    ],
    5,
  );
  const ratios = ['seconds', 'megabytes'].map((key) => (synth[key] / baseline[key]).toFixed(2));
  row(channels, documents, cell(baseline), cell(synth), ...ratios, ...others.map(cell));
}

function measureLimits() {
  const folder = join(scratch, 'limits');
  mkdirSync(folder);
  const inputs = [
    ...pastLimits.map(([name, files]) => [name, () => files['a.yaml']]),
    ...Object.entries(insideLimits).map(([name, make]) => [`5 MB of ${name}`, make]),
  ];
  row('Input', 'Result', '`synth`');
  row('---', '---', '--:');
  for (const [name, make] of inputs) {
    writeFileSync(join(folder, 'a.yaml'), make());
    const result = runOnce([cli, 'synth', folder, '--out', `${folder}-out`], [0, 1]);
    row(name, result.status === 0 ? 'synthesized' : 'refused', cell(result));
  }
}

try {
  const asked = process.argv.length > 2 ? process.argv.slice(2) : ['1', '100', '1000', '10000', 'limits'];
  console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}\n`);
  const headings = [
    'Channels',
    'Documents',
    'Baseline',
    '`synth`',
    'Time ratio',
    'Memory ratio',
    '`check`',
    '`diff`',
    '`import`',
  ];
  row(...headings);
  row(...headings.map(() => '--:'));
  for (const size of asked.filter((word) => word !== 'limits')) measureSystem(...[...size.split('/'), 1].map(Number));
  const [bare, help] = measure(
    [
      ['-e', ''],
      [cli, '--help'],
    ],
    21,
  ).map(({ seconds }) => (seconds * 1000).toFixed(0));
  console.log(`\n\`--help\` takes ${help} ms, and a bare \`node\` ${bare} ms.\n`);
  if (asked.includes('limits')) measureLimits();
} finally {
  rmSync(scratch, { recursive: true, force: true });
}

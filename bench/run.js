// Measures whole processes against the baseline, and prints a Markdown table. Usage: npm run bench -- [CHANNELS...]
const { spawnSync } = require('node:child_process');
const { mkdtempSync, rmSync } = require('node:fs');
const { cpus, tmpdir } = require('node:os');
const { join } = require('node:path');
const { writeSystem } = require('./system');

const cli = join(__dirname, '../dist/cli/main.js');
const scratch = mkdtempSync(join(tmpdir(), 'asyncapi-tf-bench-'));
const median = (numbers) => numbers.sort((left, right) => left - right)[numbers.length >> 1];

function runOnce(args) {
  const start = performance.now();
  const options = {
    cwd: scratch,
    stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
    env: { ...process.env, CHECKPOINT_DISABLE: '1' },
  };
  const { status, stderr, output } = spawnSync(
    process.execPath,
    ['--require', join(__dirname, 'peak-memory.js'), ...args],
    options,
  );
  if (status !== 0) throw new Error(`${args.join(' ')} failed:\n${stderr}`);
  return { seconds: (performance.now() - start) / 1000, megabytes: Number(output[3]) / 1024 };
}

/** The medians of each command. They take turns, so that a busy moment hits them alike. */
function measure(commands, repeats) {
  const rounds = [];
  const deadline = performance.now() + 25_000;
  // An odd number, and only one where a round is long enough to even out by itself.
  while (rounds.length < repeats && (rounds.length % 2 === 0 || performance.now() < deadline))
    rounds.push(commands.map(runOnce));
  return commands.map((_, index) => ({
    seconds: median(rounds.map((round) => round[index].seconds)),
    megabytes: median(rounds.map((round) => round[index].megabytes)),
  }));
}

const cell = ({ seconds, megabytes }) => `${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB`;

try {
  const sizes = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [1, 100, 1000, 10_000];
  console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}\n`);
  console.log(
    '| Channels | Documents | Baseline | `synth` | Time ratio | `check` |\n| --: | --: | --: | --: | --: | --: |',
  );
  for (const channels of sizes) {
    for (const documents of new Set([1, Math.min(channels, 200)])) {
      const folder = join(scratch, `${channels}-${documents}`);
      writeSystem(folder, channels, documents);
      const commands = [
        [join(__dirname, 'baseline.js'), folder, `${folder}-baseline`],
        [cli, 'synth', folder, '--out', `${folder}-out`],
        [cli, 'check', folder],
      ];
      const [baseline, synth, check] = measure(commands, 5);
      console.log(
        `| ${[channels, documents, cell(baseline), cell(synth), (synth.seconds / baseline.seconds).toFixed(2), cell(check)].join(' | ')} |`,
      );
    }
  }
  const [bare, help] = measure(
    [
      ['-e', ''],
      [cli, '--help'],
    ],
    21,
  );
  console.log(
    `\n\`--help\` takes ${(help.seconds * 1000).toFixed(0)} ms, and a bare \`node\` ${(bare.seconds * 1000).toFixed(0)} ms.`,
  );
} finally {
  rmSync(scratch, { recursive: true, force: true });
}

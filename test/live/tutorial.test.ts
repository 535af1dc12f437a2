// Runs docs/tutorial.md block by block, and compares the output that it shows. The test differs from a reader in these
// ways alone: it packs the tarball and fills in its path, takes a free port for 4566, gives git an author, and has no
// network. So Terraform's provider comes from the mirror, and MiniStack from the installation that install.sh made.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { project, repository, writeFiles } from '../support';
import { blocksOf, fileOf } from '../support/manual';
import { describeWithProviders, runIsolated } from './support';
import { cachePath } from './support/cache';
import { answersOk, freePort, LOOPBACK } from './support/loopback';
import { type Server, serverFolder, startServer } from './support/process';

/** A line of three dots stands for any lines. */
const patternOf = (shown: string) =>
  new RegExp(`^${shown.replace(/[^\w\s]/g, '\\$&').replace(/^(\\\.){3}\n/gm, '(?:.*\\n)*')}$`);

describeWithProviders(['hashicorp/aws'], 'docs/tutorial.md', () => {
  const [folder, packed] = [project(), project()];
  let port: number;
  let emulator: Server | undefined;
  let lastStatus: number | null = 0;

  beforeAll(async () => {
    port = await freePort();
    execFileSync(process.execPath, [join(repository, 'scripts/pack-cli.js'), packed], { stdio: 'pipe' });
  });
  afterAll(() => emulator?.stop());

  async function run(script: string) {
    const author = { GIT_AUTHOR_NAME: 'test', GIT_COMMITTER_NAME: 'test', EMAIL: 'test@example.com' };
    const env = { ...author, npm_config_offline: 'true', npm_config_audit: 'false' };
    // Each command has a shell of its own, which starts with the status of the one before.
    const lines = `(exit ${lastStatus}) && true\n${script}`;
    const { exitCode, output } = await runIsolated('bash', ['-ec', lines], folder, env);
    lastStatus = exitCode;
    return output;
  }

  async function startEmulator(command: string) {
    const home = serverFolder('tutorial');
    emulator = await startServer({
      name: 'MiniStack',
      folder: home,
      command: 'bash',
      args: ['-ec', `echo $$ > pid; cd ${folder}; exec env ${command}`],
      env: { AWS_EC2_METADATA_DISABLED: 'true' },
      isReady: () => answersOk(`http://${LOOPBACK}:${port}/_ministack/health`),
    });
    const owner = `pid=${readFileSync(join(home, 'pid'), 'utf8').trim()},`;
    const sockets = execFileSync('ss', ['-Hltunp'], { encoding: 'utf8' }).split('\n');
    expect(sockets.filter((line) => line.includes(owner)).map((line) => line.split(/\s+/)[4])).toEqual([
      `${LOOPBACK}:${port}`,
    ]);
  }

  const steps: Record<string, (text: string) => unknown> = {
    yaml: (text) => writeFiles(folder, { [fileOf(text)!]: text }),

    diff(text) {
      const [, path, from, to] = /^--- (.*)\n-(.*)\n\+(.*)\n$/.exec(text)!;
      const before = readFileSync(join(folder, path!), 'utf8');
      expect(before).toContain(from);
      writeFiles(folder, { [path!]: before.replace(from!, to!) });
    },

    async sh(text) {
      const version = /pip install ministack==(\S+)/.exec(text)?.[1];
      if (version) {
        expect(existsSync(cachePath(`ministack/installed-${version}`))).toBe(true);
        symlinkSync(cachePath('ministack'), join(folder, '.venv'));
      } else if (text.includes('.venv/bin/ministack')) await startEmulator(text);
      else expect({ output: await run(text), status: lastStatus }).toEqual({ output: expect.any(String), status: 0 });
    },

    async console(text) {
      const commands = Array.from(text.matchAll(/^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)/gm));
      expect(commands.map(([whole]) => whole).join('')).toBe(text);
      for (const [, command, shown] of commands) {
        const output = await run(command!);
        if (shown!.includes('...\n')) expect(output).toMatch(patternOf(shown!));
        else expect(output).toBe(shown);
      }
      expect(lastStatus).toBe(0);
    },
  };

  test(
    'runs as it is written, and prints what it shows',
    async () => {
      const blocks = blocksOf('docs/tutorial.md');
      expect(new Set(blocks.map(({ language }) => language))).toEqual(new Set(Object.keys(steps)));
      for (const { language, text } of blocks)
        await steps[language]!(text.replaceAll('4566', String(port)).replace('path/to', packed));
    },
    10 * 60_000,
  );
});

import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const READY_TIMEOUT_MS = 110_000;
const LOG_TAIL_LINES = 60;

/** The servers live for a few tests, so a quick start and a small heap matter more than throughput. */
export const SMALL_JVM = ['-Xmx384m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', '-Djava.net.preferIPv4Stack=true'];

export interface Server {
  /** All that the server has printed so far. */
  log(): string;
  /** Ends the server and deletes its data. */
  stop(): Promise<void>;
}

export interface ServerSpec {
  name: string;
  /** From `serverFolder`: the working directory, which is deleted when the server stops. */
  folder: string;
  command: string;
  args: string[];
  env?: Record<string, string>;
  isReady(log: string): boolean | Promise<boolean>;
}

export function serverFolder(name: string): string {
  return mkdtempSync(join(tmpdir(), `asyncapi-tf-${name}-`));
}

/** Writes a file and returns its path. */
export function writeIn(folder: string, name: string, content: string): string {
  const path = join(folder, name);
  writeFileSync(path, content, { mode: 0o600 });
  return path;
}

export async function startServer({ name, folder, command, args, env, isReady }: ServerSpec): Promise<Server> {
  // setpriv becomes the command, and has the kernel end it if the test run dies without calling stop().
  const child = spawn('setpriv', ['--pdeathsig', 'KILL', command, ...args], {
    cwd: folder,
    env: { PATH: process.env.PATH, LANG: 'C.UTF-8', HOME: folder, TMPDIR: folder, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });

  let log = '';
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', (text) => (log += text));
  child.once('error', (error) => (log += error.message));

  let running = true;
  const closed = new Promise((resolve) => child.once('close', resolve)).then(() => (running = false));

  async function stop(): Promise<void> {
    // The data is thrown away, so an orderly shutdown would only cost time.
    child.kill('SIGKILL');
    await closed;
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }

  try {
    const deadline = Date.now() + READY_TIMEOUT_MS;
    while (!(await isReady(log))) {
      if (!running) throw new Error('it exited. If it is not installed, run test/live/install.sh.');
      if (Date.now() > deadline) throw new Error(`it was not ready after ${READY_TIMEOUT_MS / 1000} seconds.`);
      await sleep(200);
    }
  } catch (error) {
    await stop();
    throw new Error(`${name} did not start: ${(error as Error).message}\n${tailOf(log)}`, { cause: error });
  }
  return { log: () => log, stop };
}

function tailOf(log: string): string {
  // Java's stack frames would crowd out the message above them.
  const lines = log.split('\n').filter((line) => !line.startsWith('\tat '));
  return lines.slice(-LOG_TAIL_LINES).join('\n');
}

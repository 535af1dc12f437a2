import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { LOOPBACK } from './loopback';
import { providerMirror } from './providers';

export type Env = Record<string, string>;

export interface CommandResult {
  exitCode: number | null;
  stdout: string;
  /** Standard output and standard error, interleaved. */
  output: string;
}

/**
 * Runs a command, whatever its exit code, where Terraform takes providers from the mirror alone and finds none of the
 * developer's credentials or endpoints. `env` is added to that environment.
 */
export async function runIsolated(command: string, args: string[], cwd: string, env: Env = {}): Promise<CommandResult> {
  const home = mkdtempSync(join(tmpdir(), 'asyncapi-tf-home-'));
  const proxy = await startRefusingProxy();
  try {
    const child = spawn(command, args, {
      cwd,
      env: { ...isolatedEnvironment(home, (proxy.address() as AddressInfo).port), ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    let stdout = '';
    let output = '';
    child.stdout.setEncoding('utf8').on('data', (text) => (stdout += text));
    for (const stream of [child.stdout, child.stderr])
      stream.setEncoding('utf8').on('data', (text) => (output += text));
    const [exitCode] = await once(child, 'close');
    // cdktf draws its progress with escape codes, terminal or not.
    return { exitCode, stdout: stripVTControlCharacters(stdout), output: stripVTControlCharacters(output) };
  } finally {
    proxy.close();
    rmSync(home, { recursive: true, force: true });
  }
}

/** Only the PATH is inherited: every provider reads variables of its own, and files in the home folder. */
function isolatedEnvironment(home: string, proxyPort: number): NodeJS.ProcessEnv {
  const cliConfigFile = join(home, 'terraform.rc');
  const mirror = `filesystem_mirror {\n    path = ${JSON.stringify(providerMirror())}\n  }`;
  writeFileSync(cliConfigFile, `provider_installation {\n  ${mirror}\n}\n`);
  const proxyUrl = `http://${LOOPBACK}:${proxyPort}`;

  return {
    PATH: process.env.PATH,
    HOME: home,
    LANG: 'C.UTF-8',
    FORCE_COLOR: '0',
    TF_CLI_CONFIG_FILE: cliConfigFile,
    TF_IN_AUTOMATION: '1',
    TF_INPUT: '0',

    CHECKPOINT_DISABLE: '1',
    DISABLE_VERSION_CHECK: 'true',
    SCARF_ANALYTICS: 'false',
    npm_config_update_notifier: 'false',

    AWS_EC2_METADATA_DISABLED: 'true',
    METADATA_SERVER_DETECTION: 'none',
    // Google's Go libraries have no switch for their metadata look-up, only this address for it.
    GCE_METADATA_HOST: `${LOOPBACK}:${proxyPort}`,

    HTTP_PROXY: proxyUrl,
    HTTPS_PROXY: proxyUrl,
    NO_PROXY: `${LOOPBACK},localhost`,
  };
}

/** A provider that was left pointing at a real service fails here, at once, without reaching it. */
async function startRefusingProxy(): Promise<Server> {
  const proxy = createServer((_request, response) => response.writeHead(403, { connection: 'close' }).end());
  proxy.on('connect', (_request, socket) => {
    socket.on('error', () => socket.destroy());
    socket.end('HTTP/1.1 403 Live tests stay on loopback\r\n\r\n');
  });
  await once(proxy.listen(0, LOOPBACK), 'listening');
  return proxy;
}

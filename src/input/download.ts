import { spawnSync } from 'node:child_process';
import { limits } from './limits';

// A redirect could lead to a host that the configuration does not allow.
const script = `
fetch(process.argv[1], { redirect: 'manual', signal: AbortSignal.timeout(15000) })
  .then(async (response) => {
    if (response.status !== 200) throw new Error('the server answered ' + response.status);
    for await (const chunk of response.body) process.stdout.write(chunk);
  })
  .catch((error) => {
    process.stderr.write(String(error.cause?.code ?? error.message));
    process.exitCode = 1;
  });`;

/** Fetches in a child process, because constructs are synchronous and so is everything that they call. */
export function download(url: string): Buffer {
  const result = spawnSync(process.execPath, ['-e', script, url], { maxBuffer: limits.fileBytes, timeout: 20_000 });
  if (result.error) throw new Error('the answer is too large or too slow');
  if (result.status !== 0) throw new Error(result.stderr.toString());
  return result.stdout;
}

import { existsSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { cachePath } from './cache';

const PLATFORM = `${process.platform}_${process.arch === 'x64' ? 'amd64' : process.arch}`;

export function providerMirror(): string {
  return resolve(process.env.ASYNCAPI_TF_PROVIDER_MIRROR || cachePath('providers'));
}

/** Whether the mirror holds a provider such as `cyrilgdn/rabbitmq`, packed or unpacked, for this platform. */
export function isMirrored(source: string): boolean {
  const folder = join(providerMirror(), 'registry.terraform.io', source.toLowerCase());
  if (!existsSync(folder)) return false;
  return readdirSync(folder).some(
    (entry) => entry.endsWith(`_${PLATFORM}.zip`) || existsSync(join(folder, entry, PLATFORM)),
  );
}

/** `describe`, or a loud `describe.skip` when a provider is missing. Start servers in `beforeAll`, not in `body`. */
export function describeWithProviders(sources: string[], title: string, body: () => void): void {
  const missing = sources.filter((source) => !isMirrored(source));
  if (missing.length === 0) {
    describe(title, body);
    return;
  }
  // Unlike the console, this is not silenced by --silent.
  process.stderr.write(
    `\nSKIPPED, NOT TESTED: ${title}\n` +
      `  The provider mirror lacks ${missing.join(', ')}. Fill it with:\n` +
      `  terraform -chdir=test/live providers mirror ${providerMirror()}\n\n`,
  );
  describe.skip(`${title} (needs ${missing.join(', ')})`, body);
}

import { existsSync, readFileSync, writeFileSync } from 'node:fs';

export const recordedIn = (path: string) =>
  existsSync(path) ? readFileSync(path, 'utf8').split('\n').filter(Boolean) : [];

/**
 * Fails if a line of the recording is gone, or a line is not recorded. RECORD_RELEASED=1 adds lines and never removes
 * one. It adds none while one is gone, so that a renaming does not leave both names in the recording.
 */
export function expectRecorded(path: string, lines: Iterable<string>) {
  const current = new Set(lines);
  const gone = recordedIn(path).filter((line) => !current.has(line));
  if (process.env.RECORD_RELEASED && gone.length === 0) writeFileSync(path, `${[...current].sort().join('\n')}\n`);
  const released = new Set(recordedIn(path));
  const unrecorded = [...current].filter((line) => !released.has(line)).sort();
  expect({ gone, unrecorded }).toEqual({ gone: [], unrecorded: [] });
}

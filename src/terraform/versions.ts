const numbersOf = (version: string): number[] => version.split('.').map(Number);

function compareVersions(left: string, right: string): number {
  const [ours, others] = [numbersOf(left), numbersOf(right)];
  return [0, 1, 2].map((index) => (ours[index] ?? 0) - (others[index] ?? 0)).find((each) => each !== 0) ?? 0;
}

export const highestVersion = (versions: readonly string[]): string =>
  versions.reduce((highest, version) => (compareVersions(version, highest) > 0 ? version : highest));

/** From the floor to the end of its major version, or of a newer one that is known to work. */
export function versionRange(floor: string, newestMajor = 0): string {
  return `>= ${floor}, < ${Math.max(numbersOf(floor)[0] ?? 0, newestMajor) + 1}.0.0`;
}

interface Bound {
  readonly operator: string;
  readonly version: string;
}

function fits(candidate: string, { operator, version }: Bound): boolean {
  const order = compareVersions(candidate, version);
  if (operator === '~>') {
    // Only the last number may rise. For providers, Terraform reads `~> 5` as `~> 5.0`.
    const fixed = numbersOf(version).slice(0, numbersOf(version).length > 2 ? 2 : 1);
    return order >= 0 && fixed.every((number, index) => numbersOf(candidate)[index] === number);
  }
  if (operator === '!=') return order !== 0;
  return order === 0 ? operator === '' || operator.includes('=') : operator.includes(order > 0 ? '>' : '<');
}

/** Whether a constraint in Terraform's syntax admits the floor or any later version. */
export function admitsFrom(constraint: string, floor: string): boolean {
  const bounds = Array.from(constraint.matchAll(/([~!<>=]*)\s*(\d+(?:\.\d+)*)[\w.-]*/g), (match) => ({
    operator: match[1] ?? '',
    version: match[2] ?? '',
  }));
  // The lowest version that is admitted is one of those named, or the one right after it.
  const candidates = [floor, ...bounds.map(({ version }) => version)].flatMap((version) => {
    const [major = 0, minor = 0, patch = 0] = numbersOf(version);
    return [patch, patch + 1].map((last) => `${major}.${minor}.${last}`);
  });
  return candidates.some((each) => compareVersions(each, floor) >= 0 && bounds.every((bound) => fits(each, bound)));
}

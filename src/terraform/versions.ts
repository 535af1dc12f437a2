const numbersOf = (version: string): number[] => version.split('.').map(Number);

function compareVersions(left: string, right: string): number {
  const others = numbersOf(right);
  return (
    numbersOf(left)
      .map((number, index) => number - (others[index] ?? 0))
      .find((difference) => difference !== 0) ?? 0
  );
}

/** From the highest of the floors up to, and not including, its next major version. */
export function versionRange(floors: readonly string[]): string {
  const floor = floors.reduce((highest, version) => (compareVersions(version, highest) > 0 ? version : highest));
  return `>= ${floor}, < ${(numbersOf(floor)[0] ?? 0) + 1}.0.0`;
}

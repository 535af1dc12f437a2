import { codes } from '../diagnostics/codes';
import { suggest } from '../diagnostics/nearest';
import type { Channel } from '../documents/model';
import { placeOf, type PlacedList, type PlacedMap } from '../shapes';
import { fitsAny } from '../support/patterns';
import { quote } from '../support/text';
import { adoptionIdentity } from '../terraform/stacks';
import type { Run } from './context';
import type { Topology } from './topology';
import type { Platform } from './platform';
import { isExcludedBy } from './routing';

/** Reports names in the configuration that match nothing, since such a setting would silently have no effect. */
export function checkConfiguredNames(
  { environment, applications, report }: Run,
  topology: Topology,
  platforms: readonly Platform[],
): void {
  const { servers, exclude, adopt, overrides, applications: configured } = environment.settings;

  function check(
    noun: string,
    names: PlacedList<string> | PlacedMap<unknown> | undefined,
    candidates: () => string[],
    fits?: (name: string) => boolean,
  ): void {
    if (!names) return;
    const known = candidates();
    const entries =
      names instanceof Map
        ? Array.from((names as PlacedMap<unknown>).keys(), (name) => [name, name] as const)
        : [...(names as PlacedList<string>).entries()];
    for (const [place, name] of entries) {
      if (fits ? fits(name) : known.includes(name)) continue;
      const code = codes[noun === 'server' ? 'unknown-server' : 'unknown-name'];
      report(code, placeOf(names, place), `There is no ${noun} ${quote(name)}.`, suggest(name, known));
    }
  }

  const channels = applications.flatMap((application) => application.channels);
  // A channel that is `$ref`ed from another document uses that document's servers, so their names count too.
  const serverNames = (): string[] => {
    const lenders = new Set(
      channels.flatMap(({ source, borrowedFrom }) => (borrowedFrom ? source.hops.map(({ root }) => root) : [])),
    );
    const roots = [
      ...applications.map(({ source }) => source),
      ...Array.from(lenders, (root) => (channels[0] as Channel).source.holding(root)),
    ];
    return roots.flatMap((root) =>
      root
        .silent()
        .get('servers')
        .entries()
        .map(({ key }) => key),
    );
  };
  check('server', servers, serverNames);
  check('application', configured, () => applications.map(({ name }) => name));
  check('platform or protocol', exclude?.platforms, () =>
    platforms.flatMap(({ name, protocols }) => [name, ...protocols.map(({ key }) => key)]),
  );
  check(
    'channel',
    exclude?.channels,
    () => channels.map(({ address }) => address),
    (pattern) => channels.some((channel) => isExcludedBy(pattern, channel)),
  );
  for (const [kind, byName] of Object.entries(overrides ?? {})) {
    const names = environment.namesOf(kind);
    check(
      kind,
      byName,
      () => [...names],
      (pattern) => fitsAny(pattern, names),
    );
  }
  if (typeof adopt !== 'object') return;
  const adoptable = [...topology.resources.values()].filter(({ spec }) => spec.importId).map(adoptionIdentity);
  const namesAndIds = new Set(adoptable.flatMap(({ name, id }) => [name, id]));
  check(
    'resource to adopt called',
    adopt,
    () => adoptable.map(({ name }) => name),
    (pattern) => fitsAny(pattern, namesAndIds),
  );
}

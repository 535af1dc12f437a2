import { codes } from '../../diagnostics/codes';
import { suggest } from '../../diagnostics/nearest';
import type { Position } from '../../diagnostics/position';
import type { Application, Channel } from '../../documents/model';
import { placeOf } from '../../shapes';
import { groupBy } from '../../support/collections';
import { quote } from '../../support/text';
import type { BuildContext } from '../../topology/context';
import { methodOf } from './bindings';
import { namesChannel } from './serving';
import { httpApi, webhooks, websocketApi } from './settings';

/** A scheme that is written in place goes by its type. */
function schemeNames({ source, channels }: Application): string[] {
  const root = source.silent();
  const owners = [
    ...root.get('servers').entries(),
    ...channels.flatMap(({ operations }) => operations.map((one) => one.source.silent())),
  ];
  const inPlace = owners.flatMap((owner) => owner.get('security').items());
  return [
    ...root
      .get('components')
      .get('securitySchemes')
      .entries()
      .map(({ key }) => key),
    ...inPlace.flatMap((item) => item.hops.at(-1)?.pointer.at(-1) ?? item.get('type').text ?? []),
  ];
}

/** A key that fits nothing would leave a route with the default backend or authorizer, in silence. */
export function checkConfiguredNames({ applications, environment, report }: BuildContext): void {
  for (const [name, documents] of groupBy(applications, (application) => application.name)) {
    const channels = documents.flatMap((document) => document.channels);
    const checkPattern = (pattern: string, at: Position, takesMethod: boolean): void => {
      const fits = (channel: Channel): boolean =>
        namesChannel(pattern, channel) ||
        (takesMethod &&
          pattern.includes(' ') &&
          channel.operations.some((one) => namesChannel(pattern, channel, methodOf(one))));
      if (channels.some(fits)) return;
      const hint = suggest(
        pattern,
        channels.map(({ address }) => address),
      );
      report(codes['unknown-name'], at, `${quote(name)} has no channel ${quote(pattern)}.`, hint);
    };
    for (const setting of [websocketApi, httpApi]) {
      const { backends, authorizers } = environment.forApplication(name, setting) || {};
      for (const pattern of backends?.keys() ?? [])
        checkPattern(pattern, placeOf(backends as object, pattern), setting === httpApi);
      if (!authorizers) continue;
      const known = documents.flatMap(schemeNames);
      for (const scheme of [...authorizers.keys()].filter((candidate) => !known.includes(candidate)))
        report(
          codes['unknown-name'],
          placeOf(authorizers, scheme),
          `${quote(name)} has no security scheme ${quote(scheme)}.`,
          suggest(scheme, known),
        );
    }
    for (const { channels: patterns } of environment.forApplication(name, webhooks)?.values() ?? [])
      patterns?.forEach((pattern, index) => checkPattern(pattern, placeOf(patterns, index), false));
  }
}

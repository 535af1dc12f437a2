import { codes } from '../../../diagnostics/codes';
import { suggest } from '../../../diagnostics/nearest';
import type { Position } from '../../../diagnostics/position';
import type { Application, Channel } from '../../../documents/model';
import type { ModelContext } from '../../../model/context';
import { placeOf } from '../../../shapes';
import { groupBy } from '../../../support/collections';
import { quote } from '../../../support/text';
import { methodOf } from '../bindings';
import { namesChannel } from '../serving';
import { httpApi, webhooks, websocketApi } from '../settings';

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

/** Excluded channels count, so that one configuration can serve environments that leave them out. */
function isOn({ bindings, operations, messages, servers, isUnselected }: Channel, protocol: string): boolean {
  const binders = [{ bindings }, ...operations, ...messages, ...servers];
  return (
    isUnselected ||
    servers.some((one) => one.protocol === protocol) ||
    binders.some((one) => one.bindings.has(protocol))
  );
}

/** Reports a configured API or webhook that no channel could use, since it would otherwise be silently left out. */
export function checkSettingsUsed({ applications, environment, report }: ModelContext): void {
  for (const [name, documents] of groupBy(applications, (application) => application.name)) {
    const configured = environment.settings.applications?.get(name);
    if (!configured) continue;
    const channels = documents.flatMap((document) => document.channels);
    const refuse = (key: string, lack: string, hint: string): void => {
      const message = `${quote(key)} has no effect: ${quote(name)} ${lack}.`;
      report(codes['ignored-setting'], placeOf(configured, key), message, hint);
    };
    const hint = (protocol: string): string => `Give a channel a server or a binding of the protocol ${protocol}.`;
    const onHttp = channels.filter((channel) => isOn(channel, 'http'));
    const receives = onHttp.some(({ operations }) => operations.some(({ action }) => action === 'receive'));
    if (environment.forApplication(name, websocketApi) && !channels.some((channel) => isOn(channel, 'ws')))
      refuse(websocketApi.key, 'has no WebSocket channel', hint('ws'));
    if (environment.forApplication(name, httpApi) && !receives) {
      const fix =
        onHttp.length > 0 ? 'Add an operation that receives. For those that send, use "webhooks".' : hint('http');
      refuse(httpApi.key, 'receives nothing over HTTP', fix);
    }
    if (environment.forApplication(name, webhooks)?.size && onHttp.length === 0)
      refuse(webhooks.key, 'has no HTTP channel', hint('http'));
  }
}

/** Reports keys that match nothing, since a route would otherwise silently get the default backend or authorizer. */
export function checkConfiguredNames({ applications, environment, report }: ModelContext): void {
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
      backends?.forEach((_, pattern) => checkPattern(pattern, placeOf(backends, pattern), setting === httpApi));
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

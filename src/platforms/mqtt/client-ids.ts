import type { Position } from '../../diagnostics/position';
import type { BuildContext } from '../../model/legacy';
import { parametersIn } from '../../model/parameters';
import { getOrAdd } from '../../support/collections';
import { listed, quote } from '../../support/text';
import type { Client } from './clients';
import { mqttCodes } from './codes';

export function checkClientIds({ report }: BuildContext, clients: readonly Client[]): void {
  const grantees = new Map<string, Map<string, Position>>();
  for (const { application, ids } of clients) {
    for (const { text, at } of ids.filter((id) => parametersIn(id.text).length === 0))
      getOrAdd(grantees, text, () => new Map()).set(application.name, at);
  }
  for (const [id, places] of grantees) {
    const [first, second] = places.values();
    if (!first || !second) continue;
    report(
      mqttCodes['mqtt-shared-client-id'],
      second,
      `${listed([...places.keys()].map(quote), 'and')} all connect as ${quote(id)}, and each connection ends the one before.`,
      'Give each application a clientId of its own.',
      { related: [{ at: first, message: 'It is used here too.' }] },
    );
  }
}

import { parameterPattern } from '../../../model/parameters';
import { getOrAdd } from '../../../support/collections';
import type { Access, Client } from '../clients';
import { filledLevels, hole, isWildcard } from '../topic';

const thingName = '${iot:Connection.Thing.ThingName}';

/** Stands for the client's own parameter until the policy is written. Like `hole`, it is in no topic. */
const own = '\u0001';

/** A document's text that a policy would read as more than text has been refused: see `policySyntaxIn`. */
const policyText = (text: string): string => text.replaceAll(hole, '*').replaceAll(own, () => thingName);

/** What stands for a parameter of this client. */
export const markerFor =
  ({ ownParameters }: Client) =>
  (parameter: string): string =>
    ownParameters.has(parameter) ? own : hole;

function clientResources(client: Client): string[] {
  const marker = markerFor(client);
  const ids = client.ids.map(({ text }) => text.replace(parameterPattern, (_, name: string) => marker(name)));
  if (client.ownParameters.size > 0) return [own];
  return ids.length > 0 ? ids : [hole];
}

function topicPermissions(client: Client, { action, topic, retains, isDescribed }: Access): [string, string][] {
  const levels = filledLevels(topic, markerFor(client));
  const topics = levels.map((level) => (isWildcard(level) ? hole : level)).join('/');
  if (action === 'send')
    return ['Publish', ...(retains ? ['RetainPublish'] : [])].map((name) => [name, `topic/${topics}`]);
  // In a policy `+` and `#` are literal, so they allow that very filter. A parameter allows `+` and each value.
  const filter = isDescribed ? topics : levels.join('/');
  return [
    ['Subscribe', `topicfilter/${topic.share === undefined ? '' : `$share/${topic.share}/`}${filter}`],
    ['Receive', `topic/${topics}`],
  ];
}

/** The actions that a client needs, by the last part of each resource's ARN. */
export function permissionsOf(client: Client): Map<string, Set<string>> {
  const needed = [
    ...clientResources(client).map((id) => ['Connect', `client/${id}`] as const),
    ...client.accesses.flatMap((access) => topicPermissions(client, access)),
  ];
  const byResource = new Map<string, Set<string>>();
  for (const [action, resource] of needed)
    getOrAdd(byResource, policyText(resource), () => new Set()).add(`iot:${action}`);
  return byResource;
}

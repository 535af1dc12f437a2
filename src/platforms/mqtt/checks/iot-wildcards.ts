import type { Report } from '../../../diagnostics/diagnostics';
import { TopicFilter, anyLevels, oneLevel, type Level } from '../../../flow/topic-filter';
import { TopicIndex } from '../../../flow/topic-index';
import { quote } from '../../../support/text';
import type { Access, Client } from '../read/clients';
import { mqttCodes } from '../codes';
import { MqttFilter, filledLevels, hole, isPartlyOpen, isWildcard } from '../topic';

interface Pattern {
  readonly access: Access;
  readonly levels: readonly Level[];
  readonly filter: MqttFilter;
}

function patternOf(access: Access): Pattern {
  const filter = new MqttFilter(access.topic, 'aws-iot');
  return { access, levels: filter.pattern, filter };
}

/** What the policy really allows for a topic with parameters, if that is more than the topic. */
function reachOf({ ownParameters }: Client, { topic, isDescribed }: Access): Level[] | undefined {
  if (topic.levels.some(isPartlyOpen)) return undefined;
  const levels = filledLevels(topic, (name) => (ownParameters.has(name) ? `{${name}}` : hole));
  const crosses = (level: string): boolean => level === hole || (level === '+' && Boolean(isDescribed));
  if (!levels.some(crosses)) return undefined;
  return levels.flatMap((level, index): Level[] => {
    if (crosses(level) || level === '#') return [oneLevel, anyLevels];
    return [level === '+' || topic.levels[index] === hole ? oneLevel : level];
  });
}

/** A policy's `*` crosses levels, so `devices/{id}` also allows `devices/{id}/commands`. */
function checkReach(client: Client, own: readonly Pattern[], sent: TopicIndex<Pattern>, report: Report): void {
  const documented = new TopicIndex(own);
  for (const { access } of own) {
    const reach = reachOf(client, access);
    if (!reach) continue;
    if (reach.length === 2 && reach[1] === anyLevels) {
      const message = `A wildcard in an IoT policy crosses levels, so ${quote(access.topic.address)} lets ${quote(client.application.name)} ${access.action} on every topic of the account, shadows and jobs included.`;
      report(mqttCodes['mqtt-wider-access'], access.topic.at, message, 'Start the address with a literal level.');
      continue;
    }
    const allowed = new TopicFilter('', '/', reach);
    const isDocumented = ({ levels, filter }: Pattern): boolean =>
      documented
        .mayOverlap(levels)
        .some((other) => other.access.action === access.action && other.filter.covers(filter));
    const other = sent.mayBeCovered(reach).find((each) => allowed.covers(each.filter) && !isDocumented(each))?.access;
    if (!other) continue;
    report(
      mqttCodes['mqtt-wider-access'],
      access.topic.at,
      `A wildcard in an IoT policy crosses levels, so ${quote(access.topic.address)} also lets ${quote(client.application.name)} ${access.action} on ${quote(other.topic.address)}.`,
      'Make the two topics differ in a literal level before the parameter, or end both with a literal level.',
      { related: [{ at: other.topic.at, message: 'The other topic is here.' }] },
    );
  }
}

function checkRetained(own: readonly Pattern[], retained: TopicIndex<Pattern>, report: Report): void {
  for (const { access, levels, filter } of own) {
    if (access.isDescribed || !access.topic.levels.some(isWildcard)) continue;
    const source = retained.mayOverlap(levels).find((each) => filter.overlaps(each.filter))?.access;
    if (!source) continue;
    report(
      mqttCodes['mqtt-broker-limit'],
      access.topic.at,
      `AWS IoT Core sends no retained messages to a wildcard subscription, so ${quote(access.topic.address)} misses those of ${quote(source.topic.address)}.`,
      'Write a {parameter} for the wildcard, and subscribe to each topic by its name.',
      { related: [{ at: source.at, message: 'They are retained here.' }] },
    );
  }
}

/** Where the wildcards of AWS IoT Core do more, or less, than MQTT's. */
export function checkWildcards(clients: readonly Client[], report: Report): void {
  const patterns = new Map(clients.map((client) => [client, client.accesses.map(patternOf)]));
  const sent = [...patterns.values()].flat().filter(({ access }) => access.action === 'send');
  const [all, retained] = [new TopicIndex(sent), new TopicIndex(sent.filter(({ access }) => access.retains))];
  for (const [client, own] of patterns) {
    if (!client.application.provisioned) continue;
    checkReach(client, own, all, report);
    checkRetained(own, retained, report);
  }
}

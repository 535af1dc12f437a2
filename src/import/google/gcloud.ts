import { getOrAdd } from '../../support/collections';
import { isJsonObject, itemsIn, objectOf, stableJson, type Json } from '../../support/json';
import { quote } from '../../support/text';
import { UnusableSource, type Source, type SourceReader } from '../source';
import { pubsubDraft } from './draft';
import { argumentsOf, splitPath, type Found } from './inventory';

/** From `list`, from `describe`, or from the REST API, which puts the list under a key. */
function entriesIn(json: Json | undefined): readonly Json[] {
  if (!isJsonObject(json)) return itemsIn(json);
  return json.name === undefined ? [...itemsIn(json.topics), ...itemsIn(json.subscriptions)] : [json];
}

function foundIn(source: Source): Found[] {
  const hint = 'Import the whole output of "gcloud pubsub topics list --format=json", or of "subscriptions list".';
  if (objectOf(source.json).nextPageToken) throw new UnusableSource(source, 'This is one page of a longer list.', hint);
  return entriesIn(source.json).map((entry, index) => {
    const resource = objectOf(entry);
    const { kind, project = '', name = '' } = splitPath(resource.name) ?? {};
    if (kind !== 'topic' && kind !== 'subscription')
      throw new UnusableSource(source, `Entry ${index + 1} is neither a Pub/Sub topic nor a subscription.`, hint);
    // Pub/Sub gives every subscription these, so other settings may have been left out too.
    if (kind === 'subscription' && !(resource.topic && (resource.ackDeadlineSeconds ?? resource.ack_deadline_seconds)))
      throw new UnusableSource(source, `The subscription ${quote(name)} lacks its topic or its deadline.`, hint);
    const found: Found = { kind, project, name, ...argumentsOf(kind, resource) };
    return resource.detached
      ? { ...found, obstacle: 'It is detached from its topic, and can never get a message again.' }
      : found;
  });
}

function inventoryOf(sources: readonly Source[]): Found[] {
  const byPath = new Map<string, Found>();
  for (const source of sources) {
    for (const found of foundIn(source)) {
      const { kind, project, name } = found;
      if (stableJson(getOrAdd(byPath, `${kind} ${project} ${name}`, () => found)) === stableJson(found)) continue;
      const message = `The ${kind} ${quote(name)} is listed twice, with different settings.`;
      throw new UnusableSource(source, message, 'Leave the older list out.');
    }
  }
  return [...byPath.values()];
}

/** What gcloud and the REST API print for a project that has none. */
const isEmptyList = (json: Json | undefined): boolean =>
  json !== undefined && /^(\[\]|\{("(topics|subscriptions)":\[\])?\})$/.test(JSON.stringify(json));

export const gcloudReader: SourceReader = {
  description: 'the JSON of "gcloud pubsub topics list" or "subscriptions list"',
  recognises: ({ json }) => entriesIn(json).some((entry) => splitPath(objectOf(entry).name)) || isEmptyList(json),
  read: (sources) => [pubsubDraft(inventoryOf(sources))],
};

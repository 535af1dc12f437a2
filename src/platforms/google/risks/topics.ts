import { shrinkage, when, type Finding, type ResourceRisks } from '../../../model/risks';
import { judged } from '../../../model/verdicts';
import type { JsonObject } from '../../../support/json';
import { listed } from '../../../support/text';
import { blockOf, textOf } from '../../../terraform/arguments';
import { bookkeeping, differs, ofBlock, retentionOf, transforms } from './common';

function assessKey({ kms_key_name: was }: JsonObject, { kms_key_name: is }: JsonObject): Finding[] {
  if (textOf(was) === textOf(is)) return [];
  return [
    ...when(
      was,
      'access',
      `new messages are encrypted with ${textOf(is) || "Google's own key"} and not with ${textOf(was)}`,
    ),
    ...when(
      is,
      'delivery',
      `publishing fails unless Pub/Sub's service agent may use ${textOf(is)}`,
      'check that it has roles/cloudkms.cryptoKeyEncrypterDecrypter on the key',
    ),
  ];
}

function assessStorage(before: JsonObject | undefined, after: JsonObject | undefined): Finding[] {
  const regionsOf = (policy?: JsonObject): string[] =>
    Array.isArray(policy?.allowed_persistence_regions) ? policy.allowed_persistence_regions.map(textOf) : [];
  const [was, is] = [regionsOf(before), regionsOf(after)];
  const added = is.filter((region) => !was.includes(region));
  const isNarrowed = was.some((region) => !is.includes(region));
  return [
    ...when(
      was.length > 0 && is.length === 0,
      'access',
      `nothing says any more that messages must stay in ${listed(was, 'or')}`,
    ),
    ...when(
      was.length > 0 && added.length > 0,
      'access',
      `messages may be stored in ${listed(added, 'and')} from now on`,
    ),
    ...when(
      before?.enforce_in_transit && !after?.enforce_in_transit,
      'access',
      'messages may pass through any region from now on',
    ),
    ...when(
      after?.enforce_in_transit && (!before?.enforce_in_transit || isNarrowed),
      'delivery',
      `clients outside ${listed(is, 'and')} are refused from now on`,
    ),
  ];
}

function assessIngestion(before: JsonObject | undefined, after: JsonObject | undefined): Finding[] {
  const sourcesOf = (settings: JsonObject = {}): string[] =>
    Object.entries(settings).flatMap(([name, value]) =>
      name !== 'platform_logs_settings' && blockOf(value) ? name : [],
    );
  const changed = (name: string): boolean => differs(blockOf(before?.[name]), blockOf(after?.[name]));
  return [
    ...sourcesOf(before).flatMap((name) =>
      when(changed(name), 'delivery', `the topic no longer ingests what it did from ${name}`),
    ),
    ...sourcesOf(after).flatMap((name) =>
      when(changed(name), 'access', `a new source in ${name} publishes to the topic`),
    ),
  ];
}

function assessEnforcement(before: JsonObject | undefined, after: JsonObject | undefined): Finding[] {
  if (!after) return when(before, 'schema', 'consumers can no longer rely on a schema being enforced');
  if (!before) return when(true, 'schema', 'messages that do not fit the schema are refused from now on');
  const changes = (key: string): boolean => textOf(before[key]) !== textOf(after[key]);
  const narrows = (key: string): boolean => changes(key) && textOf(after[key]) !== '';
  return [
    ...when(changes('schema'), 'schema', 'messages must fit another schema from now on'),
    ...when(changes('encoding'), 'schema', `messages must be encoded as ${textOf(after.encoding)} from now on`),
    ...when(
      narrows('first_revision_id') || narrows('last_revision_id'),
      'schema',
      'messages must fit another range of revisions from now on',
    ),
  ];
}

export const topicRisks: ResourceRisks = {
  noun: 'Pub/Sub topic',
  replacedBy: ['name', 'project', 'tags'],
  carriesMessages: true,
  holdsMessages: (args) => retentionOf(args, 0) > 0,
  keptIfUnset: ['message_storage_policy'],
  verdicts: [
    bookkeeping,
    transforms,
    judged('message_retention_duration', 'data-loss', (before, after) =>
      shrinkage('retention', retentionOf(before, 0), retentionOf(after, 0), 'seconds'),
    ),
    judged('schema_settings', 'schema', ofBlock('schema_settings', assessEnforcement)),
    judged('kms_key_name', ['delivery', 'access'], assessKey),
    judged('message_storage_policy', ['delivery', 'access'], ofBlock('message_storage_policy', assessStorage)),
    judged(
      'ingestion_data_source_settings',
      ['delivery', 'access'],
      ofBlock('ingestion_data_source_settings', assessIngestion),
    ),
  ],
};

import { shrinkage, when, type Finding, type ResourceRisks } from '../../../model/risks';
import { withoutSecrets } from '../../../model/url-secrets';
import { compared, harmless, judged, type Rule } from '../../../model/verdicts';
import { isJsonObject, stableJson, type Json, type JsonObject } from '../../../support/json';
import { listed } from '../../../support/text';
import { blockOf, textOf } from '../../../terraform/arguments';
import { defaultRetention, secondsOf } from '../duration';
import { PubSubFilter } from '../filter';
import { bookkeeping, differs, ofBlock, retentionOf, transforms, type BlockRule } from './common';

const signerOf = (push: JsonObject | undefined): string => textOf(blockOf(push?.oidc_token)?.service_account_email);

/** Where Pub/Sub itself sends a subscription's messages. Whoever controls that place reads them all. */
function destinationOf(args: JsonObject): string | undefined {
  const [push, table, files] = [args.push_config, args.bigquery_config, args.cloud_storage_config].map(blockOf);
  if (table) return `written to the BigQuery table ${textOf(table.table)}`;
  if (files) return `written to the bucket ${textOf(files.bucket)}`;
  if (!push) return undefined;
  const token = signerOf(push) && ` with a token of ${signerOf(push)}`;
  return `pushed to ${withoutSecrets(textOf(push.push_endpoint)) || 'an endpoint that is not shown'}${token}`;
}

function assessDestination(before: JsonObject, after: JsonObject): Finding[] {
  const [was, is] = [destinationOf(before), destinationOf(after)];
  return when(is !== undefined && is !== was, 'access', `every message is ${is}`);
}

/** `target` is the argument that names the table or bucket, and `layout` those that shape what is written there. */
const assessExport =
  (target: string, layout: readonly string[]): BlockRule =>
  (before, after) => {
    if (!before) return when(true, 'delivery', 'messages are exported from now on, so consumers that pull get none');
    if (!after || before[target] !== after[target])
      return when(true, 'delivery', `messages are no longer written to ${textOf(before[target])}`);
    const isSet = (value: Json | undefined): Json | undefined =>
      Array.isArray(value) ? blockOf(value) : value || undefined;
    const changed = layout.filter((name) => differs(isSet(before[name]), isSet(after[name])));
    const writer = textOf(after.service_account_email);
    return [
      ...when(changed.length > 0, 'schema', `a change of ${listed(changed, 'and')} changes what is written`),
      ...when(
        textOf(before.service_account_email) !== writer,
        'delivery',
        `the export stops unless ${writer || "Pub/Sub's service agent"} may write there`,
        `check its roles on ${textOf(after[target])}`,
      ),
    ];
  };

function assessPush(before: JsonObject | undefined, after: JsonObject | undefined): Finding[] {
  if (!before || !after) {
    return [
      ...when(after, 'delivery', 'messages are pushed from now on, so consumers that pull get none'),
      ...when(before, 'delivery', 'messages are no longer pushed'),
    ];
  }
  const tokenOf = (push: JsonObject): string => {
    const token = blockOf(push.oidc_token);
    return stableJson([textOf(token?.service_account_email), textOf(token?.audience)]);
  };
  const versionOf = ({ attributes }: JsonObject): string =>
    (isJsonObject(attributes) && textOf(attributes['x-goog-version'])) || 'v1';
  const [bare, nowBare] = [blockOf(before.no_wrapper), blockOf(after.no_wrapper)];
  return [
    ...when(before.push_endpoint !== after.push_endpoint, 'delivery', 'messages are pushed to another endpoint'),
    ...when(
      blockOf(before.oidc_token) && tokenOf(before) !== tokenOf(after),
      'delivery',
      'pushes no longer carry the token that the endpoint knows',
    ),
    ...when(
      !bare !== !nowBare,
      'schema',
      `messages arrive ${nowBare ? 'without' : 'inside'} the JSON envelope from now on`,
    ),
    ...when(
      bare?.write_metadata && nowBare && !nowBare.write_metadata,
      'schema',
      'attributes no longer arrive as headers',
    ),
    ...when(
      versionOf(before) !== versionOf(after),
      'schema',
      `the envelope has the format ${versionOf(after)} from now on`,
    ),
  ];
}

function assessKeeping(before: JsonObject, after: JsonObject): Finding[] {
  const lifetimeOf = (args: JsonObject): number => secondsOf(textOf(blockOf(args.expiration_policy)?.ttl)) ?? Infinity;
  return [
    ...shrinkage('retention', retentionOf(before, defaultRetention), retentionOf(after, defaultRetention), 'seconds'),
    ...shrinkage('the idle time before it is deleted', lifetimeOf(before), lifetimeOf(after), 'seconds'),
    ...when(
      before.retain_acked_messages && !after.retain_acked_messages,
      'data-loss',
      'acknowledged messages are no longer kept for replay',
    ),
  ];
}

function assessDeadLetters(before: JsonObject | undefined, after: JsonObject | undefined): Finding[] {
  if (!after)
    return when(true, 'delivery', 'failing messages are no longer dead-lettered, and are retried until they expire');
  const isRedirected = before && before.dead_letter_topic !== after.dead_letter_topic;
  return when(isRedirected, 'delivery', 'dead letters go to another topic from now on');
}

/** A topic without a subscription drops what is forwarded to it. A plan does not know the ids of what it creates. */
const assessDeadLetterKeeping: Rule = (before, after, around) => {
  const [was, is] = [before, after].map((args) => textOf(blockOf(args.dead_letter_policy)?.dead_letter_topic));
  if (around.isPlan || !is || was === is) return [];
  return when(
    around.all('google_pubsub_subscription').every((other) => other.after?.topic !== is),
    'delivery',
    `failing messages are forwarded to ${is}, and no subscription that is created here keeps them`,
    'check that this topic has a subscription',
  );
};

export const subscriptionRisks: ResourceRisks = {
  noun: 'Pub/Sub subscription',
  replacedBy: ['name', 'project', 'topic', 'filter', 'enable_message_ordering', 'tags'],
  isRenamable: true,
  carriesMessages: true,
  holdsMessages: () => true,
  filter: ({ filter }) => PubSubFilter.from(filter),
  keptIfUnset: ['ack_deadline_seconds', 'expiration_policy'],
  assessCreation: (after) => assessDestination({}, after),
  assessAdoption: () =>
    when(
      true,
      'delivery',
      'it keeps its own topic, filter and push or export, so it may not deliver what the documents say',
      'compare them with the values that the plan imports',
    ),
  verdicts: [
    bookkeeping,
    transforms,
    // These change when a message comes again, and not whether.
    harmless('ack_deadline_seconds retry_policy dead_letter_policy.max_delivery_attempts'),
    compared('filter', 'delivery'),
    judged('message_retention_duration expiration_policy retain_acked_messages', 'data-loss', assessKeeping),
    judged('dead_letter_policy', 'delivery', assessDeadLetterKeeping),
    judged('dead_letter_policy', 'delivery', ofBlock('dead_letter_policy', assessDeadLetters)),
    judged(
      'enable_exactly_once_delivery',
      'delivery',
      ({ enable_exactly_once_delivery: was }, { enable_exactly_once_delivery: is }) =>
        when(was && !is, 'delivery', 'acknowledged messages may be delivered again from now on'),
    ),
    judged('push_config bigquery_config cloud_storage_config', 'access', assessDestination),
    judged('push_config', ['delivery', 'schema'], ofBlock('push_config', assessPush)),
    judged(
      'bigquery_config',
      ['delivery', 'schema'],
      ofBlock(
        'bigquery_config',
        assessExport('table', ['use_topic_schema', 'use_table_schema', 'write_metadata', 'drop_unknown_fields']),
      ),
    ),
    judged(
      'cloud_storage_config',
      ['delivery', 'schema'],
      ofBlock(
        'cloud_storage_config',
        assessExport('bucket', ['avro_config', 'filename_prefix', 'filename_suffix', 'filename_datetime_format']),
      ),
    ),
  ],
};

import { parametersIn } from '../../model/parameters';
import { withoutSecrets } from '../../model/url-secrets';
import { day, secondsOf } from '../../platforms/google/duration';
import { parseFilter } from '../../platforms/google/filter/syntax';
import { isJsonObject, objectOf, type Json, type JsonObject } from '../../support/json';
import { quote } from '../../support/text';
import { textOf } from '../../terraform/arguments';
import { splitPath } from './inventory';

/** The arguments of one resource, in the words of its binding. */
export interface Said {
  readonly settings: JsonObject;
  /** For `terraformArguments`: what no binding can say, or not to the letter. */
  readonly rest?: JsonObject;
  /** Full sentences on what neither holds. */
  readonly gaps?: readonly string[];
}

/** How the documents write the path of a topic or schema. */
export type Namer = (path: Json | undefined) => string;

export const unlessEmpty = (object: JsonObject): JsonObject | undefined =>
  Object.values(object).some((value) => value !== undefined) ? object : undefined;

function together(...parts: readonly Said[]): Said {
  return {
    settings: Object.assign({}, ...parts.map(({ settings }) => settings)) as JsonObject,
    rest: unlessEmpty(Object.assign({}, ...parts.map(({ rest }) => rest)) as JsonObject),
    gaps: parts.flatMap(({ gaps = [] }) => gaps),
  };
}

function readable(duration: Json | undefined): string | undefined {
  const seconds = secondsOf(textOf(duration));
  if (seconds === undefined) return undefined;
  const [unit, size] = (
    [
      ['d', day],
      ['h', 3600],
      ['m', 60],
    ] as const
  ).find(([, each]) => seconds > 0 && seconds % each === 0) ?? ['s', 1];
  return `${seconds / size}${unit}`;
}

/** The compiler rounds a duration up to whole seconds. */
const ifFractional = (duration: Json | undefined): Json | undefined =>
  Number.isInteger(secondsOf(textOf(duration)) ?? 0) ? undefined : duration;

/** `null` for each argument that has no value, in place of the default that the compiler would write. */
const unset = (args: JsonObject): JsonObject | undefined =>
  unlessEmpty(
    Object.fromEntries(Object.entries(args).map(([name, value]) => [name, value === undefined ? null : undefined])),
  );

/** In a binding, `{name}` would be a variable. */
const hasBraces = (text: Json | undefined): boolean => parametersIn(textOf(text)).length > 0;

function schemaOf(block: Json | undefined, nameOf: Namer): Said {
  const { schema, encoding, first_revision_id, last_revision_id } = objectOf(block);
  if (!schema) return { settings: {} };
  if (!splitPath(schema)) {
    const gap = 'Its schema was deleted, so it refuses every message. terraformArguments keeps it so.';
    return { settings: {}, rest: { schema_settings: block }, gaps: [gap] };
  }
  const isKnown = encoding === 'JSON' || encoding === 'BINARY';
  return {
    settings: {
      schemaSettings: {
        name: nameOf(schema),
        encoding: isKnown ? encoding : 'ENCODING_UNSPECIFIED',
        firstRevisionId: first_revision_id,
        lastRevisionId: last_revision_id,
      },
    },
    rest: isKnown ? undefined : { schema_settings: { encoding: 'ENCODING_UNSPECIFIED' } },
    gaps: [
      `It enforces the schema ${quote(nameOf(schema))}, which is only named and must exist. To manage that too, give the channel a message with its definition, and adopt it.`,
    ],
  };
}

export function topicSettings(args: JsonObject, nameOf: Namer): Said {
  const {
    labels,
    message_retention_duration: retention,
    message_storage_policy,
    kms_key_name,
    schema_settings,
    ...rest
  } = args;
  const { allowed_persistence_regions: regions, ...storage } = objectOf(message_storage_policy);
  return together(
    {
      settings: {
        labels,
        // The binding's own field, which other tools read only in seconds.
        messageRetentionDuration: retention,
        messageStoragePolicy: regions && { allowedPersistenceRegions: regions },
      },
      rest: {
        ...rest,
        message_retention_duration: ifFractional(retention),
        message_storage_policy: regions && unlessEmpty(storage),
      },
    },
    schemaOf(schema_settings, nameOf),
    { settings: { 'x-infra': kms_key_name && { kmsKey: kms_key_name } } },
  );
}

/** Any change to a filter's text replaces the subscription, and the compiler would tidy its white space. */
function filterOf(filter: Json | undefined): Said {
  if (filter === undefined) return { settings: {} };
  const parsed = parseFilter(textOf(filter));
  if ('source' in parsed && !hasBraces(filter))
    return { settings: { filter: parsed.source }, rest: parsed.source === filter ? undefined : { filter } };
  const gap = 'No binding can say its filter, so "trace" does not know it. terraformArguments keeps it.';
  return { settings: {}, rest: { filter }, gaps: [gap] };
}

/** A UUID, or a long word with scattered digits or capitals. In a webhook's URL, that is a secret under any name. */
const looksRandom = (text: string): boolean =>
  /[\da-f-]{32}/i.test(text) ||
  text.split(/%[\da-f]{2}|[^a-z\d]/i).some((word) => word.length >= 16 && /\d\D+\d|([A-Z].*){5}/.test(word));

/** Whether a secret may be left in it, beside those that become variables. */
function mayHoldSecret(url: string): boolean {
  const [, host = '', rest = ''] = /^(?:\w+:\/\/([^/?#]*))?(.*)$/s.exec(url) ?? [];
  const remains = withoutSecrets(rest);
  return (
    host.includes('@') ||
    looksRandom(remains) ||
    /[?&;#][\w.-]*(auth|pass|pwd|cred|jwt|bearer|token|secret)[\w.-]*=[^&#]/i.test(remains)
  );
}

export const pushNotCopied =
  'It pushes to a URL that may hold a secret or a {variable}, so its push settings were not copied. They stay while "adopt" names it. Before you take it out, write them under "push", or it stops pushing.';

function pushOf(block: Json | undefined): Said {
  const { push_endpoint, oidc_token, no_wrapper, attributes } = objectOf(block);
  if (!push_endpoint) return { settings: {} };
  const { service_account_email: serviceAccount, audience } = objectOf(oidc_token);
  const urls = [textOf(push_endpoint), textOf(audience)];
  const isUrl = (text: string): boolean => /^https?:\/\//i.test(text);
  if (urls.filter(isUrl).some(mayHoldSecret) || urls.some(hasBraces)) {
    return { settings: {}, gaps: [pushNotCopied] };
  }
  const [endpoint, cleanAudience] = urls.map(withoutSecrets);
  const isDefaultFormat = Object.entries(objectOf(attributes)).every((pair) => pair.join() === 'x-goog-version,v1');
  return {
    settings: {
      push: {
        endpoint,
        oidc: serviceAccount && { serviceAccount, audience: cleanAudience || undefined },
        unwrapped: no_wrapper && true,
      },
    },
    rest: {
      push_config: unlessEmpty({
        attributes: isDefaultFormat ? undefined : attributes,
        no_wrapper: isJsonObject(no_wrapper) && !no_wrapper.write_metadata ? { write_metadata: false } : undefined,
      }),
    },
  };
}

function bigqueryOf(block: Json | undefined): Said {
  const { table, use_topic_schema, use_table_schema, drop_unknown_fields, write_metadata, ...rest } = objectOf(block);
  if (!table) return { settings: {} };
  const schema = use_topic_schema ? 'topic' : use_table_schema && 'table';
  return {
    settings: {
      bigquery: { table, schema, dropUnknownFields: schema && drop_unknown_fields, writeMetadata: write_metadata },
    },
    rest: {
      bigquery_config: unlessEmpty({
        ...rest,
        // The compiler writes PROJECT.DATASET.TABLE, and the provider compares the text.
        table: /^([^.:]+\.[^:]+:)?[^.:]+\.[^.:]+\.[^.:]+$/.test(textOf(table)) ? undefined : table,
        drop_unknown_fields: schema ? undefined : drop_unknown_fields,
      }),
    },
  };
}

function cloudStorageOf(block: Json | undefined): Said {
  const {
    bucket,
    filename_prefix: prefix,
    filename_suffix,
    max_duration,
    max_bytes,
    avro_config,
    ...rest
  } = objectOf(block);
  if (!bucket) return { settings: {} };
  const { write_metadata, ...avro } = objectOf(avro_config);
  return {
    settings: {
      cloudStorage: {
        bucket,
        filenamePrefix: hasBraces(prefix) ? undefined : prefix,
        filenameSuffix: filename_suffix,
        format: avro_config ? 'avro' : 'text',
        writeMetadata: write_metadata,
        maxDuration: readable(max_duration),
        maxBytes: max_bytes,
      },
    },
    rest: {
      cloud_storage_config: unlessEmpty({
        ...rest,
        filename_prefix: hasBraces(prefix) ? prefix : undefined,
        avro_config: unlessEmpty(avro),
      }),
    },
  };
}

function deadLetterOf(block: Json | undefined, nameOf: Namer, obstacle: string | undefined): Said {
  const { dead_letter_topic: topic, max_delivery_attempts: maxDeliveryAttempts } = objectOf(block);
  if (!topic) return { settings: {} };
  const reason = splitPath(topic) ? obstacle : 'Its dead-letter topic was deleted';
  if (reason)
    return {
      settings: {},
      rest: { dead_letter_policy: block },
      gaps: [`${reason}, which no binding can say. terraformArguments keeps that.`],
    };
  // The topic and its subscriptions are items of their own, if they exist.
  return {
    settings: { deadLetter: { topic: nameOf(topic), maxDeliveryAttempts, owned: false } },
    rest: { dead_letter_policy: unset({ max_delivery_attempts: maxDeliveryAttempts }) },
  };
}

/** `deadLetterObstacle` is a clause on why a document cannot name its dead-letter topic. */
export function subscriptionSettings(args: JsonObject, nameOf: Namer, deadLetterObstacle?: string): Said {
  const { ack_deadline_seconds: deadline = 10, expiration_policy: expiry, retry_policy: retry } = args;
  const { message_retention_duration: retention = `${7 * day}s`, message_transforms } = args;
  const { minimum_backoff, maximum_backoff } = objectOf(retry);
  const { ttl } = objectOf(expiry);
  const fileDuration = args.cloud_storage_config && objectOf(args.cloud_storage_config).max_duration;
  // Pub/Sub has subscriptions whose deadline is shorter than a file takes, and a binding refuses that.
  const isTooShort =
    objectOf(args.cloud_storage_config).bucket && Number(deadline) < (secondsOf(textOf(fileDuration)) ?? 300);
  return together(
    {
      settings: {
        labels: args.labels,
        ackDeadline: isTooShort ? undefined : `${Number(deadline)}s`,
        messageRetentionDuration: readable(retention),
        retainAckedMessages: args.retain_acked_messages,
        expiresAfter: expiry && (readable(ttl) ?? 'never'),
        // Left out, it would follow the ordering key of a sender that is described later, and be replaced.
        ordered: args.enable_message_ordering ?? false,
        exactlyOnce: args.enable_exactly_once_delivery,
        retry: retry && { minimumBackoff: readable(minimum_backoff), maximumBackoff: readable(maximum_backoff) },
      },
      rest: {
        ack_deadline_seconds: isTooShort ? deadline : undefined,
        message_retention_duration: ifFractional(retention),
        // Without a policy Pub/Sub applies its default, and the compiler would write one that never expires.
        expiration_policy: expiry ? unlessEmpty({ ttl: ifFractional(ttl) }) : null,
        retry_policy: retry && unset({ minimum_backoff, maximum_backoff }),
        message_transforms,
      },
    },
    filterOf(args.filter),
    deadLetterOf(args.dead_letter_policy, nameOf, deadLetterObstacle),
    pushOf(args.push_config),
    bigqueryOf(args.bigquery_config),
    cloudStorageOf(args.cloud_storage_config),
  );
}

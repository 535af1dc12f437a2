import type { FlowNode } from '../../../flow/graph';
import type { ResourceContext } from '../../../model/resource-context';
import { placeOf } from '../../../shapes';
import type { Resource } from '../../../terraform/resource';
import type { ArgumentsOf } from '../../../terraform/types';
import { block, concat, type Text } from '../../../terraform/values';
import { asDuration } from '../duration';
import type { Model } from '../model';
import type { Location } from '../model/cloud';
import type { Schema } from '../model/schemas';
import { fileDurationOf, type Subscription } from '../model/subscriptions';
import type { Topic } from '../model/topics';
import { pathOf, type Kind } from '../names';
import { googleSetting } from '../settings';
import { addAlert } from './alerts';
import { addGrant } from './grants';
import { keptOfSubscription, keptOfTopic } from './kept';

export interface Added {
  readonly node: FlowNode;
  readonly resource: Resource;
  /** It is unknown while a topic is replaced, so that what refers to it is replaced too. The name is not. */
  readonly id: Text;
}

export type Resources = (of: Topic | Subscription) => Added;

/** Import ids hold the project, which may differ from one application to the next. So this need not name it. */
function locationOf({ schemas, topics, subscriptions }: Model, emulator: string | undefined): string | undefined {
  if ([...schemas, ...topics, ...subscriptions].some(({ owner, project }) => owner && project === undefined))
    return undefined;
  return emulator === undefined
    ? 'one Google Cloud project'
    : `one project of the emulator at ${new URL(emulator).host}`;
}

function addProvider(context: ResourceContext, model: Model): void {
  const { project, isEmulator } = model;
  const { emulator, impersonateServiceAccount, providerVersion, attributionLabel } =
    context.environment.get(googleSetting) ?? {};
  // Another universe moves every other endpoint off Google, and stops the question about the user.
  const offline = { pubsub_custom_endpoint: emulator, access_token: 'emulator', universe_domain: 'emulator.invalid' };
  context.provider({
    name: 'google',
    source: 'hashicorp/google',
    // Earlier ones of 7.x fail to update subscriptions, and 6.x asks Google who the user is even with an emulator.
    minimumVersion: '7.11.0',
    version: providerVersion,
    location: locationOf(model, emulator),
    args: {
      project,
      add_terraform_attribution_label: attributionLabel,
      ...(isEmulator ? offline : { impersonate_service_account: impersonateServiceAccount }),
    },
  });
}

const providersProject = (context: ResourceContext): Text =>
  context.data('google_project', ['asyncapi'], {}).attribute('project_id');

/** The full path, for a stack that does not create the resource. */
function lookUp(context: ResourceContext, kind: Kind, { name: key, physicalName: name, project }: Location): Text {
  if (project !== undefined) return pathOf(kind, project, name);
  if (kind === 'topic') return context.data('google_pubsub_topic', [key], { name }).attribute('id');
  if (kind === 'subscription') return context.data('google_pubsub_subscription', [key], { name }).attribute('id');
  return concat('projects/', providersProject(context), `/schemas/${name}`);
}

/** What a resource needs to be addressed, referred to from elsewhere, and adopted. */
function identity(
  context: ResourceContext,
  kind: Kind,
  location: Location & { readonly isInReserve?: boolean },
): { key: string[]; elsewhere: () => Text; importId?: () => Text } {
  const { name, project, physicalName, isInReserve } = location;
  const id = project === undefined ? physicalName : pathOf(kind, project, physicalName);
  return {
    key: [name],
    elsewhere: () => lookUp(context, kind, location),
    // Importing what need not exist would fail the plan, so `adopt` must name it.
    importId: isInReserve && context.environment.settings.adopt === true ? undefined : () => id,
  };
}

/** Gives its id, unless it is left out. */
function addSchema(context: ResourceContext, schema: Schema): Text | undefined {
  const { physicalName, project, owner, definition, isLeftOut } = schema;
  if (!definition) return lookUp(context, 'schema', schema);
  if (isLeftOut) return undefined;
  const resource = context.resource({
    type: 'google_pubsub_schema',
    ...identity(context, 'schema', schema),
    at: definition.at,
    owner,
    args: { name: physicalName, project, type: definition.type, definition: definition.text },
    // A topic whose schema is deleted refuses every message, so it must point to the next one first.
    createBeforeDestroy: true,
  });
  return resource.attribute('id');
}

function addTopic(context: ResourceContext, topic: Topic, schema: Text | undefined): Added {
  const { name, at, owner, tags, settings } = topic;
  const node = context.node({ type: 'pubsub-topic', kind: 'topic', noun: 'Pub/Sub topic', name, at, owner, tags });
  const { encoding, firstRevisionId: first, lastRevisionId: last } = topic.enforces ?? {};
  const regions = settings.allowedPersistenceRegions;
  const resource = context.resource({
    type: 'google_pubsub_topic',
    ...identity(context, 'topic', topic),
    at,
    owner,
    node,
    args: {
      name: topic.physicalName,
      project: topic.project,
      labels: topic.labels,
      schema_settings: schema
        ? block({ schema, encoding, first_revision_id: first, last_revision_id: last })
        : undefined,
      ...(owner !== undefined && {
        message_retention_duration: asDuration(settings.messageRetentionDuration),
        message_storage_policy: regions && block({ allowed_persistence_regions: regions }),
        kms_key_name: topic.kmsKey,
      }),
    },
    ignoreChanges: keptOfTopic(topic),
    minimumProviderVersion: schema && (first ?? last) !== undefined ? '7.37.0' : undefined,
  });
  return { node, resource, id: resource.attribute('id') };
}

type DeliveryArguments = Pick<
  ArgumentsOf<'google_pubsub_subscription'>,
  'push_config' | 'bigquery_config' | 'cloud_storage_config'
>;

function deliveryArguments(
  context: ResourceContext,
  { settings, push, table, files }: Subscription,
): DeliveryArguments {
  const { bigquery, cloudStorage } = settings;
  return {
    push_config:
      push &&
      block({
        push_endpoint: push.endpoint ?? '',
        oidc_token: push.signer ? block({ service_account_email: push.signer, audience: push.audience }) : undefined,
        no_wrapper: settings.push?.unwrapped ? block({ write_metadata: true }) : undefined,
      }),
    bigquery_config:
      table &&
      block({
        table: concat(table.project ?? providersProject(context), `.${table.name}`),
        use_topic_schema: bigquery?.schema === 'topic' || undefined,
        use_table_schema: bigquery?.schema === 'table' || undefined,
        drop_unknown_fields: bigquery?.dropUnknownFields || undefined,
        write_metadata: bigquery?.writeMetadata || undefined,
      }),
    cloud_storage_config:
      files &&
      block({
        bucket: files.bucket,
        filename_prefix: files.prefix,
        filename_suffix: cloudStorage?.filenameSuffix,
        max_duration: asDuration(fileDurationOf(settings)),
        max_bytes: cloudStorage?.maxBytes,
        avro_config:
          cloudStorage?.format === 'avro' ? block({ write_metadata: cloudStorage.writeMetadata ?? false }) : undefined,
      }),
  };
}

function addSubscription(context: ResourceContext, model: Model, subscription: Subscription, added: Resources): Added {
  const { name, at, tags, settings, filter, retry, deadLetter, deliveryGrants } = subscription;
  const [topic, owner] = [added(subscription.topic), subscription.owner?.name];
  const kind = { type: 'pubsub-subscription', kind: 'queue', noun: 'Pub/Sub subscription' } as const;
  const node = context.node({ ...kind, name, at, owner, tags, canDeadLetter: !subscription.holdsDeadLetters });
  const delivering = deliveryGrants.flatMap((grant) => addGrant(context, model, grant));
  const forwarding = deadLetter ? addGrant(context, model, deadLetter.publishGrant, added(deadLetter.topic).id) : [];
  const resource = context.resource({
    type: 'google_pubsub_subscription',
    ...identity(context, 'subscription', subscription),
    at,
    owner,
    node,
    isWiring: true,
    args: {
      name: subscription.physicalName,
      project: subscription.project,
      labels: subscription.labels,
      topic: topic.id,
      // Left out, it would stay at whatever it was last set to.
      ack_deadline_seconds: subscription.ackDeadline,
      message_retention_duration: asDuration(subscription.retention),
      retain_acked_messages: settings.retainAckedMessages || undefined,
      // By default Pub/Sub deletes a subscription that was idle for 31 days.
      expiration_policy: block({ ttl: typeof settings.expiresAfter === 'number' ? `${settings.expiresAfter}s` : '' }),
      filter: settings.filter,
      enable_message_ordering: settings.ordered || undefined,
      enable_exactly_once_delivery: settings.exactlyOnce || undefined,
      retry_policy:
        retry && block({ minimum_backoff: asDuration(retry.minimum), maximum_backoff: asDuration(retry.maximum) }),
      ...deliveryArguments(context, subscription),
      dead_letter_policy:
        deadLetter && !deadLetter.isInReserve
          ? block({
              dead_letter_topic: added(deadLetter.topic).id,
              max_delivery_attempts: deadLetter.maxDeliveryAttempts,
            })
          : undefined,
    },
    dependsOn: [...delivering, ...forwarding, ...(deadLetter?.keptBy ? [added(deadLetter.keptBy).resource] : [])],
    ignoreChanges: keptOfSubscription(subscription),
  });
  const id = resource.attribute('id');
  const routeAt = filter ? placeOf(settings, 'filter') : at;
  context.connect({ kind: 'route', from: topic.node, to: node, at: routeAt, filter, needs: [resource] });
  if (deadLetter) {
    const needs = [...forwarding, ...addGrant(context, model, deadLetter.subscribeGrant, id)];
    if (!deadLetter.isInReserve)
      context.connect({ kind: 'dead-letter', from: node, to: added(deadLetter.topic).node, at: deadLetter.at, needs });
  }
  return { node, resource, id };
}

export function addResources(context: ResourceContext, model: Model): Resources {
  addProvider(context, model);
  const schemas = new Map(model.schemas.map((schema) => [schema, addSchema(context, schema)]));
  const all = new Map<Topic | Subscription, Added>();
  const added: Resources = (of) => all.get(of) as Added;
  for (const topic of model.topics)
    all.set(topic, addTopic(context, topic, topic.enforces && schemas.get(topic.enforces.schema)));
  for (const { channel, topic } of model.channels) context.enter(channel, added(topic).node);
  for (const subscription of model.subscriptions)
    all.set(subscription, addSubscription(context, model, subscription, added));
  for (const alert of model.alerts)
    addAlert(context, alert, added(alert.subscription).resource as Resource<'google_pubsub_subscription'>);
  return added;
}

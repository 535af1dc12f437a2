import type { FlowNode } from '../../flow/graph';
import type { ResourceContext } from '../../model/resource-context';
import { placeOf } from '../../shapes';
import type { Resource } from '../../terraform/resource';
import { block, concat, type Text } from '../../terraform/values';
import { asDuration } from './duration';
import type { Model } from './model';
import type { Location } from './model/cloud';
import { roles, type Grant, type Member } from './model/grants';
import type { Schema } from './model/schemas';
import type { Subscription } from './model/subscriptions';
import type { Topic } from './model/topics';
import { pathOf, type Kind } from './names';
import { googleSetting } from './settings';

export interface Added {
  readonly node: FlowNode;
  readonly resource: Resource;
  /** It is unknown while a topic is replaced, so that what refers to it is replaced too. The name is not. */
  readonly id: Text;
}

export type Resources = (of: Topic | Subscription) => Added;

function addProvider(context: ResourceContext, { project, isEmulator }: Model): void {
  const { emulator, impersonateServiceAccount, providerVersion } = context.environment.get(googleSetting) ?? {};
  // Another universe moves every other endpoint off Google, and stops the question about the user.
  const offline = { pubsub_custom_endpoint: emulator, access_token: 'emulator', universe_domain: 'emulator.invalid' };
  context.provider({
    name: 'google',
    source: 'hashicorp/google',
    // Earlier ones of 7.x fail to update subscriptions, and 6.x asks Google who the user is even with an emulator.
    minimumVersion: '7.11.0',
    version: providerVersion,
    args: { project, ...(isEmulator ? offline : { impersonate_service_account: impersonateServiceAccount }) },
  });
}

/** The full path, for a stack that does not create the resource. */
function lookUp(context: ResourceContext, kind: Kind, { name: key, physicalName: name, project }: Location): Text {
  if (project !== undefined) return pathOf(kind, project, name);
  if (kind === 'topic') return context.data('google_pubsub_topic', [key], { name }).attribute('id');
  if (kind === 'subscription') return context.data('google_pubsub_subscription', [key], { name }).attribute('id');
  const providersProject = context.data('google_project', ['asyncapi'], {}).attribute('project_id');
  return concat('projects/', providersProject, `/schemas/${name}`);
}

/** What a resource needs to be addressed, referred to from elsewhere, and adopted. */
function identity(
  context: ResourceContext,
  kind: Kind,
  location: Location,
): { key: string[]; elsewhere: () => Text; importId: () => Text } {
  const { name, project, physicalName } = location;
  return {
    key: [name],
    elsewhere: () => lookUp(context, kind, location),
    importId: () => (project === undefined ? physicalName : pathOf(kind, project, physicalName)),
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
    minimumProviderVersion: schema && (first ?? last) !== undefined ? '7.37.0' : undefined,
  });
  return { node, resource, id: resource.attribute('id') };
}

function memberId(context: ResourceContext, { key, email, project, projectNumber }: Member): Text {
  if (email !== undefined) return `serviceAccount:${email}`;
  const number =
    projectNumber ??
    context.data('google_project', ['asyncapi', ...key.slice(1)], { project_id: project }).attribute('number');
  return concat('serviceAccount:service-', number, '@gcp-sa-pubsub.iam.gserviceaccount.com');
}

/** The resource of a grant, if there is one. `id` is that of what it is on. */
export function addGrant(context: ResourceContext, model: Model, needed: Grant | undefined, id: Text): Resource[] {
  const grant = needed && model.grants.get(needed.id);
  if (!grant) return [];
  const {
    on,
    target: { name, project },
    at,
    application,
  } = grant;
  const spec = { key: [name, ...grant.member.key], at, owner: application.name, isWiring: true };
  const [role, member] = [roles[on], memberId(context, grant.member)];
  if (on === 'serviceAccount') {
    const args = { service_account_id: id, role, member };
    return [context.sharedResource({ ...spec, type: 'google_service_account_iam_member', args })];
  }
  const args = { project, role, member };
  return on === 'topic'
    ? [context.sharedResource({ ...spec, type: 'google_pubsub_topic_iam_member', args: { topic: id, ...args } })]
    : [
        context.sharedResource({
          ...spec,
          type: 'google_pubsub_subscription_iam_member',
          args: { subscription: id, ...args },
        }),
      ];
}

export const addSigningGrant = (
  context: ResourceContext,
  model: Model,
  { signingGrant, push }: Subscription,
): Resource[] => addGrant(context, model, signingGrant, `projects/-/serviceAccounts/${push?.signer}`);

function addSubscription(context: ResourceContext, model: Model, subscription: Subscription, added: Resources): Added {
  const { name, at, tags, settings, filter, retry, push, deadLetter } = subscription;
  const [topic, owner] = [added(subscription.topic), subscription.owner?.name];
  const kind = { type: 'pubsub-subscription', kind: 'queue', noun: 'Pub/Sub subscription' } as const;
  const node = context.node({ ...kind, name, at, owner, tags, canDeadLetter: !subscription.holdsDeadLetters });
  const signing = addSigningGrant(context, model, subscription);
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
      ack_deadline_seconds: settings.ackDeadline ?? 10,
      message_retention_duration: asDuration(subscription.retention),
      retain_acked_messages: settings.retainAckedMessages || undefined,
      // By default Pub/Sub deletes a subscription that was idle for 31 days.
      expiration_policy: block({ ttl: '' }),
      filter: settings.filter,
      enable_message_ordering: settings.ordered || undefined,
      enable_exactly_once_delivery: settings.exactlyOnce || undefined,
      retry_policy:
        retry && block({ minimum_backoff: asDuration(retry.minimum), maximum_backoff: asDuration(retry.maximum) }),
      push_config:
        push &&
        block({
          push_endpoint: push.endpoint ?? '',
          oidc_token: push.signer ? block({ service_account_email: push.signer, audience: push.audience }) : undefined,
          no_wrapper: settings.push?.unwrapped ? block({ write_metadata: true }) : undefined,
        }),
      dead_letter_policy:
        deadLetter &&
        block({ dead_letter_topic: added(deadLetter.topic).id, max_delivery_attempts: deadLetter.maxDeliveryAttempts }),
    },
    dependsOn: [...signing, ...forwarding, ...(deadLetter?.keptBy ? [added(deadLetter.keptBy).resource] : [])],
    // Terraform would replace the subscription for a difference in any of these.
    ignoreChanges: subscription.isAdopted ? ['enable_message_ordering', 'filter', 'topic'] : undefined,
  });
  const id = resource.attribute('id');
  const routeAt = filter ? placeOf(settings, 'filter') : at;
  context.connect({ kind: 'route', from: topic.node, to: node, at: routeAt, filter, needs: [resource] });
  if (deadLetter) {
    const needs = [...forwarding, ...addGrant(context, model, deadLetter.subscribeGrant, id)];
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
  return added;
}

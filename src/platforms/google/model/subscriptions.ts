import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { Application } from '../../../documents/model';
import { writtenAt } from '../../../documents/written';
import { withSecretVariables } from '../../../model/url-secrets';
import { placeOf } from '../../../shapes';
import type { Text } from '../../../terraform/values';
import type { SubscriptionSettings } from '../bindings';
import { defaultRetention } from '../duration';
import { PubSubFilter } from '../filter';
import { labelsFor, type Labelled } from '../labels';
import { filledIn } from '../names';
import { googleServiceAccount } from '../settings';
import type { Cloud, Location } from './cloud';
import type { DeadLetterDeclaration } from './dead-letters';
import type { Grant, Grants, Use } from './grants';
import type { ResolvedSubscription } from './subscription-settings';
import type { Topic } from './topics';

export interface Push {
  /** Absent if it is invalid. */
  readonly endpoint?: Text;
  readonly isInsecure: boolean;
  /** The service account that its tokens are for. */
  readonly signer?: string;
  readonly audience?: Text;
}

export interface Subscription extends Location, Labelled {
  readonly at: Position;
  readonly owner?: Application;
  readonly topic: Topic;
  /** With the environment's defaults and overrides. */
  readonly settings: SubscriptionSettings;
  /** Less than the settings ask for, if the emulator cannot keep messages that long. */
  readonly retention?: number;
  readonly retry?: { readonly minimum: number; readonly maximum: number };
  readonly filter?: PubSubFilter;
  readonly push?: Push;
  readonly signingGrant?: Grant;
  readonly deadLetter?: DeadLetterRoute & { readonly publishGrant?: Grant; readonly subscribeGrant?: Grant };
  readonly holdsDeadLetters: boolean;
  readonly isAdopted: boolean;
  readonly receivers: readonly Use[];
}

export interface DeadLetterRoute extends Pick<DeadLetterDeclaration, 'at' | 'maxDeliveryAttempts'> {
  readonly topic: Topic;
  /** The subscription that is made to keep them. */
  readonly keptBy?: Subscription;
}

const isUrl = (text: string): boolean => /^https?:\/\/\S+$/i.test(text) && URL.canParse(text);

function modelPush(
  { context, isEmulator }: Cloud,
  { settings: { push }, topic, owner }: ResolvedSubscription,
): Push | undefined {
  if (push?.endpoint === undefined || !owner) return undefined;
  const { report } = context;
  const concealed = (text: string, at: Position): Text =>
    withSecretVariables(report, { text, at }, { prefix: 'pubsub', noun: 'a Pub/Sub push subscription' });
  const [url, at] = [filledIn(context, topic, writtenAt(push, 'endpoint')), placeOf(push, 'endpoint')];
  if (url === undefined) return undefined;
  let endpoint: Text | undefined;
  if (!isUrl(url)) {
    report(codes['invalid-value'], at, 'The push endpoint is no URL.', 'Write one such as https://example.com/push.');
  } else if (/^[^/]*\/\/[^/?#]*@/.test(url)) {
    const message = 'The push endpoint holds a login, which would reach the Terraform and its state.';
    report(codes['invalid-value'], at, message, 'Remove it, and authenticate with "oidc".');
  } else endpoint = concealed(url, at);
  const isInsecure = endpoint !== undefined && !isEmulator && !/^https/i.test(url);
  if (!push.oidc) return { endpoint, isInsecure };
  const oidc = typeof push.oidc === 'object' ? push.oidc : undefined;
  const signer =
    filledIn(context, topic, writtenAt(oidc, 'serviceAccount')) ??
    context.environment.forApplication(owner.name, googleServiceAccount);
  const text = filledIn(context, topic, writtenAt(oidc, 'audience'));
  const audience = oidc && text !== undefined && isUrl(text) ? concealed(text, placeOf(oidc, 'audience')) : text;
  return { endpoint, isInsecure, signer, audience };
}

export function modelSubscription(
  cloud: Cloud,
  grants: Grants,
  resolved: ResolvedSubscription,
  {
    topic,
    holdsDeadLetters,
    deadLetter,
  }: Pick<Subscription, 'topic' | 'holdsDeadLetters'> & { deadLetter?: DeadLetterRoute },
): Subscription {
  const { environment } = cloud.context;
  const { name, path, at, owner, settings } = resolved;
  // Unless it says so itself, it is in the project of its topic if that is one of ours.
  const project = path.project ?? (topic.isForeign ? undefined : topic.project);
  const location = cloud.locate('subscription', { id: path.id, project }, at);
  const toAgent = (on: Grant['on'], target: Grant['target'], neededAt: Position): Grant | undefined =>
    owner && grants.toServiceAgent(location.project, { on, target, application: owner, at: neededAt });
  const push = modelPush(cloud, resolved);
  const signingGrant =
    push?.signer === undefined ? undefined : toAgent('serviceAccount', { name: push.signer, isForeign: false }, at);
  const retention = settings.messageRetentionDuration;
  // The provider keeps a backoff that is left out, so both are written.
  const { maximumBackoff: maximum = 600, minimumBackoff: minimum = Math.min(10, maximum) } = settings.retry ?? {};
  return {
    ...location,
    ...labelsFor(settings.labels, environment.settings.tags),
    at,
    owner,
    topic,
    settings,
    retention: cloud.isEmulator && retention !== undefined ? Math.min(retention, defaultRetention) : retention,
    retry: settings.retry && { minimum, maximum },
    filter: PubSubFilter.from(settings.filter),
    push,
    signingGrant,
    // Without both grants the apply succeeds, and messages are retried without end.
    deadLetter: deadLetter && {
      ...deadLetter,
      publishGrant: toAgent('topic', deadLetter.topic, deadLetter.at),
      subscribeGrant: toAgent('subscription', location, deadLetter.at),
    },
    holdsDeadLetters,
    isAdopted: owner !== undefined && environment.adopts({ id: `pubsub-subscription:${name}`, name }),
    receivers: resolved.receivers.map(({ application, operation }) =>
      settings.push
        ? { application, at: operation.at }
        : grants.use('subscription', location, { application, at: operation.at }),
    ),
  };
}

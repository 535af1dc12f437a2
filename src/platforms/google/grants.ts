import type { Position } from '../../diagnostics/position';
import { quote } from '../../support/text';
import type { Resource } from '../../terraform/resource';
import type { Arguments, Text } from '../../terraform/values';
import type { Cloud } from './cloud';
import { googleCodes } from './codes';
import { googleServiceAccount } from './settings';
import type { Subscription } from './subscriptions';
import type { Topic } from './topics';

export interface Member {
  /**
   * Its part of a grant's address. That is the account and not the application: were one membership two resources,
   * deleting either would revoke it.
   */
  readonly key: readonly string[];
  readonly id: Text;
  /** For people. */
  readonly name: string;
}

/** Who asks for a grant. If several do, it is the first one's. */
export interface Asker {
  readonly owner: string;
  readonly at: Position;
}

/** Each grant is one member of one role on one resource, which leaves the rest of that resource's policy alone. */
export class Grants {
  constructor(private readonly cloud: Cloud) {}

  /** Nothing if the configuration does not say as whom it runs. */
  application(name: string): Member | undefined {
    const email = this.cloud.context.environment.forApplication(name, googleServiceAccount);
    return email === undefined ? undefined : { key: [email], id: `serviceAccount:${email}`, name: email };
  }

  /** Of the subscriptions in this project. */
  serviceAgent(project: string | undefined): Member | undefined {
    const { cloud } = this;
    if (cloud.isEmulator) return undefined;
    const key = project === undefined || cloud.isMain(project) ? ['service-agent'] : ['service-agent', project];
    return { key, id: cloud.serviceAgent(project), name: "Pub/Sub's service agent" };
  }

  publish(member: Member | undefined, topic: Topic, asker: Asker): Resource[] {
    return this.onPubSub('topic', topic, 'roles/pubsub.publisher', member, asker);
  }

  subscribe(member: Member | undefined, subscription: Subscription, asker: Asker): Resource[] {
    return this.onPubSub('subscription', subscription, 'roles/pubsub.subscriber', member, asker);
  }

  signFor(member: Member | undefined, email: string, asker: Asker): Resource[] {
    const args = {
      service_account_id: `projects/-/serviceAccounts/${email}`,
      role: 'roles/iam.serviceAccountTokenCreator',
    };
    return member ? [this.add('google_service_account_iam_member', email, args, member, asker)] : [];
  }

  private onPubSub(
    kind: 'topic' | 'subscription',
    target: Topic | Subscription,
    role: string,
    member: Member | undefined,
    asker: Asker,
  ): Resource[] {
    const { context, isEmulator } = this.cloud;
    // The emulator has no IAM.
    if (!member || isEmulator) return [];
    const { name, id, project, isForeign } = target;
    if (!isForeign)
      return [this.add(`google_pubsub_${kind}_iam_member`, name, { [kind]: id, project, role }, member, asker)];
    const message = `${member.name} needs ${role} on ${quote(name)}, which is in another project.`;
    context.report(googleCodes['pubsub-grant-needed'], asker.at, message, 'Have its owner grant that.');
    return [];
  }

  private add(type: string, target: string, args: Arguments, member: Member, { owner, at }: Asker): Resource {
    const { context } = this.cloud;
    const key = [target, ...member.key];
    return (
      context.findResource(type, key) ??
      context.resource({ type, key, at, owner, isWiring: true, args: { ...args, member: member.id } })
    );
  }
}

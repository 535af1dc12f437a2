import type { Position } from '../../../diagnostics/position';
import type { Application } from '../../../documents/model';
import { shareGrants, type NeededGrant } from '../../../model/grants';
import { googleServiceAccount, googleSetting } from '../settings';
import type { Cloud, Location } from './cloud';

export interface Member {
  /** Its part of a grant's address. That is the account, since one membership must not be two resources. */
  readonly key: readonly string[];
  /** A service account or a principal. Absent for Pub/Sub's service agent, which is named after the number of its project. */
  readonly identity?: string;
  readonly project?: string;
  readonly projectNumber?: string;
}

export const roles = {
  topic: 'roles/pubsub.publisher',
  subscription: 'roles/pubsub.subscriber',
  serviceAccount: 'roles/iam.serviceAccountTokenCreator',
  service: 'roles/run.invoker',
  table: 'roles/bigquery.dataEditor',
  bucket: 'roles/storage.legacyBucketReader',
  objects: 'roles/storage.objectCreator',
} as const;

/** One member of one role on one resource, which leaves the rest of that resource's policy alone. */
export interface Grant extends NeededGrant {
  readonly id: string;
  readonly on: keyof typeof roles;
  /** The name of a table is `DATASET.TABLE`, and that of a Cloud Run service `REGION/NAME`. */
  readonly target: Pick<Location, 'name' | 'project' | 'isForeign'>;
  readonly member: Member;
  readonly at: Position;
}

type Wanted = Pick<Grant, 'on' | 'target' | 'application' | 'at'>;

/** What an application needs for one operation. */
export interface Use {
  readonly application: Application;
  readonly at: Position;
  readonly grant?: Grant;
}

/** Collects the grants that are needed. */
export class Grants {
  /** Those that someone else must make: in another project, or where `grantServiceAgent` is off. */
  readonly foreign: Grant[] = [];
  private readonly needed: Grant[] = [];

  constructor(private readonly cloud: Cloud) {}

  /** Has no grant if the configuration does not say as whom the application runs. */
  use(on: Grant['on'], target: Location, { application, at }: Use): Use {
    const identity = this.cloud.context.environment.forApplication(application.name, googleServiceAccount);
    return {
      application,
      at,
      grant: identity === undefined ? undefined : this.to(identity, { on, target, application, at }),
    };
  }

  to(identity: string, wanted: Wanted): Grant | undefined {
    return this.need({ ...wanted, member: { key: [identity], identity }, identity });
  }

  /** For Pub/Sub itself, as it acts for the subscriptions of a project. */
  toServiceAgent(project: string | undefined, grant: Wanted): Grant | undefined {
    const { projectNumber, grantServiceAgent = true } = this.cloud.context.environment.get(googleSetting) ?? {};
    const isMain = project === undefined || project === this.cloud.project;
    const member = isMain
      ? { key: ['service-agent'], project, projectNumber }
      : { key: ['service-agent', project], project };
    return this.need({ ...grant, member, identity: "a user of Pub/Sub's service agent" }, grantServiceAgent);
  }

  /** By id, the first of equal grants, whose application creates it. */
  shared(): Map<string, Grant> {
    const hint = 'Apply its stacks too, since messages do not flow without those grants.';
    const groups = shareGrants(this.cloud.context.report, this.needed, ({ id }) => id, hint);
    return new Map(Array.from(groups, ([id, [first]]) => [id, first]));
  }

  private need(wanted: Omit<Grant, 'id'>, isOurs = true): Grant | undefined {
    // The emulator has no IAM.
    if (this.cloud.isEmulator) return undefined;
    const { on, target, member } = wanted;
    const grant = { ...wanted, id: JSON.stringify([on, target.project, target.name, member.key]) };
    const isMade = isOurs && !target.isForeign;
    (isMade ? this.needed : this.foreign).push(grant);
    return isMade ? grant : undefined;
  }
}

import { codes } from '../../diagnostics/codes';
import type { Position } from '../../diagnostics/position';
import type { BuildContext } from '../../model/legacy';
import { checkedName } from '../../model/names';
import type { Read } from '../../shapes';
import { quote } from '../../support/text';
import { concat, type Text } from '../../terraform/values';
import { googleCodes } from './codes';
import { nameRules, pathOf, type Kind, type Path } from './names';
import { googleSetting } from './settings';

/** Where a topic, subscription or schema is in this environment. */
export interface Location {
  /** What it is called in the flow and in addresses: its own name, or its whole path if it is foreign. */
  readonly name: string;
  readonly physicalName: string;
  /** Absent if that is left to the provider. */
  readonly project?: string;
  /** It is in a project where no document creates anything, and so is taken exactly as written. */
  readonly isForeign: boolean;
}

/** The provider, and the projects that it works in. */
export class Cloud {
  readonly isEmulator: boolean;
  private readonly project?: string;
  private readonly settings: Read<typeof googleSetting.shape>;
  private readonly ownProjects = new Set<string>();

  constructor(readonly context: BuildContext) {
    this.settings = context.environment.get(googleSetting) ?? {};
    const { emulator, project, impersonateServiceAccount, providerVersion } = this.settings;
    this.isEmulator = emulator !== undefined;
    this.project = project ?? (this.isEmulator ? 'local' : undefined);
    context.provider({
      name: 'google',
      source: 'hashicorp/google',
      // Earlier ones of 7.x fail to update subscriptions, and 6.x asks Google who the user is even with an emulator.
      minimumVersion: '7.11.0',
      version: providerVersion,
      args: {
        project: this.project,
        ...(this.isEmulator
          ? // Another universe moves every other endpoint off Google, and stops the question about the user.
            { pubsub_custom_endpoint: emulator, access_token: 'emulator', universe_domain: 'emulator.invalid' }
          : { impersonate_service_account: impersonateServiceAccount }),
      },
    });
  }

  /** Says that a document creates something at this path. Paths in its project then follow the environment. */
  createsIn({ project }: Path, at: Position): void {
    if (project === undefined || this.ownProjects.has(project)) return;
    this.ownProjects.add(project);
    if (this.project === undefined || this.project === project || this.isEmulator) return;
    this.context.report(
      googleCodes['pubsub-project-replaced'],
      at,
      `What the documents place in the project ${quote(project)} is in ${quote(this.project)} in this environment.`,
      "Write the name without its path, or with a {variable} for the project. If it is someone else's, set x-infra.owned to false.",
    );
  }

  isMain(project: string): boolean {
    return project === this.project;
  }

  isForeign({ project }: Path): boolean {
    return project !== undefined && !this.isMain(project) && !this.ownProjects.has(project);
  }

  nameOf(kind: Kind, path: Path): string {
    return this.isForeign(path) ? pathOf(kind, path.project ?? '', path.id) : path.id;
  }

  /** Absent if it is left to the provider. */
  projectOf(path: Path): string | undefined {
    return this.isForeign(path) ? path.project : (this.project ?? path.project);
  }

  /** The project that any of the places which name one thing gives it. Without google.project, they may differ. */
  agreedProject(kind: Kind, places: readonly { path: Path; at: Position }[]): string | undefined {
    const [first, ...rest] = places.filter(({ path }) => path.project !== undefined);
    const other = rest.find(({ path }) => first && this.projectOf(path) !== this.projectOf(first.path));
    if (first && other) {
      this.context.report(
        codes['name-collision'],
        other.at,
        `The projects ${quote(other.path.project ?? '')} and ${quote(first.path.project ?? '')} both have a ${kind} ${quote(first.path.id)}, which would have one Terraform address.`,
        'Rename one, or synthesize the two projects apart.',
        { related: [{ at: first.at, message: 'The other is here.' }] },
      );
    }
    return first?.path.project;
  }

  /** Reports a name that Pub/Sub would refuse. */
  locate(kind: Kind, path: Path, at: Position): Location {
    const isForeign = this.isForeign(path);
    const physicalName = isForeign ? path.id : checkedName(this.context, nameRules[kind], path.id, at);
    return { name: this.nameOf(kind, path), physicalName, project: this.projectOf(path), isForeign };
  }

  /** The full path, for a stack that does not create the resource. */
  lookUp(kind: Kind, { name, physicalName, project }: Location): Text {
    if (project !== undefined) return pathOf(kind, project, physicalName);
    if (kind !== 'schema')
      return this.context.data(`google_pubsub_${kind}`, [name], { name: physicalName }).attribute('id');
    return concat(
      'projects/',
      this.context.data('google_project', ['asyncapi']).attribute('project_id'),
      `/schemas/${physicalName}`,
    );
  }

  /** What `context.resource` needs to refer to the resource from elsewhere, and to adopt it. */
  identity(kind: Kind, location: Location): { elsewhere: () => Text; importId: () => Text } {
    const { project, physicalName } = location;
    return {
      elsewhere: () => this.lookUp(kind, location),
      importId: () => (project === undefined ? physicalName : pathOf(kind, project, physicalName)),
    };
  }

  /** The IAM member as which Pub/Sub itself acts for the subscriptions of a project. */
  serviceAgent(project: string | undefined): Text {
    const isMain = project === undefined || this.isMain(project);
    const number =
      (isMain ? this.settings.projectNumber : undefined) ??
      this.context
        .data('google_project', isMain ? ['asyncapi'] : ['asyncapi', project], { project_id: project })
        .attribute('number');
    return concat('serviceAccount:service-', number, '@gcp-sa-pubsub.iam.gserviceaccount.com');
  }

  noteEmulatorLimit(at: Position, message: string): void {
    this.context.report(
      googleCodes['pubsub-emulator-limit'],
      at,
      message,
      'Try that in an environment on Google Cloud.',
    );
  }
}

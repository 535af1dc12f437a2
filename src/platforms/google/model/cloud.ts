import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { Application } from '../../../documents/model';
import type { ModelContext } from '../../../model/context';
import { checkedName } from '../../../model/names';
import { wouldOwn } from '../../../model/ownership';
import { isDefined } from '../../../support/collections';
import { quote } from '../../../support/text';
import { googleCodes } from '../codes';
import { nameRules, pathOf, type Kind, type Path } from '../names';
import type { Declarations } from '../read';
import { googleProject, googleSetting } from '../settings';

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

export interface WrittenPath {
  readonly application: Application;
  readonly path: Path;
  readonly at: Position;
}

/** For what a resource takes from the declarations of others. A reference has no say in what this run creates. */
export const hasSay = (application: Application, owner: Application | undefined): boolean =>
  application.provisioned || !owner?.provisioned;

/** The projects of this environment, and what the paths in documents stand for in them. */
export class Cloud {
  readonly isEmulator: boolean;
  readonly project?: string;
  /** The projects that the configuration gives to applications. */
  private readonly applicationProjects: ReadonlySet<string>;
  /** Those that the configuration or this run's own documents say are ours. */
  private readonly settled: ReadonlySet<string>;
  /** Those and, unless the configuration lists them, the ones in which a reference creates something. */
  private readonly own: ReadonlySet<string>;

  constructor(
    readonly context: ModelContext,
    { channels, subscriptions }: Declarations,
  ) {
    const { emulator, project, ownProjects } = context.environment.get(googleSetting) ?? {};
    this.isEmulator = emulator !== undefined;
    this.project = project ?? (this.isEmulator ? 'local' : undefined);
    const schemas = channels.flatMap(({ schema, application }) => (schema ? { ...schema, application } : []));
    const created: WrittenPath[] = [
      ...channels.filter(wouldOwn),
      ...schemas.filter(({ definitions }) => definitions),
      ...subscriptions.filter(({ owned }) => owned !== false),
    ];
    const projectsIn = (paths: WrittenPath[]): string[] => paths.flatMap(({ path }) => path.project ?? []);
    const configured = [...(context.environment.settings.applications?.keys() ?? [])];
    this.applicationProjects = new Set(configured.map((name) => this.configuredFor(name)).filter(isDefined));
    this.settled = new Set([
      ...(this.project === undefined ? [] : [this.project]),
      ...this.applicationProjects,
      ...(ownProjects ?? []),
      ...projectsIn(created.filter(({ application }) => application.provisioned)),
    ]);
    this.own = new Set([...this.settled, ...(ownProjects ? [] : projectsIn(created))]);
    this.warnOfReplacedProjects(created.filter(({ path }) => !ownProjects?.includes(path.project ?? '')));
    for (const [kind, paths] of [
      ['topic', channels],
      ['subscription', subscriptions],
      ['schema', schemas],
    ] as const)
      for (const written of paths) this.checkPath(kind, written, created);
  }

  private configuredFor(application: string | undefined): string | undefined {
    return application === undefined ? undefined : this.context.environment.forApplication(application, googleProject);
  }

  private warnOfReplacedProjects(created: readonly WrittenPath[]): void {
    const told = new Set<string>();
    for (const { application, path, at } of created) {
      const project = this.projectOf(path, application);
      if (path.project === undefined || project === undefined || project === path.project || this.isEmulator) continue;
      const message = `What the documents place in the project ${quote(path.project)} is in ${quote(project)} in this environment.`;
      const hint = `If that is meant, add it to google.ownProjects, or write the name without its path. If it is someone else's, set x-infra.owned to false.`;
      if (!told.has(message)) this.context.report(googleCodes['pubsub-project-replaced'], at, message, hint);
      told.add(message);
    }
  }

  /**
   * For a path of ours into a project in which only references create something. What a reference owns is where its own
   * run puts it. Of anything else nobody has said whether it follows the environment, and a wrong guess replaces it.
   */
  private checkPath(kind: Kind, { application, path, at }: WrittenPath, created: readonly WrittenPath[]): void {
    const { project, id } = path;
    if (!application.provisioned || project === undefined || this.settled.has(project) || !this.own.has(project))
      return;
    const there = created.filter((other) => other.path.project === project);
    const same = created.find((other) => other.path.id === id && !other.application.provisioned);
    const { at: referenceAt, application: creator } = same ?? (there[0] as WrittenPath);
    const related = [{ at: referenceAt, message: 'The reference creates something here.' }];
    const hint = `In asyncapi-tf.yaml, write "google: { ownProjects: [${project}] }" if this environment's project should take the place of that one, which keeps what is deployed. Write "ownProjects: []" if the project is someone else's.`;
    const actual = this.projectOf(path, creator);
    if (!same) {
      const message = `Only a reference says that the project ${quote(project)} is one of ours, which would move Pub/Sub ${kind} ${quote(id)} into this environment.`;
      this.context.report(googleCodes['pubsub-unsettled-project'], at, message, hint, { related });
    } else if (actual !== project && !this.isEmulator) {
      const message = `Pub/Sub ${kind} ${quote(id)} belongs to ${quote(creator.name)}, so it is looked for in ${quote(actual ?? '')} and not in ${quote(project)}.`;
      this.context.report(googleCodes['pubsub-project-replaced'], at, message, hint, { related });
    }
  }

  /** Whether it is in a project that is none of ours. */
  isForeign({ project }: Pick<Path, 'project'>): boolean {
    return project !== undefined && !this.own.has(project);
  }

  nameOf(kind: Kind, path: Path): string {
    return this.isForeign(path) ? pathOf(kind, path.project ?? '', path.id) : path.id;
  }

  /** Where a path leads that this application owns or, with `exists`, that it names and nobody owns. */
  projectOf({ project }: Pick<Path, 'project'>, application?: Application, exists = false): string | undefined {
    const isConfigured = project === this.project || this.applicationProjects.has(project ?? '');
    if (project !== undefined && (this.isForeign({ project }) || (exists && isConfigured))) return project;
    return this.configuredFor(application?.name) ?? this.project ?? project;
  }

  /** Refuses a project that something of this run would take from references alone. */
  checkProject(
    kind: Kind,
    { path, at }: WrittenPath,
    owner: Application | undefined,
    naming: readonly WrittenPath[],
  ): void {
    const [first] = naming;
    if (!first || naming.some(({ application }) => hasSay(application, owner))) return;
    if (this.projectOf({}, owner) !== undefined) return;
    const project = first.path.project ?? '';
    const message = `Pub/Sub ${kind} ${quote(path.id)} is created here, and only a reference says that it is in the project ${quote(project)}.`;
    const hint = `Set google.project in asyncapi-tf.yaml, or write the name here as ${pathOf(kind, project, path.id)}. If it is deployed, name the project that it is in: a change replaces it and loses waiting messages.`;
    const related = [{ at: first.at, message: 'The reference says so here.' }];
    this.context.report(googleCodes['pubsub-unsettled-project'], at, message, hint, { related });
  }

  /** The path with the project that any declaration with a say gives it. Without google.project, they may differ. */
  agreedPath(kind: Kind, best: WrittenPath, owner: Application | undefined, all: readonly WrittenPath[]): Path {
    const { id } = best.path;
    const naming = all.filter(({ path }) => path.project !== undefined);
    const [first] = naming;
    if (!first) return { id };
    const other = naming.find(({ path }) => this.projectOf(path) !== this.projectOf(first.path));
    if (other) {
      const message = `The projects ${quote(other.path.project ?? '')} and ${quote(first.path.project ?? '')} both have a ${kind} ${quote(id)}, which would have one Terraform address.`;
      const hint = 'Rename one, or synthesize the two projects apart.';
      const related = [{ at: first.at, message: 'The other is here.' }];
      this.context.report(codes['name-collision'], other.at, message, hint, { related });
    }
    this.checkProject(kind, best, owner, naming);
    const project = naming.find(({ application }) => hasSay(application, owner))?.path.project;
    return { id, project };
  }

  /** Reports a name that Pub/Sub would refuse. */
  locate(kind: Kind, path: Path, at: Position, application?: Application, exists = false): Location {
    const isForeign = this.isForeign(path);
    const physicalName = isForeign ? path.id : checkedName(this.context, nameRules[kind], path.id, at);
    return {
      name: this.nameOf(kind, path),
      physicalName,
      project: this.projectOf(path, application, exists),
      isForeign,
    };
  }

  /** `adopt: true` says that the documents' resources exist, which says nothing of one that is in reserve. */
  adopts(kind: Kind, name: string, owner: Application | undefined, isInReserve = false): boolean {
    const { environment } = this.context;
    if (!owner || (isInReserve && environment.settings.adopt === true)) return false;
    return environment.adopts({ id: `pubsub-${kind}:${name}`, name });
  }

  /** Says that a run of all documents would give the resource something that this run does not. */
  warnOfReference(kind: Kind, name: string, at: Position, ignored: { what: string; at: Position; hint: string }): void {
    const message = `Pub/Sub ${kind} ${quote(name)} is created here, so ${ignored.what} from a reference has no effect on it.`;
    const related = [{ at: ignored.at, message: 'The reference sets it here.' }];
    this.context.report(codes['ignored-setting'], at, message, ignored.hint, { related });
  }
}

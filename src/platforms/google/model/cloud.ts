import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { Application } from '../../../documents/model';
import type { ModelContext } from '../../../model/context';
import { checkedName } from '../../../model/names';
import { wouldOwn } from '../../../model/ownership';
import { quote } from '../../../support/text';
import { nameRules, pathOf, type Kind, type Path } from '../names';
import type { Declarations } from '../read';
import { googleSetting } from '../settings';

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

interface WrittenPath {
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
  /** Those in which a document creates something, with the first place that does. Paths in them follow the environment. */
  readonly ownProjects = new Map<string, Position>();

  constructor(
    readonly context: ModelContext,
    { channels, subscriptions }: Declarations,
  ) {
    const { emulator, project } = context.environment.get(googleSetting) ?? {};
    this.isEmulator = emulator !== undefined;
    this.project = project ?? (this.isEmulator ? 'local' : undefined);
    const created = [
      ...channels.filter(wouldOwn),
      ...channels.flatMap(({ schema }) => (schema?.definitions ? schema : [])),
      ...subscriptions.filter(({ owned }) => owned !== false),
    ];
    for (const { path, at } of created)
      if (path.project !== undefined && !this.ownProjects.has(path.project)) this.ownProjects.set(path.project, at);
  }

  isForeign({ project }: Path): boolean {
    return project !== undefined && project !== this.project && !this.ownProjects.has(project);
  }

  nameOf(kind: Kind, path: Path): string {
    return this.isForeign(path) ? pathOf(kind, path.project ?? '', path.id) : path.id;
  }

  private projectOf(path: Path): string | undefined {
    return this.isForeign(path) ? path.project : (this.project ?? path.project);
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
    const project = naming.find(({ application }) => hasSay(application, owner))?.path.project;
    if (project === undefined && this.project === undefined) {
      const hint = `If it is wanted, write the name here as ${pathOf(kind, first.path.project ?? '', id)}.`;
      this.warnOfReference(kind, id, best.at, { what: 'the project', at: first.at, hint });
    }
    return { id, project };
  }

  /** Reports a name that Pub/Sub would refuse. */
  locate(kind: Kind, path: Path, at: Position): Location {
    const isForeign = this.isForeign(path);
    const physicalName = isForeign ? path.id : checkedName(this.context, nameRules[kind], path.id, at);
    return { name: this.nameOf(kind, path), physicalName, project: this.projectOf(path), isForeign };
  }

  /** Says that a run of all documents would give the resource something that this run does not. */
  warnOfReference(kind: Kind, name: string, at: Position, ignored: { what: string; at: Position; hint: string }): void {
    const message = `Pub/Sub ${kind} ${quote(name)} is created here, so ${ignored.what} from a reference has no effect on it.`;
    const related = [{ at: ignored.at, message: 'The reference sets it here.' }];
    this.context.report(codes['ignored-setting'], at, message, ignored.hint, { related });
  }
}

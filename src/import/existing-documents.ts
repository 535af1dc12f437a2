import { relative, resolve, sep } from 'node:path';
import type { Compilation, CompiledEnvironment } from '../compile';
import { codes } from '../diagnostics/codes';
import type { Application, Channel } from '../documents/model';
import type { FlowGraph, FlowNode } from '../flow/graph';
import { realPath } from '../input/boundary';
import { isInside } from '../input/files';
import { getOrAdd, groupBy } from '../support/collections';
import { stableJson, type JsonObject } from '../support/json';
import { disagreementsOf, type Side } from './disagreements';
import type { Disagreement, Unexpressed } from './draft';
import { configName, configOf, Keys } from './files';
import { settingsOf, unadopted, withSettings, type Layout } from './layout';
import { compileAside, type OutputFiles } from './output';
import { lacking, Overlay } from './overlay';
import type { DraftItem } from './selection';

export interface ExistingDocuments {
  readonly workingDirectory: string;
  readonly out: string;
  /** Files, folders or globs. */
  readonly documents: readonly string[];
  readonly variables: Readonly<Record<string, string>>;
}

/** The overlays of all documents, and the configuration that names them. */
class OverlaidProject {
  private readonly overlays = new Map<string, { name: string; overlay: Overlay }>();
  private readonly names = new Keys();
  readonly adopted = new Set<DraftItem>();

  constructor(
    private readonly request: ExistingDocuments,
    private readonly running: readonly DraftItem[],
  ) {}

  overlayOf(application: Application): Overlay {
    return getOrAdd(this.overlays, application.file.path, () => ({
      name: `${this.names.for(application.name)}.overlay.yaml`,
      overlay: new Overlay(application),
    })).overlay;
  }

  get items(): DraftItem[] {
    return this.running.filter((item) => this.adopted.has(item));
  }

  /** Paths are relative to the output folder, or absolute for compiling elsewhere. */
  files(paths: 'relative' | 'absolute', settings?: JsonObject): OutputFiles {
    const { workingDirectory, out, documents, variables } = this.request;
    const [here, folder] = [realPath(workingDirectory), realPath(resolve(workingDirectory, out))];
    const written = (path: string): string =>
      (paths === 'absolute' ? path : relative(folder, path) || '.').split(sep).join('/');
    const overlays = [...this.overlays].filter(([, { overlay }]) => !overlay.isEmpty);
    const project = {
      documents: documents.map((pattern) => written(resolve(here, pattern))),
      overlays:
        overlays.length > 0 ? Object.fromEntries(overlays.map(([path, { name }]) => [written(path), name])) : undefined,
      // Their $refs reach as far as they do in a run from the working directory.
      allowRefs: paths === 'relative' && isInside(folder, here) ? undefined : { folders: [written(here)] },
      variables: Object.keys(variables).length > 0 ? variables : undefined,
    };
    const ofDrafts = [...new Set(this.running.map(({ draft }) => draft.settings))];
    return new Map([
      ...overlays.map(([, { name, overlay }]) => [name, overlay.file] as const),
      [configName, configOf([project, ...ofDrafts, ...settingsOf(this.items), settings])],
    ]);
  }

  compile(settings?: JsonObject): Compilation {
    return compileAside(this.files('absolute', settings));
  }

  /** A document wins over its overlay here: each value of ours that leads to an error is taken out again. */
  compileYielding(refused: Unexpressed[]): Compilation {
    for (;;) {
      const compilation = this.compile();
      const errors = compilation.diagnostics.filter(({ severity }) => severity === 'error');
      const before = stableJson(Array.from(this.overlays.values(), ({ overlay }) => overlay.file.text));
      for (const { name, overlay } of this.overlays.values()) {
        const ours = errors.flatMap((error) => {
          const at = [error, ...error.related].find((place) => place.at.file.name === name)?.at;
          return at ? { ...error, at } : [];
        });
        const paths = ours.length > 0 ? overlay.withdraw(ours.map(({ at }) => at.offset)) : [];
        // A conflict is listed among the disagreements.
        for (const [index, { code, message }] of ours.entries())
          if (code !== codes['conflicting-settings'])
            refused.push({ subject: `${paths[index]?.join('.')} in ${name}`, reason: message });
      }
      if (before === stableJson(Array.from(this.overlays.values(), ({ overlay }) => overlay.file.text)))
        return compilation;
    }
  }
}

/** The channel of the owner that stands for the node and no other, and that lacks the least. */
function channelFor(node: FlowNode, item: DraftItem, nodesOf: ReadonlyMap<Channel, unknown[]>): Channel | undefined {
  const missing = ({ source }: Channel): number => stableJson(lacking(item.channel, source.silent()) ?? {}).length;
  return node.entries
    .map(({ channel }) => channel)
    .filter(
      (channel) =>
        channel.application.name === node.owner && !channel.borrowedFrom && nodesOf.get(channel)?.length === 1,
    )
    .sort((left, right) => missing(left) - missing(right))[0];
}

/** Describes each item that a document creates, and with it those behind it that no document does. */
function describeItems(project: OverlaidProject, running: readonly DraftItem[], existing: CompiledEnvironment): void {
  const nodes = new Map(existing.topology.flow.nodes.map((node) => [node.id, node]));
  const entered = [...nodes.values()].flatMap((node) =>
    Array.from(new Set(node.entries.map(({ channel }) => channel)), (channel) => ({ channel, node })),
  );
  const byId = new Map(running.map((item) => [item.id, item]));
  const homes = new Map<DraftItem, { application: Application; channel?: Channel }>();
  const nodesOf = groupBy(entered, ({ channel }) => channel);
  for (const item of running) {
    const node = nodes.get(item.id);
    const channel = node && channelFor(node, item, nodesOf);
    const owners = existing.applications.filter(({ name }) => name === node?.owner);
    const application = channel?.application ?? owners.find(({ file }) => file === node?.at.file) ?? owners[0];
    if (application) homes.set(item, { application, channel });
  }
  // A map's iterator reaches what is added on the way.
  for (const [item, { application, channel }] of homes) {
    project.adopted.add(item);
    project.overlayOf(application).describe(item, item.channelBeside?.(existing) ?? item.channel, channel);
    for (const next of [...(item.needs ?? []), ...(item.fallsBackOn ?? [])].flatMap((id) => byId.get(id) ?? []))
      if (!homes.has(next)) homes.set(next, { application });
  }
}

const bare = { ...unadopted, overrides: null, terraformArguments: null };

function sideOf({ environments: [whole] }: Compilation, compileBare: () => Compilation): Side | undefined {
  if (!whole) return undefined;
  const { overrides, terraformArguments } = whole.environment.settings;
  return { whole, bare: ((overrides ?? terraformArguments) && compileBare().environments[0]) ?? whole };
}

export const flowOf = (request: ExistingDocuments): FlowGraph | undefined =>
  new OverlaidProject(request, []).compile().environments[0]?.topology.flow;

/** `running` is what `import` would write without the documents, `unadopted`. `selects` tells the nodes that it would cover. */
export function overlaysFor(request: ExistingDocuments, running: Layout, selects: (node: FlowNode) => boolean): Layout {
  const project = new OverlaidProject(request, running.items);
  const refused = [...running.refused];
  const disagreements: Disagreement[] = [];
  const [unpatched] = project.compile().environments;
  for (const draft of new Set(running.items.map((item) => item.draft))) {
    const matches = unpatched && draft.match?.(unpatched);
    for (const patch of matches?.patches ?? [])
      project.overlayOf(('action' in patch.target ? patch.target.channel : patch.target).application).patch(patch);
    disagreements.push(...(matches?.disagreements ?? []));
  }
  const [named] = project.compile().environments;
  if (named) describeItems(project, running.items, named);
  const compilation = project.compileYielding(refused);
  const documented = sideOf(project.compile(unadopted), () => project.compile(bare));
  const real = sideOf(running.compilation, () => compileAside(withSettings(running, bare)));
  if (documented && real) disagreements.push(...disagreementsOf(documented, real, selects));
  return { files: project.files('relative'), compilation, items: project.items, refused, disagreements };
}

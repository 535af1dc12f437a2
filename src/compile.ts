import type { Environment } from './config/environment';
import { loadConfig, type ConfigRequest } from './config/load';
import { applyRules, checkSeverityRules } from './config/severity';
import { codes } from './diagnostics/codes';
import { Diagnostics, fails, silently, type Diagnostic, type Report } from './diagnostics/diagnostics';
import type { SourceFile } from './diagnostics/position';
import { readApplication } from './documents/application';
import { reportLostByFlip, reportReversal, suspectedReversal, withDirectionHints } from './documents/direction';
import { withOverlayHints } from './documents/hints';
import type { Application } from './documents/model';
import type { NamedDocument } from './documents/parsed';
import { openDocuments, type OpenedDocuments } from './documents/project';
import { checkSpecification } from './documents/specification';
import { realPath } from './input/boundary';
import { Files } from './input/files';
import { LimitExceeded } from './input/limits';
import { withUnneededRefsNoted } from './input/unneeded-refs';
import { Value } from './input/value';
import { buildTopology, noteDelivery } from './model/build';
import { checkConfiguredNames } from './model/configured-names';
import { followConfiguredArguments } from './model/configured-routes';
import type { Run } from './model/context';
import { checkPartialStacks, checkSharedNames, filesOfReferences } from './model/references';
import type { Topology } from './model/topology';
import { Vocabulary } from './model/vocabulary';
import { allCodes, officialProtocol, platformSettings, platforms, resourceRisks } from './platforms';
import { rabbitmqSetting } from './platforms/rabbitmq/settings';
import { isDefined } from './support/collections';
import { stableJson } from './support/json';
import { counted } from './support/text';
import { checkCollisions } from './terraform/collisions';
import { configureArguments } from './terraform/configured-arguments';
import type { Resource } from './terraform/resource';
import { planStacks, type StackPlan } from './terraform/stacks';

export interface CompileRequest<Named = string> extends ConfigRequest {
  /** Files, folders or globs, and from the library also parsed documents. Default: the configuration's. */
  readonly documents?: readonly Named[];
  /** The stacks are meant to be applied, so it matters if they lack some of the configured documents. */
  readonly isToBeWritten?: boolean;
  /** Also note what is sent to nobody, and who gets nothing. */
  readonly notesDelivery?: boolean;
  /** Told what is about to be done. */
  readonly progress?: (step: string) => void;
}

export interface CompiledEnvironment {
  readonly environment: Environment;
  readonly applications: readonly Application[];
  readonly topology: Topology;
  readonly stacks: readonly StackPlan[];
}

/** With any error among the diagnostics, the environments may be incomplete and must not be written. */
export interface Compilation {
  /** The folder of the configuration, else the working directory. */
  readonly root: string;
  readonly environments: readonly CompiledEnvironment[];
  readonly diagnostics: readonly Diagnostic[];
}

interface Inputs extends OpenedDocuments {
  readonly request: CompileRequest<NamedDocument>;
  readonly files: Files;
}

const vocabulary = new Vocabulary(platforms);

/** `flips` tells of some documents whether they are read the other way, whatever the configuration says. */
function compileEnvironment(
  environment: Environment,
  { request, documents, refs, files }: Inputs,
  report: Report,
  flips: ReadonlyMap<SourceFile, boolean> = new Map(),
): CompiledEnvironment {
  const { settings, variables } = environment;
  files.budget.reset();
  const applications = documents
    .map(({ root, provisioned }) =>
      readApplication(new Value(root, root.file.name, { refs, budget: files.budget, report }, root), {
        variables,
        servers: settings.servers,
        provisioned,
        flipsOf: (name) =>
          flips.has(root.file)
            ? { flipDirection: flips.get(root.file), flipActions: flips.get(root.file) }
            : (settings.applications?.get(name) ?? {}),
        generatorsOf: (name) => settings.applications?.get(name)?.generators,
        homeOf: (key, level, protocol) => vocabulary.homeOf(key, level, protocol),
        officialProtocol,
        mappedVhosts: environment.get(rabbitmqSetting)?.vhosts,
        isIdle: (protocol) => vocabulary.isIdle(protocol, settings.exclude?.platforms ?? []),
        excludedChannels: settings.exclude?.channels ?? [],
      }),
    )
    .filter(isDefined);
  checkSharedNames(applications, report);
  const provisioned = new Set(applications.filter((application) => application.provisioned).map(({ name }) => name));
  const run: Run = { environment, applications, report, provisions: (owner = '') => provisioned.has(owner) };
  const topology = buildTopology(run, platforms);
  configureArguments(topology.resources.values(), environment, report);
  if (settings.terraformArguments) followConfiguredArguments(topology.flow, resourceRisks);
  checkConfiguredNames(run, topology, platforms);
  checkSeverityRules(settings.rules, allCodes, report);
  const stacks = planStacks(topology, {
    ...run,
    holdsMessages: (type, args) => resourceRisks.get(type)?.holdsMessages?.(args) ?? false,
  });
  if (request.isToBeWritten) checkPartialStacks(run, topology, stacks, documents);
  return { environment, applications, topology, stacks };
}

/** Names that read the other way are worth a diagnostic only if reading them so would give other Terraform. */
function checkDirections(compiled: CompiledEnvironment, inputs: Inputs, report: Report): void {
  const suspected = compiled.applications.map(suspectedReversal).filter(isDefined);
  if (suspected.length === 0) return;
  const terraformOf = ({ stacks }: CompiledEnvironment): string =>
    stableJson(
      stacks.map(({ name, resources, outputs }) => [
        name,
        outputs,
        resources.map(({ resource, args }) => [resource.address, args]),
      ]),
    );
  const flips = new Map(suspected.map(({ application }) => [application.file, true]));
  if (terraformOf(compiled) === terraformOf(compileEnvironment(compiled.environment, inputs, silently, flips))) return;
  for (const reversal of suspected) reportReversal(reversal, report);
}

/** A sender owns its topic, so a flip that nobody asked for can take a deployed topic or queue out of its stack. */
function checkInferredFlips(compiled: CompiledEnvironment, inputs: Inputs, report: Report): void {
  const inferred = compiled.applications.filter(({ isFlipInferred, provisioned }) => isFlipInferred && provisioned);
  if (inferred.length === 0) return;
  const destinationsOf = ({ stacks }: CompiledEnvironment): Map<string, Resource> =>
    new Map(
      stacks.flatMap(({ name, resources }) =>
        resources
          .filter(
            ({ resource }) => resource.mode === 'resource' && resourceRisks.get(resource.spec.type)?.holdsMessages,
          )
          .map(({ resource }) => [`${name} ${resource.address}`, resource] as const),
      ),
    );
  const kept = destinationsOf(compiled);
  const asWritten = new Map(inferred.map(({ file }) => [file, false]));
  const all = destinationsOf(compileEnvironment(compiled.environment, inputs, silently, asWritten));
  const lost = [...all].flatMap(([key, resource]) => (kept.has(key) ? [] : resource));
  for (const application of inferred) {
    const addresses = lost.filter(({ spec }) => spec.owner === application.name).map(({ address }) => address);
    if (addresses.length > 0) reportLostByFlip(application, addresses, report);
  }
}

/** What is left to say once an environment has been read, with the severities that it has there. */
function concluded(found: Diagnostics, { settings }: Environment, opened: OpenedDocuments): Diagnostic[] {
  const { documents, refs, overlays, isPartial } = opened;
  const roots = new Set(documents.map(({ root }) => root.file));
  const isRead = (file: SourceFile): boolean => roots.has(file) || refs.hasOpened(file);
  overlays.check(isRead, isPartial, found.report);
  const references = filesOfReferences(documents, refs);
  for (const overlay of overlays.patchingOnly((file) => references.has(file) || !isRead(file))) references.add(overlay);
  return withUnneededRefsNoted(found.sorted(), refs, references).flatMap(
    (diagnostic) => applyRules(diagnostic, settings.rules, references) ?? [],
  );
}

/** Documents and configuration to stacks, as plain data. Problems with the input are returned, never thrown. */
export function compile(request: CompileRequest<NamedDocument>): Compilation {
  const workingDirectory = realPath(request.workingDirectory);
  const files = new Files(workingDirectory);
  const diagnostics = new Diagnostics();
  const environments: CompiledEnvironment[] = [];
  let root = workingDirectory;
  try {
    request.progress?.('Reading documents');
    const config = loadConfig({ ...request, workingDirectory }, platformSettings, files, diagnostics.report);
    root = config.root;
    const opening = new Diagnostics();
    const opened = openDocuments(request.documents ?? [], config, workingDirectory, files, opening.report);
    const inputs = { ...opened, request, files };
    // With a document missing, each name that it defines would be reported as unknown.
    const isIncomplete = fails(opening.sorted());
    for (const environment of config.environments) {
      request.progress?.(
        `Checking ${counted(opened.documents.length, 'document')}${environment.name ? ` for ${environment.name}` : ''}`,
      );
      const found = new Diagnostics();
      for (const diagnostic of opening.sorted()) found.add(diagnostic);
      const compiled = compileEnvironment(environment, inputs, found.report);
      environments.push(compiled);
      checkDirections(compiled, inputs, found.report);
      checkInferredFlips(compiled, inputs, found.report);
      if (request.notesDelivery) noteDelivery(compiled.topology, environment, platforms, found);
      const hinted = withDirectionHints(concluded(found, environment, opened), compiled.applications);
      for (const diagnostic of withOverlayHints(hinted, compiled.applications))
        if (!(isIncomplete && diagnostic.code === codes['unknown-name'])) diagnostics.add(diagnostic);
    }
    checkCollisions(
      environments.flatMap(({ stacks }) => stacks),
      diagnostics.report,
    );
  } catch (error) {
    if (!(error instanceof LimitExceeded)) throw error;
    diagnostics.report(codes['limit-exceeded'], error.at, error.message, error.hint);
  }
  return { root, environments, diagnostics: diagnostics.sorted() };
}

/** The diagnostics of a compilation, with those of the official parser's rules for its provisioned documents. */
export async function withSpecification({ environments: [first], diagnostics }: Compilation): Promise<Diagnostic[]> {
  const [all, found] = [new Diagnostics(), new Diagnostics()];
  try {
    for (const application of first?.applications.filter(({ provisioned }) => provisioned) ?? []) {
      await checkSpecification(application, application.source.reportingTo(found.report));
    }
  } catch (error) {
    if (!(error instanceof LimitExceeded)) throw error;
    found.report(codes['limit-exceeded'], error.at, error.message, error.hint);
  }
  const refs = first?.applications[0]?.source.reader.refs;
  const ruled = (refs ? withUnneededRefsNoted(found.sorted(), refs, new Set()) : found.sorted()).flatMap(
    (diagnostic) => applyRules(diagnostic, first?.environment.settings.rules, new Set()) ?? [],
  );
  for (const diagnostic of [...diagnostics, ...ruled]) all.add(diagnostic);
  return all.sorted();
}

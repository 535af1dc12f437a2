import type { CompileRequest } from '../../compile';
import { loadConfig } from '../../config/load';
import { silently } from '../../diagnostics/diagnostics';
import { findDocuments } from '../../documents/find';
import { realPath } from '../../input/boundary';
import { Files, isInside } from '../../input/files';
import { platformSettings } from '../../platforms';
import { quote } from '../../support/text';
import type { BaseNote } from '../changes';
import { compiled, configPathOf, documentsOf, faultsOf, nameIn, namesIn, type Side } from './side';
import type { Vanished } from './vanished';

function environmentNames(request: CompileRequest): (string | undefined)[] {
  const files = new Files(request.workingDirectory);
  const { environments } = loadConfig({ ...request, environment: undefined }, platformSettings, files, silently);
  return environments.map(({ name }) => name);
}

/** As without `--env`, a lone environment that goes and a lone one that comes are the same under a new name. */
export function followEnvironment(request: CompileRequest, head: Side, notes: BaseNote[]): CompileRequest {
  const { environment } = request;
  if (environment === undefined) return request;
  const [before, after] = [environmentNames(request), environmentNames(head.request)];
  const [gone, added] = [
    before.filter((name) => !after.includes(name)),
    after.filter((name) => !before.includes(name)),
  ];
  if (before.includes(environment) || gone.length !== 1 || added.length !== 1) return request;
  const former = gone[0] === undefined ? 'the base, which has no environments' : `${quote(gone[0])} of the base`;
  notes.push({ message: `The environment ${quote(environment)} is compared with ${former}.` });
  return { ...request, environment: gone[0] };
}

/** Reads the configuration and the named documents under the names that they had in the base. */
export function followRenames(
  request: CompileRequest,
  head: Side,
  vanished: Vanished,
  notes: BaseNote[],
): CompileRequest {
  const { documents = [] } = request;
  const headConfig = configPathOf(head.request);
  const lacksConfig = headConfig !== undefined && configPathOf(request) === undefined;
  if (!lacksConfig && documents.length === 0) return request;
  const renames = vanished.renames(documentsOf(head));
  const config = lacksConfig ? vanished.formerConfig(headConfig, renames.values()) : undefined;
  const followed = new Map(documents.length > 0 ? renames : []);
  const formerDocuments = [...followed.values()];
  if (headConfig !== undefined && config !== undefined) followed.set(realPath(headConfig), config);
  for (const [is, was] of followed)
    notes.push({ message: `${nameIn(head.request, is)} is compared with ${nameIn(request, was)} of the base.` });
  return { ...request, config: config ?? request.config, documents: [...documents, ...formerDocuments] };
}

/** Adds the deleted documents that the command line would have named, had the shell expanded it in the base. */
export function withDeleted(narrow: Side, head: Side, vanished: Vanished, notes: BaseNote[]): Side {
  const { request } = narrow;
  const { documents = [] } = request;
  if (documents.length === 0) return narrow;
  const read = new Set(documentsOf(narrow));
  const unread = vanished.documents.filter((path) => !read.has(path) && isInside(narrow.root, path));
  const beside = vanished.besideNamed(request, head.request.workingDirectory).filter((path) => !read.has(path));
  const references = new Set(configuredReferences(request));
  const deleted = beside.filter((path) => !references.has(path));
  const others = unread.filter((path) => !deleted.includes(path) && !references.has(path));
  if (others.length > 0) {
    const message = `The base also has ${namesIn(request, others)}, which this version lacks and the command line does not name.`;
    // If the configuration deployed it in a stack that the named documents share, the apply deletes its resources.
    const isDeployed = documentsOf(narrow, false).some((path) => others.includes(path));
    const isShared = narrow.environments.some(({ environment }) => environment.settings.stackPer !== 'application');
    notes.push({
      message: `${message} To compare that too, name a folder or a quoted glob.`,
      gap: isDeployed && isShared ? 'partial-base' : undefined,
    });
  }
  if (deleted.length === 0) return narrow;
  const wide = compiled({ ...request, documents: [...documents, ...deleted] });
  const lead = `Beside the named documents, the base has ${namesIn(request, deleted)}, which this version lacks`;
  if (faultsOf(wide).length > 0) {
    notes.push({ gap: 'partial-base', message: `${lead}. Errors keep that from being compared.` });
    return narrow;
  }
  notes.push({ message: `${lead}. That counts as deleted.` });
  return wide;
}

function configuredReferences(request: CompileRequest): string[] {
  const { root, project } = loadConfig(request, platformSettings, new Files(request.workingDirectory), silently);
  return project.references?.flatMap((pattern) => findDocuments(pattern, root).paths) ?? [];
}

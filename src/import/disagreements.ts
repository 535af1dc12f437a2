import type { CompiledEnvironment } from '../compile';
import type { FlowEdge, FlowNode } from '../flow/graph';
import { own } from '../support/collections';
import { isJsonObject, objectOf, stableJson, type Json } from '../support/json';
import { quote } from '../support/text';
import { preview } from '../terraform/preview';
import type { Resource } from '../terraform/resource';
import type { Disagreement } from './draft';
import { configName } from './files';

const subjectOf = ({ noun, name }: FlowNode): string => `${noun} ${quote(name)}`;

/** A block, or JSON in text, as a mapping. */
function opened(value: Json | undefined): Json | undefined {
  if (Array.isArray(value) && value.length === 1) return opened(value[0] as Json);
  if (typeof value !== 'string' || !value.startsWith('{')) return value;
  try {
    return JSON.parse(value) as Json;
  } catch {
    return value;
  }
}

/** A provider may take one argument in two forms, such as `arguments` and `arguments_json`. */
const fieldsOf = (value: Json | undefined): Record<string, Json | undefined> =>
  Object.fromEntries(Object.entries(objectOf(value)).map(([key, field]) => [key.replace(/_json$/, ''), field]));

/** One argument that has two values, each as JSON. */
interface Difference {
  readonly path: readonly string[];
  readonly given?: string;
  readonly running?: string;
}

function differences(documented: Json | undefined, real: Json | undefined, path: readonly string[]): Difference[] {
  const sides = [opened(documented), opened(real)];
  if (sides.some(isJsonObject) && sides.every((side) => side === undefined || isJsonObject(side))) {
    const [left, right] = sides.map(fieldsOf);
    return Object.keys({ ...left, ...right }).flatMap((key) =>
      differences(own(left, key), own(right, key), [...path, key]),
    );
  }
  const [given, running] = sides.map((side) => (side === undefined ? undefined : stableJson(side)));
  return given === running ? [] : [{ path, given, running }];
}

const sentenceOf = ({ path, given = 'not set', running = 'not set' }: Difference): string =>
  `${path.at(-1)} is ${given} in the documents, and ${running} in what runs.`;

/** A name or an id may be given as text, or as a reference to the resource that has it. */
function argumentsOf({ spec }: Resource, { topology }: CompiledEnvironment): Json {
  const resolved = (whole: string, address: string, attribute: string): string => {
    const target = topology.resources.get(address)?.spec;
    const text = attribute === 'id' ? target?.importId?.() : target?.args.name;
    return typeof text === 'string' ? JSON.stringify(text) : whole;
  };
  return JSON.parse(stableJson(preview(spec.args)).replace(/"\$\{([\w.-]+)\.(name|id)\}"/g, resolved)) as Json;
}

function differencesAt(address: string, documented: CompiledEnvironment, real: CompiledEnvironment): Difference[] {
  const [ours, theirs] = [documented, real].map(({ topology }) => topology.resources.get(address));
  return ours && theirs ? differences(argumentsOf(ours, documented), argumentsOf(theirs, real), []) : [];
}

/** One side of the comparison, with and without the `overrides` and `terraformArguments` that `import` writes. */
export interface Side {
  readonly whole: CompiledEnvironment;
  readonly bare: CompiledEnvironment;
}

/** The values of the documents that those overrule. A value that both bare sides have is a default, and nobody's. */
function overruledAt(address: string, documented: Side, real: Side): Difference[] {
  const pathsOf = (form: keyof Side): string[] =>
    differencesAt(address, documented[form], real[form]).map(({ path }) => stableJson(path));
  const [stated, told] = [pathsOf('bare'), pathsOf('whole')];
  return differencesAt(address, documented.bare, real.whole).filter(
    ({ path, given }) => given !== undefined && stated.includes(stableJson(path)) && !told.includes(stableJson(path)),
  );
}

function wayOf({ kind, from, to, filter }: FlowEdge): string {
  const way =
    kind === 'route' ? 'route to' : `send its ${from.kind === 'queue' ? 'dead letters' : 'undeliverable messages'} to`;
  return `${way} ${subjectOf(to)}${filter ? ` for ${quote(filter.text)}` : ''}`;
}

/**
 * Compares the Terraform of the documents with that of what runs, so that it holds for every platform and setting.
 * `covers` tells the nodes that the sources would show.
 */
export function disagreementsOf(documents: Side, running: Side, covers: (node: FlowNode) => boolean): Disagreement[] {
  const [documented, real] = [documents.whole, running.whole];
  const found: Disagreement[] = [];
  const tell = (node: FlowNode, difference: string): unknown => found.push({ subject: subjectOf(node), difference });
  const nodesOf = ({ topology }: CompiledEnvironment): Map<string, FlowNode> =>
    new Map(
      topology.flow.nodes.filter(({ kind }) => kind === 'topic' || kind === 'queue').map((node) => [node.id, node]),
    );
  const [nodes, realNodes] = [nodesOf(documented), nodesOf(real)];
  for (const node of [...nodes.values()].filter((each) => each.owner && !realNodes.has(each.id) && covers(each)))
    tell(node, 'It is not among what was imported, so an apply would create it.');
  for (const node of [...realNodes.values()].filter(({ id, owner }) => owner && !nodes.has(id)))
    tell(node, 'It runs, and no document has it. It stays as it is.');

  const created = documented.stacks.flatMap(({ resources }) => resources.map(({ resource }) => resource));
  const runs = ({ address }: Resource): boolean => real.topology.resources.has(address);
  const told = new Set<Resource>();
  const isKnown = ({ id }: FlowNode): boolean => realNodes.get(id)?.owner !== undefined;
  for (const edge of documented.topology.flow.edges.filter(({ kind }) => kind === 'route' || kind === 'dead-letter')) {
    const fresh = (edge.needs ?? []).filter((resource) => !runs(resource));
    if (fresh.length === 0 || !isKnown(edge.kind === 'route' && nodes.has(edge.to.id) ? edge.to : edge.from)) continue;
    tell(
      edge.from,
      `The documents make it ${wayOf(edge)}. What runs does not do so in this way, so an apply would add it.`,
    );
    for (const resource of fresh) told.add(resource);
  }
  const keyOf = ({ kind, from, to, filter }: FlowEdge): string => stableJson([kind, from.id, to.id, filter?.text]);
  const ways = new Set(documented.topology.flow.edges.map(keyOf));
  for (const edge of real.topology.flow.edges.filter((each) => !ways.has(keyOf(each))))
    if (nodes.get(edge.kind === 'route' ? edge.to.id : edge.from.id)?.owner && nodes.has(edge.from.id))
      tell(edge.from, `What runs makes it ${wayOf(edge)}, and the documents do not.`);

  // A terraform_data only repeats the arguments of another resource.
  for (const resource of created.filter(({ mode, spec }) => mode === 'resource' && spec.type !== 'terraform_data')) {
    const node = nodes.get(resource.spec.node?.id ?? '');
    if (runs(resource)) {
      const subject = node ? subjectOf(node) : resource.address;
      const all = [
        ...differencesAt(resource.address, documented, real).map(sentenceOf),
        ...overruledAt(resource.address, documents, running).map(
          (each) => `${sentenceOf(each)} The new ${configName} overrules the documents, and keeps what runs.`,
        ),
      ];
      found.push(...all.map((difference) => ({ subject, difference })));
    } else if (node && isKnown(node) && !told.has(resource))
      tell(node, `The documents give it ${resource.address}, which an apply would add.`);
  }
  return found;
}

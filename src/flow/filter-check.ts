import type { Report } from '../diagnostics/diagnostics';
import { suggest } from '../diagnostics/nearest';
import type { Position } from '../diagnostics/position';
import { reviewCodes } from '../diagnostics/review-codes';
import type { Channel, Message } from '../documents/model';
import { sentMessages } from '../documents/operations';
import type { Node } from '../input/nodes';
import type { Value } from '../input/value';
import { branchesOf, fitsType, isInJsonSchema, type Branch } from '../schemas/branches';
import { schemaOf } from '../schemas/payload';
import { getOrAdd, isDefined } from '../support/collections';
import { stableJson, type Json } from '../support/json';
import { listed, quote, shortened } from '../support/text';
import { FlowIndex } from './flow-index';
import type { Demand, FlowEdge, FlowGraph, FlowNode } from './graph';

/** With more kinds of message on one topic, its filters are not checked: the work would grow with the square. */
const mostMessages = 50;
const mostBranches = 256;

/** What a schema says of one field: the ways that it can be, and the places that rule it out. */
interface Field {
  readonly branches: readonly Branch[];
  readonly closed: readonly { readonly parent: Branch; readonly name: string }[];
}

/** Filters look into lists, so a list stands for its items. */
function itemBranches(schemas: readonly Value[]): Branch[] | undefined {
  const all = branchesOf(schemas)?.map((branch) => {
    const { types } = branch;
    if (!types?.includes('array')) return [branch];
    const items = types.length === 1 ? branchesOf(branch.keyword('items')) : undefined;
    return items?.some((item) => item.types?.includes('array')) ? undefined : items;
  });
  return all?.every(isDefined) ? all.flat() : undefined;
}

/** Thousands of filters may ask about one field with a long `enum`. */
const knownFields = new WeakMap<Node, Map<string, Field | undefined>>();

/** Nothing if the schema does not tell. */
export function fieldOf(message: Message, { part, path }: Pick<Demand, 'part' | 'path'>): Field | undefined {
  const payload = schemaOf(message.source.silent(), part === 'body' ? 'payload' : 'headers');
  const { node } = payload.schema;
  if (!node || !isInJsonSchema(payload)) return undefined;
  const known = knownFields.get(node) ?? new Map<string, Field | undefined>();
  knownFields.set(node, known);
  return getOrAdd(known, JSON.stringify(path), () => findField(payload.schema, path));
}

function findField(schema: Value, path: readonly string[]): Field | undefined {
  let branches = itemBranches([schema]);
  const closed: Field['closed'][number][] = [];
  for (const name of path) {
    const next = branches?.map((parent) => {
      if (!parent.forbids(name)) return itemBranches(parent.field(name));
      closed.push({ parent, name });
      return [];
    });
    branches = next?.every(isDefined) ? next.flat() : undefined;
    if (branches && branches.length > mostBranches) return undefined;
  }
  return branches && { branches, closed };
}

/** Attributes travel as text on most platforms, whatever type their schema gives. */
const formsOf = (value: Json, { part }: Demand): Json[] =>
  part === 'attributes' && typeof value !== 'object' ? [value, String(value)] : [value];

function canPass(branch: Branch, demand: Demand): boolean {
  const { values, types } = branch;
  if (values) return values.some((value) => formsOf(value, demand).some((form) => demand.accepts(form)));
  const wanted = demand.types;
  if (!types || !wanted || (demand.part === 'attributes' && wanted.includes('string'))) return true;
  return types.some((type) => fitsType(type, wanted));
}

interface Obstacle {
  readonly clause: string;
  readonly hint: string;
  readonly at: Position;
}

const subjectOf = ({ part, path }: Demand): string =>
  `${part === 'body' ? 'field' : 'header'} ${quote(path.join('.'))}`;
const shown = (value: Json): string => shortened(stableJson(value), 60);

function obstacleTo(demand: Demand, message: Message): Obstacle | undefined {
  const field = fieldOf(message, demand);
  if (!field || field.branches.some((branch) => canPass(branch, demand))) return undefined;
  const [branch] = field.branches;
  const [closed] = field.closed;
  if (branch) {
    const allowed = field.branches.flatMap(
      ({ values, types }) => values?.map(shown) ?? types?.map((type) => `of type ${type}`) ?? [],
    );
    return {
      clause: `${subjectOf(demand)} can only be ${listed([...new Set(allowed)])}`,
      hint: 'Filter on a value that is sent, or add the value to the schema.',
      at: branch.parts[0]?.at ?? message.at,
    };
  }
  return (
    closed && {
      clause: `there can be no ${subjectOf(demand)}`,
      hint: suggest(closed.name, closed.parent.fields, 'Add it to the schema, or filter on something else.'),
      at: closed.parent.parts[0]?.at ?? message.at,
    }
  );
}

/** One misspelt value among good ones keeps back the very messages that it was meant to let in. */
function checkValues(edge: FlowEdge, demand: Demand, messages: readonly Message[], report: Report): void {
  if (!demand.values?.length) return;
  const lists = messages.flatMap(
    (message) => fieldOf(message, demand)?.branches.map(({ values }) => values) ?? [undefined],
  );
  if (lists.length === 0 || !lists.every(isDefined)) return;
  const allowed = lists.flat();
  const forms = new Set(allowed.flatMap((value) => formsOf(value, demand)));
  for (const value of demand.values.filter((candidate) => !forms.has(candidate))) {
    const message = `The filter for ${quote(edge.to.name)} names ${shown(value)}, which ${subjectOf(demand)} never is.`;
    report(reviewCodes['filter-never-matches'], edge.at, message, suggest(String(value), allowed.map(String)));
  }
}

function checkFilter(edge: FlowEdge, messages: readonly Message[], report: Report): void {
  const alternatives = edge.filter?.demands?.() ?? [];
  const firstObstacle = (demands: readonly Demand[], message: Message): Obstacle | undefined =>
    demands.map((demand) => obstacleTo(demand, message)).find(isDefined);
  const [demands] = alternatives;
  const [message] = messages;
  if (!demands || !message) return;
  const obstacle = firstObstacle(demands, message);
  if (!obstacle || alternatives.some((other) => messages.some((sent) => !firstObstacle(other, sent)))) {
    for (const demand of alternatives.flat()) checkValues(edge, demand, messages, report);
    return;
  }
  report(
    reviewCodes['filter-never-matches'],
    edge.at,
    `No message from ${quote(edge.from.name)} can pass the filter for ${quote(edge.to.name)}: in ${quote(message.name)}, ${obstacle.clause}.`,
    obstacle.hint,
    { related: [{ at: obstacle.at, message: 'The schema is here.' }] },
  );
}

/** What the senders say that they send, else what the receivers expect. Empty if a sender does not say. */
function messagesAt(node: FlowNode, flow: FlowIndex): Message[] {
  const sources = flow.upstream(node);
  if (sources.some((source) => flow.to(source).some(({ kind }) => kind === 'dead-letter'))) return [];
  const channels = sources.flatMap(({ entries }) => entries.map(({ channel }) => channel));
  const sending = channels.filter(({ operations }) => operations.some(({ action }) => action === 'send'));
  const lists = sending.length > 0 ? sending.map(sentMessages) : channels.map(({ messages }) => messages);
  if (sending.length > 0 && lists.some(({ length }) => length === 0)) return [];
  const distinct = new Map(lists.flat().map((message) => [message.source.node, message]));
  return distinct.size > mostMessages ? [] : [...distinct.values()];
}

/** Warns of each filter that asks for a field or value which the schemas of the messages rule out. */
export function checkFilters(graph: FlowGraph, report: Report): void {
  const filtered = graph.edges.filter(({ filter }) => filter?.demands);
  if (filtered.length === 0) return;
  const flow = new FlowIndex(graph);
  const messages = new Map<FlowNode, Message[]>();
  for (const edge of filtered)
    checkFilter(
      edge,
      getOrAdd(messages, edge.from, () => messagesAt(edge.from, flow)),
      report,
    );
}

import type { Report } from '../diagnostics/diagnostics';
import { suggest } from '../diagnostics/nearest';
import type { Position } from '../diagnostics/position';
import { reviewCodes } from '../diagnostics/review-codes';
import type { Message } from '../documents/model';
import { fitsType, type Branch } from '../schemas/branches';
import { getOrAdd, isDefined } from '../support/collections';
import { stableJson, type Json } from '../support/json';
import { listed, quote, shortened } from '../support/text';
import { describeField, fieldOf } from './fields';
import type { FieldTest, Filter, FlowEdge, FlowNode } from './graph';
import { formsOf, testsOf } from './samples';
import { fromOutside } from './sendings';
import type { DeliveryTable } from './table';

interface Obstacle {
  readonly clause: string;
  readonly hint: string;
  readonly at: Position;
}

const shown = (value: Json): string => shortened(stableJson(value), 60);

function canPass({ values, types }: Branch, test: FieldTest): boolean {
  if (values) return values.some((value) => formsOf(value, test.part).some((form) => test.accepts(form)));
  const wanted = test.demand?.types;
  if (!types || !wanted || (test.part === 'attributes' && wanted.includes('string'))) return true;
  return types.some((type) => fitsType(type, wanted));
}

/** What in the schema makes the message fail the test, whatever it holds. */
function obstacleTo(test: FieldTest, message: Message): Obstacle | undefined {
  const field = test.demand ? fieldOf(message, test) : undefined;
  if (!field || field.branches.some((branch) => canPass(branch, test))) return undefined;
  const [branch] = field.branches;
  const [closed] = field.closed;
  if (branch) {
    const allowed = field.branches.flatMap(
      ({ values, types }) => values?.map(shown) ?? types?.map((type) => `of type ${type}`) ?? [],
    );
    return {
      clause: `${describeField(test)} can only be ${listed([...new Set(allowed)])}`,
      hint: 'Filter on a value that is sent, or add the value to the schema.',
      at: branch.parts[0]?.at ?? message.at,
    };
  }
  return (
    closed && {
      clause: `there can be no ${describeField(test)}`,
      hint: suggest(closed.name, closed.parent.fields, 'Add it to the schema, or filter on something else.'),
      at: closed.parent.parts[0]?.at ?? message.at,
    }
  );
}

class FilterCheck {
  private readonly messages = new Map<FlowNode, Message[]>();

  constructor(
    private readonly table: DeliveryTable,
    private readonly report: Report,
  ) {}

  check(edge: FlowEdge, filter: Filter): void {
    const tests = testsOf(filter);
    const messages = tests.length > 0 ? getOrAdd(this.messages, edge.from, () => this.messagesAt(edge.from)) : [];
    const [first] = messages;
    if (!first) return;
    const way = { ...this.table.ways.along([edge]), mostAttributes: Infinity };
    const isStarved = messages.every(
      (message) => this.table.shareOf({ ...fromOutside(edge.from), message }, [way]) === 'none',
    );
    const obstacle = isStarved ? tests.map((test) => obstacleTo(test, first)).find(isDefined) : undefined;
    if (!obstacle) return tests.forEach((test) => this.checkValues(edge, test, messages));
    this.report(
      reviewCodes['filter-never-matches'],
      edge.at,
      `No message from ${quote(edge.from.name)} can pass the filter for ${quote(edge.to.name)}: in ${quote(first.name)}, ${obstacle.clause}.`,
      obstacle.hint,
      { related: [{ at: obstacle.at, message: 'The schema is here.' }] },
    );
  }

  /** One misspelt value among good ones keeps back the very messages that it was meant to let in. */
  private checkValues(edge: FlowEdge, test: FieldTest, messages: readonly Message[]): void {
    const wanted = test.demand?.values ?? [];
    if (wanted.length === 0 || !this.table.effort.spend(messages.length)) return;
    const fields = new Set(messages.map((message) => fieldOf(message, test)));
    const lists = [...fields].flatMap((field) => field?.branches.map(({ values }) => values) ?? [undefined]);
    if (lists.length === 0 || !lists.every(isDefined)) return;
    if (!this.table.effort.spend(lists.reduce((sum, { length }) => sum + length, 0))) return;
    const allowed = lists.flat();
    const forms = new Set(allowed.flatMap((value) => formsOf(value, test.part)));
    for (const value of wanted.filter((candidate) => !forms.has(candidate))) {
      const message = `The filter for ${quote(edge.to.name)} names ${shown(value)}, which ${describeField(test)} never is.`;
      this.report(reviewCodes['filter-never-matches'], edge.at, message, suggest(String(value), allowed.map(String)));
    }
  }

  /** What the senders say that they send, else what the receivers expect. Empty if a sender does not say. */
  private messagesAt(node: FlowNode): Message[] {
    const { flow } = this.table;
    const sources = flow.upstream(node);
    if (sources.some((source) => flow.getsDeadLetters(source))) return [];
    const sent = sources.flatMap((source) => this.table.sendingsTo(source)).map(({ message }) => message);
    const messages =
      sent.length > 0 ? sent : sources.flatMap(({ entries }) => entries.flatMap(({ channel }) => channel.messages));
    return messages.every(isDefined) ? [...new Map(messages.map((one) => [one.source.node, one])).values()] : [];
  }
}

/** Warns of each filter that asks for a field or value which the schemas of the messages rule out. */
export function checkFilters(table: DeliveryTable, report: Report): void {
  const checking = new FilterCheck(table, report);
  for (const edge of table.flow.edges) if (edge.filter) checking.check(edge, edge.filter);
}

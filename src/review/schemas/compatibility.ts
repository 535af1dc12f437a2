import type { Payload } from '../../documents/messages';
import type { Node } from '../../input/nodes';
import type { Value } from '../../input/value';
import { avroBreaks, isAvro, readAvro } from '../../schemas/avro';
import { isProtobuf } from '../../schemas/protobuf';
import { getOrAdd } from '../../support/collections';
import { stableJson } from '../../support/json';
import { listed } from '../../support/text';
import { shortened } from '../differences';
import { branchesOf, fitsType, isJsonSchema, type Branch } from './schema';

const upperBounds = ['maximum', 'exclusiveMaximum', 'maxLength', 'maxItems', 'maxProperties'];
const lowerBounds = ['minimum', 'exclusiveMinimum', 'minLength', 'minItems', 'minProperties'];
const deepest = 64;

function loosenedLimits(reader: Branch, writer: Branch): string[] {
  const numbers = (branch: Branch, keyword: string): number[] =>
    branch.keyword(keyword).map(({ text }) => Number(text)).filter(Number.isFinite);
  const texts = (branch: Branch, keyword: string): string[] => branch.keyword(keyword).flatMap(({ text }) => text ?? []);
  return [
    ...upperBounds.filter((keyword) => Math.min(...numbers(writer, keyword)) > Math.min(...numbers(reader, keyword))),
    ...lowerBounds.filter((keyword) => Math.max(...numbers(writer, keyword)) < Math.max(...numbers(reader, keyword))),
    ...['pattern', 'format'].filter((keyword) => texts(reader, keyword).some((text) => !texts(writer, keyword).includes(text))),
  ].map((keyword) => `${keyword} of ${texts(reader, keyword)[0]}`);
}

function valueBreaks(reader: Branch, writer: Branch): string[] {
  const [readable, written] = [reader.types, writer.types];
  if (readable && !written?.every((type) => fitsType(type, readable)))
    return [` was ${listed(readable)} and can now be ${written ? listed(written) : 'anything'}`];
  const [known, sent] = [reader.values, writer.values];
  if (!known) return sent ? [] : loosenedLimits(reader, writer).map((limit) => ` no longer keeps to its ${limit}`);
  if (!sent) return [' is no longer limited to a list of values'];
  const old = new Set(known.map((value) => stableJson(value)));
  const added = sent.map((value) => stableJson(value)).filter((value) => !old.has(value));
  return added.length > 0 ? [` can now be ${listed(added.map((value) => shortened(value, 60)))}`] : [];
}

/** An invalid schema is for the platform that takes it to report. */
function breaksOfAvro(reader: Value, writer: Value): string[] {
  const [before, after] = [readAvro(reader), readAvro(writer)];
  const reason = before && after && avroBreaks(before.text, after.text).forward;
  return reason ? [` cannot be read with the old Avro schema: ${reason}`] : [];
}

function formatOf(payload: Payload): string {
  if (isAvro(payload)) return 'Avro';
  return isProtobuf(payload) ? 'Protobuf' : isJsonSchema(payload) ? 'JSON Schema' : 'another format';
}

/** Tells what a new schema allows that a reader of the old one does not expect. Each pair is compared once. */
export class Compatibility {
  private readonly ids = new Map<Node | undefined, number>();
  private readonly known = new Map<string, string[]>();

  /** Clauses such as `payload.total is no longer required`. */
  breaks(reader: Payload, writer: Payload, name: string): string[] {
    if (!reader.schema.exists || !writer.schema.exists) return [];
    const [was, is] = [formatOf(reader), formatOf(writer)];
    if (was !== is) return [`${name} changes from ${was} to ${is}`];
    if (is === 'Avro') return breaksOfAvro(reader.schema, writer.schema).map((clause) => name + clause);
    return is === 'JSON Schema' ? this.compare([reader.schema], [writer.schema], 0).map((clause) => name + clause) : [];
  }

  /** Each clause starts with the rest of its path. */
  private compare(reader: readonly Value[], writer: readonly Value[], depth: number): string[] {
    if (reader.length === 0 || depth > deepest) return [];
    const idOf = ({ node }: Value): number => getOrAdd(this.ids, node, () => this.ids.size);
    const key = `${reader.map(idOf).join()} ${writer.map(idOf).join()}`;
    const known = this.known.get(key);
    if (known) return known;
    // A schema that contains itself is taken to fit until the rest of it says otherwise.
    this.known.set(key, []);
    const [readers, writers] = [branchesOf(reader), branchesOf(writer)];
    const found = (readers ? (writers ?? []) : []).flatMap((sent, index) => {
      let closest: string[] | undefined;
      // The branch in the same place is the likeliest to fit.
      for (const expected of new Set([...(readers?.slice(index, index + 1) ?? []), ...(readers ?? [])])) {
        const clauses = this.compareBranches(expected, sent, depth);
        if (!closest || clauses.length < closest.length) closest = clauses;
        if (closest.length === 0) break;
      }
      return closest ?? [];
    });
    const clauses = [...new Set(found)].slice(0, 50);
    this.known.set(key, clauses);
    return clauses;
  }

  private compareBranches(reader: Branch, writer: Branch, depth: number): string[] {
    const own = valueBreaks(reader, writer);
    if (own.length > 0) return own;
    const { required, types } = writer;
    const items = this.compare(reader.keyword('items'), writer.keyword('items'), depth + 1);
    const ofItems = types?.includes('array') === false ? [] : items.map((clause) => `[]${clause}`);
    if (types?.includes('object') === false) return ofItems;
    return [
      ...[...reader.required]
        .filter((name) => !required.has(name))
        .map((name) => `.${name} is ${writer.field(name).length > 0 ? 'no longer required' : 'gone, and was required'}`),
      ...writer.fields.flatMap((name) =>
        reader.forbids(name) && !writer.forbids(name)
          ? `.${name} is new, and the old schema allows no other fields`
          : this.compare(reader.field(name), writer.field(name), depth + 1).map((clause) => `.${name}${clause}`),
      ),
      ...ofItems,
    ];
  }
}

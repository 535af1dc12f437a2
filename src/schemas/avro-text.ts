import { codes } from '../diagnostics/codes';
import { LimitExceeded, limits } from '../input/limits';
import type { Value } from '../input/value';
import { compareText } from '../support/collections';
import { stableJson } from '../support/json';
import { quote } from '../support/text';

const namedKinds = ['record', 'error', 'enum', 'fixed'];

/** A scalar as typed, where YAML would make `null` of the Avro type and `true` of a symbol. */
function wordOf({ node }: Value): string | undefined {
  if (node?.kind !== 'scalar') return undefined;
  return node.value === null && ['', '~'].includes(node.text) ? 'null' : node.text;
}

function fullNameOf(type: Value, enclosing: string): string {
  const name = wordOf(type.get('name')) ?? '';
  const namespace = type.has('namespace') ? (type.get('namespace').text ?? '') : enclosing;
  return name.includes('.') || namespace === '' ? name : `${namespace}.${name}`;
}

/**
 * Writes a schema as JSON with sorted keys and no white space. Avro defines a name once, so a named type that
 * `$ref`s or aliases bring in again, or that contains itself, is written as its name.
 */
export class AvroWriter {
  /** False once a problem was reported. */
  isWhole = true;
  private readonly defined = new Map<string, Value>();
  private written = 0;
  private depth = 0;

  type(value: Value, namespace = ''): string {
    if (value.kind === 'list') return this.list(value, (branch) => this.type(branch, namespace));
    if (value.kind !== 'map') return this.word(value);
    let inner = namespace;
    if (namedKinds.includes(value.get('type').text ?? '')) {
      const name = fullNameOf(value, namespace);
      if (this.isDefinedAlready(name, value)) return JSON.stringify(name);
      inner = name.slice(0, Math.max(0, name.lastIndexOf('.')));
    }
    return this.object(value, (child) => {
      if (['type', 'items', 'values'].includes(child.key)) return this.type(child, inner);
      if (child.key === 'fields' && child.kind === 'list') return this.list(child, (field) => this.field(field, inner));
      if (['size', 'precision', 'scale'].includes(child.key) && /^\d{1,9}$/.test(child.text ?? ''))
        return String(Number(child.text));
      return child.key === 'default' ? this.word(child) : this.attribute(child);
    });
  }

  private field(field: Value, namespace: string): string {
    if (field.kind !== 'map') return this.data(field);
    return this.object(field, (child) => {
      if (child.key === 'type') return this.type(child, namespace);
      const isText = child.key === 'default' && child.exists && field.get('type').text === 'string';
      return isText ? this.word(child) : this.attribute(child);
    });
  }

  private attribute(value: Value): string {
    if (value.key === 'name' || (value.key === 'doc' && value.exists)) return this.word(value);
    const isWords = ['symbols', 'aliases'].includes(value.key) && value.kind === 'list';
    return isWords ? this.list(value, (item) => this.word(item)) : this.data(value);
  }

  private isDefinedAlready(name: string, type: Value): boolean {
    const first = this.defined.get(name);
    if (!first) {
      this.defined.set(name, type);
      return false;
    }
    if (first.node !== type.node && stableJson(first.silent().toJson()) !== stableJson(type.silent().toJson())) {
      this.isWhole = false;
      type.report(
        codes['invalid-value'],
        type.at,
        `The Avro schema defines ${quote(name)} twice, differently.`,
        'Rename one of the two, or refer to the first by its name.',
        { related: [{ at: first.at, message: 'The first definition.' }] },
      );
    }
    return true;
  }

  private word(value: Value): string {
    const word = wordOf(value);
    return word === undefined ? this.data(value) : JSON.stringify(word);
  }

  private data(value: Value): string {
    const { node } = value;
    if (!node) this.isWhole = false;
    if (node?.kind === 'list') return this.list(value, (item) => this.data(item));
    if (node?.kind === 'map') return this.object(value, (child) => this.data(child));
    // A long has more digits than a JavaScript number keeps.
    const isInteger = typeof node?.value === 'number' && /^-?[1-9]\d*$/.test(node.text);
    return isInteger ? node.text : JSON.stringify(node?.value ?? null);
  }

  private list(value: Value, write: (item: Value) => string): string {
    return `[${this.parts(value, value.items(), write)}]`;
  }

  private object(value: Value, write: (child: Value) => string): string {
    const children = value
      .entries()
      .filter(({ key }) => !key.startsWith('x-parser-'))
      .sort((left, right) => compareText(left.key, right.key));
    return `{${this.parts(value, children, (child) => `${JSON.stringify(child.key)}:${write(child)}`)}}`;
  }

  private parts(parent: Value, children: Value[], write: (child: Value) => string): string {
    const parts = children.map((child) => {
      if (++this.depth > limits.depth) this.refuse(parent);
      const part = write(child);
      this.depth--;
      this.written += child.key.length + (child.kind === 'list' || child.kind === 'map' ? 0 : part.length);
      if (this.written > limits.fileBytes) this.refuse(parent);
      return part;
    });
    return parts.join(',');
  }

  private refuse(value: Value): never {
    throw new LimitExceeded(
      value.at,
      `This Avro schema expands to more than ${limits.fileBytes / 2 ** 20} MiB, or more than ${limits.depth} levels.`,
      'Nest fewer aliases and $refs in one another. Only a record may contain itself.',
    );
  }
}

import { CORE_SCHEMA, EVENT_ID, SCALAR_STYLE, YAMLException, getScalarValue } from 'js-yaml';
import type { AliasEvent, MappingEvent, ScalarEvent, SequenceEvent } from 'js-yaml';
import { codes } from '../diagnostics/codes';
import type { Report } from '../diagnostics/diagnostics';
import type { SourceFile } from '../diagnostics/position';
import { quote } from '../support/text';
import { readEvents, type Events } from './events';
import { LimitExceeded, limits, type Budget } from './limits';
import type { Node, ScalarNode } from './nodes';

class SyntaxProblem extends Error {
  constructor(
    readonly offset: number,
    message: string,
    readonly hint: string,
  ) {
    super(message);
  }
}

const starHint = 'A value that starts with * is a YAML alias. Put it in quotes: "*".';

/** Usual causes, by what the line of the error or the few before it look like. */
const usualCauses: readonly [RegExp, string][] = [
  [/(^|[:[,-]) *\*[^\n]*$/, starHint],
  [/^(<{7}|={7}|>{7})/m, 'The file contains the markers of a merge conflict. Resolve the conflict.'],
  [/^```/m, 'The file contains the ``` lines of a Markdown code block. Remove them.'],
  [/^\s*\/[/*]/m, 'JSON has no comments, and YAML comments start with #. Remove the comment.'],
  [/^ *\t[^\n]*$(?![^])/m, 'YAML must be indented with spaces. Replace the tab with spaces.'],
  [
    /(^|:)\u00a0/m,
    'There is a no-break space on this line or just above it, which often comes from copying a web page. Replace it with an ordinary space.',
  ],
  [
    /^[ -]*[\w$.-]+: +[^\s"'[{#][^\n#]*: [^\n]*$(?![^])/m,
    'YAML reads ": " inside a value as the start of a mapping. Put the value in quotes.',
  ],
];

function syntaxHint(file: SourceFile, offset: number): string {
  const lineEnd = file.text.slice(offset, offset + 200).split('\n')[0];
  const nearby = `${file.text.slice(Math.max(0, offset - 400), offset)}${lineEnd}`.split('\n').slice(-4).join('\n');
  const cause = usualCauses.find(([pattern]) => pattern.test(nearby));
  return cause?.[1] ?? 'Check the indentation, quotes and brackets on this line and the one before.';
}

function checkDensity(file: SourceFile): void {
  if (file.text.length <= limits.fileMarks) return;
  const mark = /[\n,[{]|[-?] /g;
  for (let count = 1; mark.test(file.text); count++) {
    if (count <= limits.fileMarks) continue;
    const message = `The file has more than ${limits.fileMarks} lines, list items and brackets.`;
    throw new LimitExceeded({ file, offset: 0 }, message, 'Split it into several documents.');
  }
}

function eventsOf(file: SourceFile): Events {
  checkDensity(file);
  try {
    return readEvents(file.text);
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    const offset = Math.min(error.mark?.position ?? 0, file.text.length);
    if (error.reason.includes('maxDepth')) {
      throw new LimitExceeded(
        { file, offset },
        `Values are nested more than ${limits.depth} levels deep.`,
        'Move deeply nested schemas to "components", and refer to them with $ref.',
      );
    }
    throw new SyntaxProblem(offset, `This is not valid YAML or JSON: ${error.reason}.`, syntaxHint(file, offset));
  }
}

/** Builds nodes from the parser's events, which are the only level at which it tells positions. */
class TreeBuilder {
  private index = 0;
  private lastOffset = 0;
  private repeatedKeys = 0;
  private readonly anchors = new Map<string, Node>();

  constructor(
    private readonly file: SourceFile,
    private readonly source: Events,
    private readonly budget: Budget,
    private readonly report: Report,
  ) {}

  /** The root of the file's one YAML document. Empty documents, as a closing `---` makes, do not count. */
  root(): Node | undefined {
    let root: Node | undefined;
    while (this.source.events[this.index++]?.type === EVENT_ID.DOCUMENT) {
      const node = this.closes() ? undefined : this.node();
      if (node) this.closes();
      if (!node || (node.kind === 'scalar' && node.value === null)) continue;
      if (root) {
        throw new SyntaxProblem(
          node.offset,
          'The file contains a second YAML document.',
          'Put each document in a file of its own.',
        );
      }
      root = node;
    }
    return root;
  }

  private closes(): boolean {
    if (this.source.events[this.index]?.type !== EVENT_ID.POP) return false;
    this.index++;
    return true;
  }

  private node(keyOffset?: number): Node {
    const event = this.source.events[this.index++] as ScalarEvent | SequenceEvent | MappingEvent | AliasEvent;
    const anchor = event.anchorStart < 0 ? undefined : this.source.text.slice(event.anchorStart, event.anchorEnd);
    if (event.type === EVENT_ID.ALIAS)
      return this.alias(anchor ?? '', this.source.writtenOffset(event.anchorStart - 1));
    const node =
      event.type === EVENT_ID.SCALAR
        ? this.scalar(event, keyOffset)
        : event.type === EVENT_ID.SEQUENCE
          ? this.list(event, keyOffset)
          : this.map(event, keyOffset);
    // Known only once it is complete, so that no node can contain itself.
    if (anchor !== undefined) this.anchors.set(anchor, node);
    return node;
  }

  private alias(name: string, offset: number): Node {
    const node = this.anchors.get(name);
    if (node) return node;
    throw new SyntaxProblem(
      offset,
      `This alias refers to the anchor ${quote(name)}, which is not defined before it.`,
      starHint,
    );
  }

  private scalar(event: ScalarEvent, keyOffset: number | undefined): ScalarNode {
    const { file, source } = this;
    const text = event.valueStart < 0 ? '' : getScalarValue(source.text, event);
    const isQuoted = event.style === SCALAR_STYLE.SINGLE_QUOTED || event.style === SCALAR_STYLE.DOUBLE_QUOTED;
    const isText = event.style !== SCALAR_STYLE.PLAIN || source.text.slice(event.tagStart, event.tagEnd) === '!!str';
    const value = isText ? text : (CORE_SCHEMA.resolveImplicitScalarTag(text).value as ScalarNode['value']);
    if (event.valueStart >= 0) this.lastOffset = source.writtenOffset(event.valueStart - (isQuoted ? 1 : 0));
    return { kind: 'scalar', file, offset: this.lastOffset, keyOffset, text, value };
  }

  private list(event: SequenceEvent, keyOffset: number | undefined): Node {
    const items: Node[] = [];
    while (!this.closes()) items.push(this.node());
    return {
      kind: 'list',
      file: this.file,
      offset: keyOffset ?? this.source.writtenOffset(event.start),
      keyOffset,
      items,
    };
  }

  private map(event: MappingEvent, keyOffset: number | undefined): Node {
    const entries = new Map<string, Node>();
    const merged: (readonly Node[])[] = [];
    while (!this.closes()) {
      const isPlainKey = (this.source.events[this.index] as ScalarEvent).style === SCALAR_STYLE.PLAIN;
      const key = this.node();
      const value = this.node(key.offset);
      if (key.kind !== 'scalar') {
        const hint = 'A value that starts with { or [ needs quotes, as in "{env}.orders".';
        throw new SyntaxProblem(key.offset, 'A key must be plain text.', hint);
      }
      if (key.text === '<<' && isPlainKey) merged.push(value.kind === 'list' ? value.items : [value]);
      else this.addEntry(entries, key, value);
    }
    for (const source of merged.flat()) this.merge(entries, source);
    return {
      kind: 'map',
      file: this.file,
      offset: keyOffset ?? this.source.writtenOffset(event.start),
      keyOffset,
      entries,
    };
  }

  private addEntry(entries: Map<string, Node>, key: ScalarNode, value: Node): void {
    const first = entries.get(key.text);
    if (!first) return void entries.set(key.text, value);
    if (++this.repeatedKeys > limits.repeatedKeys) {
      throw new LimitExceeded(
        key,
        `More than ${limits.repeatedKeys} keys are duplicates.`,
        'Merge or remove the duplicate keys.',
      );
    }
    const code = codes['duplicate-key'];
    const [message, hint] = [
      `The key ${quote(key.text)} appears twice in this mapping.`,
      'Merge the two entries, or remove one of them.',
    ];
    const related = [
      { at: { file: first.file, offset: first.keyOffset ?? first.offset }, message: 'The first one is here.' },
    ];
    this.report(code, key, message, hint, { related, severity: 'warning' });
    entries.set(key.text, { ...first, ambiguity: { code, severity: 'error', at: key, message, hint, related } });
  }

  private merge(entries: Map<string, Node>, source: Node): void {
    if (source.kind !== 'map') {
      throw new SyntaxProblem(source.offset, 'Only a mapping can be merged with <<.', 'Point the alias at a mapping.');
    }
    this.budget.spend(source, source.entries.size);
    for (const [key, value] of source.entries) if (!entries.has(key)) entries.set(key, value);
  }
}

/** The file's values, or nothing after reporting why not. */
export function parse(file: SourceFile, budget: Budget, report: Report): Node | undefined {
  try {
    const source = eventsOf(file);
    budget.earn(source.events.length / 2, file.text.length);
    const root = new TreeBuilder(file, source, budget, report).root();
    if (!root)
      report(
        codes['unreadable-file'],
        { file, offset: 0 },
        'The file is empty.',
        'Add its content, or remove the file.',
      );
    return root;
  } catch (error) {
    if (!(error instanceof SyntaxProblem)) throw error;
    report(codes['syntax-error'], { file, offset: error.offset }, error.message, error.hint);
    return undefined;
  }
}

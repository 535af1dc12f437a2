import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Code } from '../diagnostics/catalogue';
import { codes } from '../diagnostics/codes';
import { reportAgain, type Diagnostic, type Report } from '../diagnostics/diagnostics';
import { nearest } from '../diagnostics/nearest';
import type { Position, SourceFile } from '../diagnostics/position';
import { getOrAdd } from '../support/collections';
import { quote } from '../support/text';
import { realPath, type Boundary } from './boundary';
import { isUrl, type Files } from './files';
import { LimitExceeded, limits } from './limits';
import { refOf, type MapNode, type Node, type ScalarNode } from './nodes';
import { documentOf, withPatchesOf } from './patch';

/** One step along a chain of `$ref`s. */
export interface Hop {
  /** What the pointer names, which may be a `$ref` again. */
  readonly node: Node;
  readonly pointer: readonly string[];
  /** The root of the file that it is in. */
  readonly root: Node;
}

export interface Resolution {
  /** The end of the chain, or nothing if it is broken. */
  readonly node?: Node;
  readonly hops: readonly Hop[];
  readonly problems: readonly Diagnostic[];
}

function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function problem(code: Code, ref: ScalarNode, reason: string, hint: string): Diagnostic {
  return {
    code,
    severity: code.severity,
    at: ref,
    message: `The $ref ${quote(ref.text)} ${reason}.`,
    hint,
    related: [],
  };
}

/** Keys beside a `$ref` win over those of its target: dropping them would drop settings in silence. */
function withSiblings(target: Node | undefined, reference: MapNode): Node | undefined {
  if (target?.kind !== 'map' || reference.entries.size === 1) return target;
  const siblings = [...reference.entries].filter(([key]) => key !== '$ref');
  return { ...target, entries: new Map([...target.entries, ...siblings]) };
}

/** Follows a `$ref` when its value is first needed, so that one which nothing depends on does no harm. */
export class Refs {
  private readonly resolved = new Map<Node, Resolution>();
  private readonly underWay = new Set<Node>();
  private readonly readBy = new Map<SourceFile, Set<SourceFile>>();
  private readonly opened = new Set<SourceFile>();
  private readonly refusedHosts = new Map<Position, string>();
  /** Each one looks at all the keys beside the missing one. */
  private suggestionsLeft = 50;
  private readonly realPaths = new Map<string, string>();

  constructor(
    private readonly files: Files,
    private readonly boundary: Boundary,
  ) {}

  resolve(node: Node, report: Report): Resolution {
    const resolution = this.follow(node);
    this.files.budget.spend(node, resolution.problems.length * 5);
    for (const found of resolution.problems) reportAgain(report, found);
    return resolution;
  }

  /** The files that have been opened for the `$ref`s of this one. */
  filesReadBy(file: SourceFile): Iterable<SourceFile> {
    return this.readBy.get(file) ?? [];
  }

  hasOpened(file: SourceFile): boolean {
    return this.opened.has(file);
  }

  /** The host that the `$ref` at this place leads to, if it was not followed for being a URL. */
  refusedHostAt(at: Position): string | undefined {
    return this.refusedHosts.get(at);
  }

  private follow(node: Node): Resolution {
    const ref = refOf(node);
    if (!ref) return { node, hops: [], problems: [] };
    if (this.underWay.has(node)) {
      return {
        hops: [],
        problems: [
          problem(
            codes['broken-ref'],
            ref,
            'leads back to itself',
            'Change one $ref of the loop so that it points at a definition.',
          ),
        ],
      };
    }
    return getOrAdd(this.resolved, node, () => {
      this.checkChain(ref, this.underWay.size);
      this.underWay.add(node);
      try {
        const problems: Diagnostic[] = [];
        const hop = this.step(ref, problems);
        if (!hop) return { hops: [], problems };
        const rest = this.follow(hop.node);
        this.checkChain(ref, rest.hops.length);
        if (rest.node?.kind === 'map' && (node as MapNode).entries.size > 1)
          this.files.budget.spend(ref, rest.node.entries.size);
        const target = withSiblings(rest.node, node as MapNode);
        return {
          node: target && withPatchesOf(node as MapNode, target, this.files.budget),
          hops: [hop, ...rest.hops],
          problems: [...new Set([...problems, ...rest.problems])],
        };
      } finally {
        this.underWay.delete(node);
      }
    });
  }

  private checkChain(ref: ScalarNode, length: number): void {
    if (length < limits.refChain) return;
    throw new LimitExceeded(
      ref,
      `This starts a chain of more than ${limits.refChain} $refs.`,
      'Point the $ref directly at the definition.',
    );
  }

  private step(ref: ScalarNode, problems: Diagnostic[]): Hop | undefined {
    const [location = '', fragment = ''] = ref.text.trim().split(/#(.*)/s);
    const root = location === '' ? this.files.load(documentOf(ref.file).path).root : this.open(ref, location, problems);
    if (!root) return undefined;
    const pointer = percentDecoded(fragment)
      .split('/')
      .filter((segment, index) => index > 0 || segment !== '')
      .map((segment) => segment.replaceAll('~1', '/').replaceAll('~0', '~'));
    if (fragment === '/') pointer.pop();
    let node = root;
    for (const segment of pointer) {
      // What stands beside a `$ref` needs no following, and may be its very target, as in a generated JSON Schema.
      const isBeside: boolean = node.kind === 'map' && node.entries.has(segment);
      const parent: Resolution = isBeside ? { node, hops: [], problems: [] } : this.follow(node);
      problems.push(...parent.problems);
      if (!parent.node) return undefined;
      const children = parent.node.kind === 'map' ? parent.node.entries : new Map<string, Node>();
      const child = parent.node.kind === 'list' ? parent.node.items[Number(segment)] : children.get(segment);
      if (!child) {
        const match = this.suggestionsLeft-- > 0 ? nearest(segment, children.keys()) : undefined;
        const hint =
          match === undefined
            ? 'Correct the path after the #, or add the definition that it points at.'
            : `Did you mean ${quote(match)}?`;
        problems.push(problem(codes['broken-ref'], ref, `leads nowhere: there is no ${quote(segment)}`, hint));
        return undefined;
      }
      if (child.ambiguity) problems.push(child.ambiguity);
      node = child;
    }
    return { node, pointer, root };
  }

  private open(ref: ScalarNode, location: string, problems: Diagnostic[]): Node | undefined {
    const target = this.locate(ref.file.path, location);
    const refusal =
      target === undefined
        ? { reason: 'is neither a file nor an HTTP URL', hint: 'Refer to a file in the project.' }
        : this.boundary.refuses(target);
    if (refusal)
      problems.push(problem(codes['forbidden-ref'], ref, `${refusal.reason}, so it is not followed`, refusal.hint));
    if (refusal && target !== undefined && isUrl(target)) this.refusedHosts.set(ref, new URL(target).host);
    if (refusal || target === undefined) return undefined;
    const { file, root, failure, problems: found } = this.files.load(target);
    if (file) {
      getOrAdd(this.readBy, documentOf(ref.file), () => new Set()).add(file);
      this.opened.add(file);
    }
    if (failure) {
      const hint = 'Correct the path, which is relative to the file that holds the $ref.';
      problems.push(problem(codes['broken-ref'], ref, `cannot be read: ${failure}`, hint));
    }
    problems.push(...found);
    return root;
  }

  private locate(from: string, location: string): string | undefined {
    try {
      if (isUrl(from) || isUrl(location)) {
        // A remote file never reads a local one.
        const url = new URL(location, isUrl(from) ? from : undefined);
        url.username = url.password = '';
        return isUrl(url.href) ? url.href : undefined;
      }
      const isFileUrl = /^file:/i.test(location);
      if (!isFileUrl && /^[a-z][a-z0-9+.-]+:/i.test(location)) return undefined;
      const path = isFileUrl
        ? fileURLToPath(location)
        : resolve(dirname(from), percentDecoded(location).replaceAll('\\', '/'));
      return getOrAdd(this.realPaths, path, () => realPath(path));
    } catch {
      return undefined;
    }
  }
}

import type { Compilation } from '../compile';
import { codes } from '../diagnostics/codes';
import { quote } from '../support/text';
import type { Item, Unexpressed } from './draft';
import { compileAside, type OutputFiles } from './output';

export const subjectOf = ({ noun, name }: Item): string => `${noun} ${quote(name)}`;

export interface Expressed<I> {
  readonly items: readonly I[];
  readonly refused: readonly Unexpressed[];
  readonly files: OutputFiles;
  readonly compilation: Compilation;
}

/**
 * The compiler decides what can be said: an item in whose lines it finds an error is left out, and so is each that needs
 * that one. Any other error stays in the compilation.
 */
export function expressible<I extends Item>(
  all: readonly I[],
  filesOf: (items: readonly I[]) => OutputFiles,
): Expressed<I> {
  const refused: Unexpressed[] = [];
  for (let items = all; ;) {
    const files = filesOf(items);
    const compilation = compileAside(files);
    const reasons = new Map<Item, string>();
    for (const { code, severity, at, message } of compilation.diagnostics) {
      const isOfItem = severity === 'error' && code !== codes['limit-exceeded'];
      const item = isOfItem ? files.get(at.file.name)?.itemAt(at.offset) : undefined;
      if (item && !reasons.has(item)) reasons.set(item, message);
    }
    if (reasons.size === 0) return { items, refused, files, compilation };
    // A map's iterator reaches what is added on the way.
    for (const [item, reason] of reasons) {
      refused.push({ subject: subjectOf(item), reason });
      for (const other of items.filter((each) => each.needs?.includes(item.id) && !reasons.has(each)))
        reasons.set(other, `It needs ${subjectOf(item)}, which is left out.`);
    }
    items = items.filter((item) => !reasons.has(item));
  }
}

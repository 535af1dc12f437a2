import type { Position } from '../../diagnostics/position';
import { escapeRegExp } from '../../support/text';
import type { Difference } from '../differences';

const mostCharacters = 4000;

const indentOf = (line: string): number => line.search(/\S|$/);

/** The lines of the mapping or list item that starts at the position. */
function blockAt({ file, offset }: Position): { text: string; offset: number }[] {
  let start = offset - file.locate(offset).column + 1;
  const [first = '', ...rest] = file.text.slice(start, start + mostCharacters).split('\n');
  const opensBlock = /^\s*- |[:{]\s*$/.test(first);
  const end = rest.findIndex((line) => line.trim() !== '' && indentOf(line) < indentOf(first) + Number(opensBlock));
  return [first, ...rest.slice(0, end < 0 ? undefined : end)].map((text) => ({
    text,
    offset: (start += text.length + 1) - text.length - 1,
  }));
}

/**
 * A resource knows where it is declared, but not where each argument is. If exactly one line there ends in a new
 * value, that is the line behind the change.
 */
export function lineOfChange(declaration: Position, found: readonly Difference[]): Position {
  const lines = blockAt(declaration);
  for (const { after } of found) {
    if (after === undefined || typeof after === 'object' || String(after).length > 200) continue;
    const setting = new RegExp(`: *["']?${escapeRegExp(String(after))}["']?,?$`);
    const [line, another] = lines.filter(({ text }) => setting.test(text));
    if (line && !another) return { file: declaration.file, offset: line.offset + indentOf(line.text) };
  }
  return declaration;
}

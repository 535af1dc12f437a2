import { relative, resolve, sep } from 'node:path';
import type { Diagnostic } from '../../diagnostics/diagnostics';
import { locate, type Location, type Position } from '../../diagnostics/position';
import { printable } from '../../diagnostics/print';
import { isUrl } from '../../input/files';

/** Code hosts take paths from the root of the repository, wherever the command runs. */
export function locateFrom(root: string, at: Position): Location {
  const { path } = at.file;
  return { ...locate(at), file: isUrl(path) ? path : relative(root, resolve(path)).split(sep).join('/') };
}

const levels = { error: 'error', warning: 'warning', note: 'notice' };

const data = (text: string): string => printable(text).replaceAll('%', '%25');
const property = (text: string): string => data(text).replaceAll(':', '%3A').replaceAll(',', '%2C');

/** One workflow command for each diagnostic, which GitHub Actions shows at its line in the pull request. */
export function githubAnnotations(diagnostics: readonly Diagnostic[], root: string): string {
  return diagnostics
    .map(({ code, severity, at, message, hint, related }) => {
      const { file, line, column } = locateFrom(root, at);
      const others = related.map((other) => {
        const place = locateFrom(root, other.at);
        return `${place.file}:${place.line} ${other.message}`;
      });
      const text = [message, ...others, `Fix: ${hint}`].map(data).join('%0A');
      return `::${levels[severity]} file=${property(file)},line=${line},col=${column},title=${property(code.id)}::${text}`;
    })
    .join('\n');
}

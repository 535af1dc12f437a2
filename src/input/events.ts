import { YAMLException, parseEvents, type Event } from 'js-yaml';
import { limits } from './limits';

export interface Events {
  readonly events: readonly Event[];
  /** What the offsets of the events point into. */
  readonly text: string;
  /** The same place in the file as it was written. */
  writtenOffset(offset: number): number;
}

/** The characters that all attempts at one file may add up to. */
const retryBudget = 1e7;

/**
 * The parser's events. It is stricter than those that people write for: the later lines of a value in brackets or
 * quotes must be indented, although indentation means nothing there. Such a line is indented here, and the file read again.
 */
export function readEvents(written: string): Events {
  // JSON may be indented with tabs, which YAML refuses. Inside a JSON string a tab is always escaped.
  let text = /^\s*[{[]/.test(written) ? written.replace(/^\t+/gm, (tabs) => ' '.repeat(tabs.length)) : written;
  const padded: { start: number; width: number }[] = [];
  const writtenOffset = (offset: number): number =>
    padded.reduceRight((rest, { start, width }) => (rest > start ? rest - width : rest), offset);
  let firstError: unknown;
  for (let work = 0; ; work += text.length) {
    try {
      return { events: parseEvents(text, { maxDepth: limits.depth }), text, writtenOffset };
    } catch (error) {
      // A bracket that is never closed fails further down in the end, far from its cause.
      firstError ??= error;
      if (!(error instanceof YAMLException) || error.reason !== 'deficient indentation') throw firstError;
      const start = text.lastIndexOf('\n', (error.mark?.position ?? 0) - 1) + 1;
      if (work > retryBudget || start === padded.at(-1)?.start) throw firstError;
      const width = 2 * limits.depth;
      padded.push({ start, width });
      text = text.slice(0, start) + ' '.repeat(width) + text.slice(start);
    }
  }
}

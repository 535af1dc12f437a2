import type { GeneratorKey } from '../../config/common';
import type { Severity } from '../../diagnostics/catalogue';
import type { Node } from '../../input/nodes';
import type { Value } from '../../input/value';
import type { Channel, Operation } from '../model';
import type { ReadingOptions } from '../reading';

/** Reports what a generator knows and leaves out of its document. */
export type ReportGap = (subject: Channel | Operation, message: string, hint: string, severity?: Severity) => void;

/** Turns what one tool writes into what the specification and the bindings would have it write. */
export interface Generator {
  readonly key: GeneratorKey;
  /** The tool, if it writes the whole document, so that an edit is lost at the next build. */
  readonly author?: string;
  /** What the note says is read differently. */
  readonly effect: string;
  /** What gives the tool away, if anything does. The root reports nothing. */
  evidenceIn(root: Value): Value | undefined;
  /** For 2.x: whether `publish` means that the application sends. Nothing if the document does not show it. */
  isFlipped?(root: Value): boolean | undefined;
  /** Whether an entry of a mapping is the tool's own bookkeeping. */
  readonly hides?: (key: string, node: Node) => boolean;
  /** Changes the channels, and their operations and messages, before any platform sees them. */
  rewrite?(channels: readonly Channel[], root: Value, reportGap: ReportGap, options: ReadingOptions): void;
}

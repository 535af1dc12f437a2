import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { realPath } from '../../input/boundary';
import { isUrl } from '../../input/files';
import { isJsonObject, type JsonObject } from '../../support/json';
import { withRefs } from './data';

/** What is needed of a document from `@asyncapi/parser`. The `AsyncAPIDocumentInterface` of any version fits. */
export interface ParsedDocument {
  json(): unknown;
  meta?(): unknown;
}

export interface ParsedSource {
  /** What the parser made of the document, with any later changes. */
  readonly data: JsonObject;
  /** What the parser was given, if it kept that. Only the text has lines, each `$ref`, and all digits of a number. */
  readonly text: string;
  /** False if `text` is only `data`, written as JSON. */
  readonly isOriginal: boolean;
  /** The parser's `source` option, as an absolute path or a URL. */
  readonly path?: string;
}

function pathOf(source: string, workingDirectory: string): string {
  if (!isUrl(source))
    return realPath(/^file:/i.test(source) ? fileURLToPath(source) : resolve(workingDirectory, source));
  const url = new URL(source);
  url.username = url.password = '';
  return url.href;
}

/** A document that was restored from its stringified form has the parser's own output as its input. */
function originalText(input: unknown): string | undefined {
  if (typeof input === 'string') return input.includes('"x-parser-spec-stringified"') ? undefined : input;
  return isJsonObject(input) && !input['x-parser-spec-parsed'] ? JSON.stringify(input, null, 2) : undefined;
}

/** Gives nothing for what is no parsed document, such as the `undefined` that the parser gives for an invalid one. */
export function sourceOf(document: ParsedDocument | undefined, workingDirectory: string): ParsedSource | undefined {
  const data = typeof document?.json === 'function' ? document.json() : undefined;
  if (!isJsonObject(data)) return undefined;
  const meta = document?.meta?.() as { asyncapi?: { input?: unknown; source?: string } } | undefined;
  const { input, source } = meta?.asyncapi ?? {};
  const original = input === data ? undefined : originalText(input);
  return {
    data,
    text: original ?? JSON.stringify(withRefs(data), null, 2),
    isOriginal: original !== undefined,
    path: source ? pathOf(source, workingDirectory) : undefined,
  };
}

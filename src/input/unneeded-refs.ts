import { codes } from '../diagnostics/codes';
import type { Diagnostic } from '../diagnostics/diagnostics';
import type { SourceFile } from '../diagnostics/position';
import type { Refs } from './refs';

/**
 * Turns the warnings about URLs that were not followed into one note for each host. A `$ref` that a resource depends on
 * has become an error by now, and stays one. Diagnostics in the `ignored` files are left as they are.
 */
export function withUnneededRefsNoted(
  diagnostics: readonly Diagnostic[],
  refs: Refs,
  ignored: ReadonlySet<SourceFile>,
): Diagnostic[] {
  const noted = new Set<string>();
  return diagnostics.flatMap((diagnostic): Diagnostic | [] => {
    const { code, severity, at } = diagnostic;
    const isUnneeded = code === codes['forbidden-ref'] && severity === 'warning' && !ignored.has(at.file);
    const host = isUnneeded ? refs.refusedHostAt(at) : undefined;
    if (host === undefined) return diagnostic;
    if (noted.has(host)) return [];
    noted.add(host);
    return {
      ...diagnostic,
      severity: 'note',
      message: `$refs to "${host}" are not followed. If a resource depends on one of them, that is reported as an error of its own.`,
      hint: `None is needed. To have their schemas and bindings read, add "${host}" to allowRefs.hosts in asyncapi-tf.yaml.`,
    };
  });
}

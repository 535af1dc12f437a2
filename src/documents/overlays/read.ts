import { codes } from '../../diagnostics/codes';
import { reportAgain, type Report } from '../../diagnostics/diagnostics';
import type { Position } from '../../diagnostics/position';
import type { Boundary } from '../../input/boundary';
import type { Files } from '../../input/files';
import type { MapNode } from '../../input/nodes';
import { isNull } from '../../input/patch';
import { quote } from '../../support/text';

/** YAML reads a key without a value as null, so commenting out a channel's last line would delete the channel. */
function checkDeletions(root: MapNode, report: Report): boolean {
  let areMeant = true;
  // A set's iterator reaches what is added on the way, and an alias only once.
  const maps = new Set([root]);
  for (const { entries } of maps) {
    for (const [key, node] of entries) {
      if (node.kind === 'map') maps.add(node);
      if (node.kind !== 'scalar' || !isNull(node) || node.text !== '') continue;
      const at = { file: node.file, offset: node.keyOffset ?? node.offset };
      const hint = 'Write null to delete it from the document, or {} for an empty mapping.';
      report(codes['invalid-overlay'], at, `${quote(key)} has no value.`, hint);
      areMeant = false;
    }
  }
  return areMeant;
}

/** Whether the file can serve as an overlay. `at` is where the configuration names it. */
export function checkOverlay(path: string, at: Position, files: Files, boundary: Boundary, report: Report): boolean {
  const subject = `The overlay ${quote(files.displayName(path))}`;
  const refusal = boundary.refuses(path);
  if (refusal) {
    report(codes['forbidden-ref'], at, `${subject} ${refusal.reason}.`, refusal.hint);
    return false;
  }
  const { root, failure, problems } = files.load(path);
  if (failure) {
    const hint = 'Correct the path, which is relative to the configuration.';
    report(codes['invalid-overlay'], at, `${subject} cannot be read: ${failure}.`, hint);
  }
  // An empty overlay changes nothing. Everything in any other is meant to count, so no key may stand twice.
  for (const problem of problems.filter(({ code }) => code !== codes['unreadable-file']))
    reportAgain(report, { ...problem, severity: problem.code.severity });
  if (!root) return false;
  if (root.kind !== 'map' || root.entries.has('$ref') || root.entries.has('actions')) {
    const hint =
      'Write the keys that you want to change as they appear in the document, such as "channels: { orders: ... }".';
    report(codes['invalid-overlay'], root, 'An overlay must be a part of an AsyncAPI document.', hint);
    return false;
  }
  return checkDeletions(root, report);
}

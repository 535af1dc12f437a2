import type { Diagnostic } from '../../diagnostics/diagnostics';
import type { Position } from '../../diagnostics/position';
import { isUrl } from '../../input/files';
import { sortedBy } from '../../support/collections';
import { locateFrom } from './annotations';

/** In a SARIF message, brackets make a link and braces a placeholder. */
const literal = (text: string): string => text.replace(/[\\[\]]/g, '\\$&').replace(/[{}]/g, '$&$&');

function physicalLocation(root: string, at: Position): object {
  const { file, line, column } = locateFrom(root, at);
  const uri = isUrl(file) ? file : file.split('/').map(encodeURIComponent).join('/');
  return { artifactLocation: { uri }, region: { startLine: line, startColumn: column } };
}

/** A SARIF 2.1.0 log, for code scanning. */
export function sarifLog(diagnostics: readonly Diagnostic[], root: string, version: string): object {
  const used = sortedBy(new Set(diagnostics.map(({ code }) => code)), ({ id }) => id);
  const rules = used.map(({ id, summary, severity }) => ({
    id,
    shortDescription: { text: literal(summary) },
    defaultConfiguration: { level: severity },
  }));
  const results = diagnostics.map(({ code, severity, at, message, hint, related }) => ({
    ruleId: code.id,
    ruleIndex: used.indexOf(code),
    level: severity,
    message: { text: literal(`${message} ${hint}`) },
    locations: [{ physicalLocation: physicalLocation(root, at) }],
    relatedLocations: related.map((other, id) => ({
      id,
      message: { text: literal(other.message) },
      physicalLocation: physicalLocation(root, other.at),
    })),
  }));
  return {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [{ tool: { driver: { name: 'asyncapi-tf', version, rules } }, columnKind: 'utf16CodeUnits', results }],
  };
}

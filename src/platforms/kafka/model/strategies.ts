import { codes } from '../../../diagnostics/codes';
import type { Report } from '../../../diagnostics/diagnostics';
import { suggest } from '../../../diagnostics/nearest';
import { listed, quote } from '../../../support/text';
import { kafkaCodes } from '../codes';
import type { Part } from '../read/messages';
import { toSkip, type Schema } from '../read/schemas';
import type { Statement } from '../read/servers';

interface Strategy {
  /** `record` is empty for a strategy that does not go by it. */
  subject(topic: string, part: Part, record: string): string;
  readonly goesByRecord?: boolean;
  /** Apicurio's serializer looks in a group named after the namespace, which the compatible API cannot reach. */
  readonly groupsByNamespace?: boolean;
}

const byTopic: Strategy = { subject: (topic, part) => `${topic}-${part}` };
const byRecord: Strategy = { subject: (_topic, _part, record) => record, goesByRecord: true };
const byBoth: Strategy = { subject: (topic, _part, record) => `${topic}-${record}`, goesByRecord: true };

const strategies = new Map<string, Strategy>([
  ['TopicNameStrategy', byTopic],
  ['RecordNameStrategy', byRecord],
  ['TopicRecordNameStrategy', byBoth],
  ['TopicIdStrategy', byTopic],
  ['SimpleTopicIdStrategy', { subject: (topic) => topic }],
  ['QualifiedRecordIdStrategy', byRecord],
  ['RecordIdStrategy', { ...byRecord, groupsByNamespace: true }],
  ['TopicRecordIdStrategy', { ...byBoth, groupsByNamespace: true }],
]);

/** Takes a class with or without its package, in any letter case. */
function strategyNamed({ value, at }: Statement<string>, report: Report): Strategy | undefined {
  const name = value.trim().slice(value.trim().lastIndexOf('.') + 1);
  const found = [...strategies].find(([known]) => known.toLowerCase() === name.toLowerCase())?.[1];
  if (!found) {
    const hint = suggest(name, strategies.keys(), `Use ${listed([...strategies.keys()])}.`);
    report(
      codes['invalid-value'],
      at,
      `The lookup strategy ${quote(value)} is not known, so its subjects cannot be named.`,
      hint,
    );
  }
  return found;
}

/** Names a subject for a topic, or gives nothing after saying why a serializer would find none. */
export function subjectNamer(
  part: Part,
  schema: Schema,
  stated: { readonly byMessage?: Statement<string>; readonly byTopic?: Statement<string> },
  report: Report,
): ((topic: string) => string) | undefined {
  const [ofMessage, ofTopic] = [stated.byMessage, stated.byTopic].map((written) =>
    written ? strategyNamed(written, report) : null,
  );
  if (ofMessage === undefined || ofTopic === undefined) return undefined;
  // A message has one strategy for both parts, so a topic may well choose another for keys.
  if (part === 'value' && stated.byMessage && stated.byTopic && ofMessage !== ofTopic) {
    const message = `The message is looked up by ${stated.byMessage.value}, but its topic is validated by ${stated.byTopic.value}.`;
    report(codes['conflicting-settings'], stated.byMessage.at, message, 'Make them equal.', {
      related: [{ at: stated.byTopic.at, message: 'The other is here.' }],
    });
  }
  const strategy = ofTopic ?? ofMessage ?? byTopic;
  const { recordName, source, type } = schema;
  if (strategy.goesByRecord && recordName === undefined) {
    const lack = `This ${part} has no ${type === 'JSON' ? 'title' : 'record name'}, after which its lookup strategy names the subject`;
    const fix = type === 'JSON' ? 'Give the schema a "title".' : 'Make it a record.';
    if (part === 'key')
      report(
        codes['no-resource'],
        source.at,
        `${lack}, so it is not registered.`,
        `Nothing is needed for a plain serializer. Otherwise: ${fix}`,
      );
    else report(kafkaCodes['kafka-unsupported-schema'], source.at, `${lack}.`, `${fix} ${toSkip}`);
    return undefined;
  }
  if (strategy.groupsByNamespace && recordName?.includes('.')) {
    const message = `Apicurio's serializer looks for ${quote(recordName)} in a group named after its namespace, where the provider cannot register it.`;
    report(
      kafkaCodes['kafka-unsupported-schema'],
      stated.byMessage?.at ?? source.at,
      message,
      `Use QualifiedRecordIdStrategy or TopicIdStrategy. ${toSkip}`,
    );
    return undefined;
  }
  return (topic) => strategy.subject(topic, part, recordName ?? '');
}

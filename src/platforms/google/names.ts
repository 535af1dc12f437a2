import { codes } from '../../diagnostics/codes';
import type { Report } from '../../diagnostics/diagnostics';
import type { Position } from '../../diagnostics/position';
import type { Channel } from '../../documents/model';
import type { WrittenName } from '../../documents/written';
import type { ModelContext } from '../../model/context';
import type { Named, NameRule } from '../../model/names';
import { withoutSecrets } from '../../model/url-secrets';
import { quote } from '../../support/text';
import { projectPattern } from './settings';

export type Kind = 'topic' | 'subscription' | 'schema';

function problem(name: string): string | undefined {
  if (!/^[a-z]/i.test(name)) return 'does not start with a letter';
  if (/^goog/i.test(name)) return 'starts with "goog", which Google reserves';
  return name.length < 3 ? 'is shorter than 3 characters' : undefined;
}

function ruleFor(kind: Kind): NameRule {
  return {
    noun: `Pub/Sub ${kind}`,
    // Google allows % too, but the provider puts a name into URLs as it is.
    illegal: /[^\w.~+-]/,
    maxLength: 255,
    alphabet: 'letters, digits and - _ . ~ +',
    problem,
    mend: (name) => (name !== '' && problem(name) ? `${kind}-${name}` : name),
  };
}

export const nameRules: Readonly<Record<Kind, NameRule>> = {
  topic: ruleFor('topic'),
  subscription: ruleFor('subscription'),
  schema: ruleFor('schema'),
};

/** A name as a document gives it: alone, or in a path with its project. */
export interface Path {
  readonly id: string;
  readonly project?: string;
}

const pathPattern = /^(?:\/\/pubsub\.googleapis\.com)?\/?projects\/([^/]+)\/(topic|subscription|schema)s\/([^/]+)$/;

export function kindOfPath(text: string): Kind | undefined {
  return pathPattern.exec(text)?.[2] as Kind | undefined;
}

/** Nothing after reporting a path that is malformed or of another kind. */
export function readPath(kind: Kind, text: string, at: Position, report: Report): Path | undefined {
  if (!text.includes('/')) return { id: text };
  const [, project = '', found, id = ''] = pathPattern.exec(text) ?? [];
  if (found === kind && projectPattern.test(project)) return { project, id };
  const message =
    found === kind
      ? `${quote(project)} is not a project id, which has only lower-case letters, digits and dashes.`
      : `${quote(text)} is neither the name nor the path of a Pub/Sub ${kind}.`;
  report(codes['illegal-name'], at, message, `Write NAME or projects/PROJECT/${kind}s/NAME.`);
  return undefined;
}

export const pathOf = (kind: Kind, project: string, id: string): string => `projects/${project}/${kind}s/${id}`;

/** The topic of a channel, with the values that the channel's parameters have in its name. */
export interface ChannelPath {
  readonly channel: Channel;
  readonly path: Path;
  readonly chosen: Named['chosen'];
}

/** A setting with its variables filled in, and the parameters as they are in the name of the channel's topic. */
export function filledIn(context: ModelContext, topic: ChannelPath, written?: WrittenName): string | undefined {
  if (!written) return undefined;
  const [first, second] = context.parameters.expand(topic.channel, written.text, written.at, { chosen: topic.chosen });
  if (second) {
    const message = `${quote(withoutSecrets(written.text))} stands for several values, and one is needed.`;
    const hint = "Use only variables, and parameters that the topic's name has too.";
    context.report(codes['unresolved-parameter'], written.at, message, hint);
  }
  return first?.text;
}

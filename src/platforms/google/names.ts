import { codes } from '../../diagnostics/codes';
import type { Report } from '../../diagnostics/diagnostics';
import type { Position } from '../../diagnostics/position';
import type { NameRule } from '../../model/names';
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
      ? `${quote(project)} is no project id: those have lower-case letters, digits and dashes.`
      : `${quote(text)} is neither the name nor the path of a Pub/Sub ${kind}.`;
  report(codes['illegal-name'], at, message, `Write NAME or projects/PROJECT/${kind}s/NAME.`);
  return undefined;
}

export const pathOf = (kind: Kind, project: string, id: string): string => `projects/${project}/${kind}s/${id}`;

export type Severity = 'error' | 'warning' | 'note';

export interface Code {
  /** Stable: pipelines and house rules refer to it. */
  readonly id: string;
  readonly severity: Severity;
  /** What the code means, in one or two sentences of Markdown. It is the code's entry in the manual. */
  readonly summary: string;
  /** House rules cannot lower it. */
  readonly fixed: boolean;
}

/**
 * `fatal` is an error after which part of the input is left out. Going on would plan to delete what that part
 * describes, so house rules cannot lower it.
 */
type Entry = readonly [severity: Severity | 'fatal', summary: string];

export function catalogue<Id extends string>(entries: Record<Id, Entry>): Readonly<Record<Id, Code>> {
  const codes = Object.entries<Entry>(entries).map(([id, [severity, summary]]) => [
    id,
    { id, summary, severity: severity === 'fatal' ? 'error' : severity, fixed: severity === 'fatal' },
  ]);
  return Object.fromEntries(codes) as Record<Id, Code>;
}

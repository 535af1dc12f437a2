import { groupBy } from '../../support/collections';
import type { Change } from '../changes';
import type { Verdict } from '../verdict';

/** Lines for the reader to copy. They are never shortened. */
export interface Snippet {
  readonly lead: string;
  readonly language: 'sh' | 'yaml';
  readonly lines: readonly string[];
}

export function waiverSnippet({ waivers }: Verdict): Snippet | undefined {
  if (waivers.length === 0) return undefined;
  const flags = waivers.map((waiver) => `--waive ${waiver.includes('*') ? `'${waiver}'` : waiver}`);
  const caution = waivers.some((waiver) => /^[\w-]+:\*$/.test(waiver))
    ? 'A lone * waives every change with that risk, so use it for this run only. '
    : '';
  const lead = `${caution}If all of this is intended, the gate passes with:`;
  return { lead, language: 'sh', lines: [flags.join(' ')] };
}

const moveAdvice = /: movedFrom: (\{.*\})$/;

/** The remark of a stack that loses resources, without the lines that `moveSnippets` shows. */
export const withoutMoveLines = ({ kind }: Pick<Change, 'kind'>, reason: string): string =>
  kind === 'stack' ? reason.replace(moveAdvice, ': the movedFrom lines of this report') : reason;

/** One for each environment, since a mapping can have the key `movedFrom` only once. */
export function moveSnippets({ changes }: Verdict): Snippet[] {
  const stacks = changes.filter(({ kind }) => kind === 'stack');
  return [...groupBy(stacks, ({ environment }) => environment)].flatMap(([environment, own]): Snippet[] => {
    const moves = own
      .flatMap(({ findings }) => findings.flatMap(({ reason }) => moveAdvice.exec(reason)?.[1] ?? []))
      .flatMap((json) => Object.entries(JSON.parse(json) as Record<string, string[]>));
    if (moves.length === 0) return [];
    const place = environment === undefined ? '' : `the environment ${environment} in `;
    const lines = moves.flatMap(([stack, addresses]) => [
      `  ${stack}:`,
      ...addresses.map((address) => `    - ${JSON.stringify(address)}`),
    ]);
    const lead = `To move resources between stacks with nothing deleted, add this to ${place}asyncapi-tf.yaml:`;
    return [{ lead, language: 'yaml', lines: ['movedFrom:', ...lines] }];
  });
}

import { printable } from '../src/diagnostics/print';
import { importSources, type Imported } from '../src/import';
import { groupBy } from '../src/support/collections';
import { counted, listed } from '../src/support/text';
import { UsageError } from './exit';
import type { Invocation } from './invocation';
import { finish, showProgress } from './terminal';

function section(title: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : ['', `${title}:`, ...lines.map((line) => `  ${printable(line)}`)];
}

function summary({ written, items, unexpressed, disagreements, removed }: Imported): string {
  const counts = Array.from(
    groupBy(items, ({ noun }) => noun),
    ([noun, all]) => counted(all.length, noun),
  );
  return [
    ...(items.length > 0 ? [`Imported ${listed(counts, 'and')}.`] : []),
    ...written.map((name) => `Wrote ${printable(name)}`),
    ...section(
      'Not expressed',
      unexpressed.map(({ subject, reason }) => `${subject}: ${reason}`),
    ),
    ...section(
      'Where the documents disagree with what runs',
      disagreements.map(({ subject, difference }) => `${subject}: ${difference}`),
    ),
    ...removed.flatMap(({ state, terraform }) => ['', `# For ${printable(state)}:`, terraform]),
  ]
    .join('\n')
    .trim();
}

/** An account can take minutes to read, so a log gets the steps too, though at most one a second. */
function progressPrinter(): (step: string) => void {
  if (process.stderr.isTTY) return showProgress;
  let last = -Infinity;
  return (step) => {
    if (Date.now() - last < 1000) return;
    last = Date.now();
    process.stderr.write(`${printable(step)}...\n`);
  };
}

export async function run(invocation: Invocation): Promise<number> {
  const isOverlaying = invocation.all('documents').length > 0;
  for (const name of isOverlaying ? ['split-by-tag', 'split-by-prefix'] : ['var'])
    if (invocation.text(name) !== undefined)
      throw new UsageError(`--${name} has no effect ${isOverlaying ? 'with' : 'without'} --documents.`);
  const { imported, diagnostics } = await importSources({
    workingDirectory: process.cwd(),
    sources: [...invocation.operands, ...invocation.documents],
    out: invocation.text('out') as string,
    only: invocation.all('only'),
    exclude: invocation.all('exclude'),
    splitByTag: invocation.text('split-by-tag'),
    splitByPrefix: invocation.text('split-by-prefix'),
    vhost: invocation.text('vhost'),
    documents: invocation.all('documents'),
    variables: Object.fromEntries(invocation.pairs('var')),
    isStrict: invocation.flag('strict'),
    progress: progressPrinter(),
  });
  const { written = [], items = [], unexpressed = [], disagreements = [], removed = [] } = imported ?? {};
  const json = {
    written,
    imported: items.map(({ draft, id, noun, name }) => ({ platform: draft.platform, id, noun, name })),
    unexpressed,
    disagreements,
    removed,
  };
  return finish(invocation, { diagnostics, json, text: imported && summary(imported) });
}

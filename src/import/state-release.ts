import { groupBy, sortedBy } from '../support/collections';
import { counted, listed, shortHash } from '../support/text';
import type { StateRow } from './state';

const instanceKeys = /\[(?:\d+|"(?:[^"\\]|\\.)*")\]/g;

/** The address of the block in the configuration. `removed` takes no other. */
const blockOf = ({ address }: StateRow): string => address.replace(instanceKeys, '');

const outerModuleOf = (row: StateRow): string => /^module\.[^.]+/.exec(blockOf(row))?.[0] ?? '';

const removed = (address: string): string =>
  `removed {\n  from = ${address}\n\n  lifecycle {\n    destroy = false\n  }\n}`;

/** One instance cannot be removed, but it can be moved to an address of its own, which can. */
function movedAndRemoved({ address, type }: StateRow): string {
  const aside = `${type}.released_${shortHash(address)}`;
  return `moved {\n  from = ${address}\n  to   = ${aside}\n}\n\n${removed(aside)}`;
}

function blocksFor(block: string, adopted: readonly StateRow[], total: number): string {
  if (adopted.length === total) return removed(block);
  const advice = [
    `# Keep ${block}: only ${adopted.length} of its ${total} instances ${adopted.length === 1 ? 'is' : 'are'} adopted.`,
    '# Take those below out of its for_each or count, or out of that of its module.',
    ...(adopted.some(({ address }) => /\[\d+\]/.test(address))
      ? ['# If that renumbers the others, change count to for_each first, with a moved block for each that stays.']
      : []),
  ];
  return `${advice.join('\n')}\n${adopted.map(movedAndRemoved).join('\n\n')}`;
}

/**
 * The Terraform that makes the old configuration forget the adopted resources, and destroy none. `adopted` holds
 * addresses of `rows`. Nothing if it holds none.
 */
export function removedBlocks(rows: readonly StateRow[], adopted: ReadonlySet<string>): string | undefined {
  const isAdopted = ({ address }: StateRow): boolean => adopted.has(address);
  const blocks = sortedBy(groupBy(rows, blockOf), ([block]) => block)
    .filter(([, instances]) => instances.some(isAdopted))
    .map(([block, instances]) => blocksFor(block, instances.filter(isAdopted), instances.length));
  if (blocks.length === 0) return undefined;
  const sharedModules = [...groupBy(rows, outerModuleOf)].flatMap(([module, all]) => {
    const staying = all.filter((row) => !isAdopted(row));
    if (module === '' || staying.length === 0 || staying.length === all.length) return [];
    const names = listed([...new Set(staying.map(blockOf))], 'and');
    return `# Deleting ${module} would destroy ${counted(staying.length, 'resource')} not adopted: ${names}.`;
  });
  const heading = [
    '# Put this in the root module of the old configuration, and delete the resource blocks that it names.',
    '# It needs Terraform 1.7. Apply it only if the plan destroys nothing.',
    ...sharedModules,
  ];
  return `${[heading.join('\n'), ...blocks].join('\n\n')}\n`;
}

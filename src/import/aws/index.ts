import type { Draft } from '../draft';
import { UnusableSource, type ReadContext, type Source, type SourceReader } from '../source';
import type { StateRow } from '../state';
import { inventoryOfAccount } from './account';
import { withClients } from './clients';
import { draftAws } from './draft';
import { inventoryOfState } from './state';

export const awsFromState = (rows: readonly StateRow[], { selects, documented }: ReadContext): Draft =>
  draftAws(inventoryOfState(rows, selects), documented);

export const awsAccountReader: SourceReader = {
  description: '"aws" or "aws:REGION" for the account of your AWS credentials',
  recognises: ({ word, text }) => text === undefined && /^aws(:|$)/.test(word),
  async read(sources, context) {
    const [source, another] = sources as [Source, Source?];
    if (another)
      throw new UnusableSource(another, 'One import reads one AWS region.', 'Import each into a folder of its own.');
    const region = source.word.slice('aws:'.length);
    if (region !== '' && !/^[a-z]{2,4}(-[a-z]+)+-\d+$/.test(region))
      throw new UnusableSource(source, 'This names no AWS region.', 'Write, for instance, aws:eu-west-1.');
    const inventory = await withClients(source, region, (clients) => inventoryOfAccount(clients, context));
    return [draftAws(inventory, context.documented)];
  },
};

import { importCodes } from '../../diagnostics/import-codes';
import { defaultVhost } from '../../platforms/rabbitmq/names';
import type { JsonObject } from '../../support/json';
import { quote } from '../../support/text';
import { UnusableSource, type ReadContext, type Source, type SourceReader } from '../source';
import { InvalidDefinition, isDefinitions, readDefinitions } from './definitions';
import { draftOf } from './draft';
import type { Inventory, Policy } from './inventory';
import { readBroker } from './management';
import { named } from './subjects';

function inventoryOf(source: Source, json: JsonObject, { report, vhost }: ReadContext): Inventory {
  const onAssumed = (): void => {
    const message = `The file does not say in which virtual host everything is, so ${quote(defaultVhost)} is taken.`;
    report(importCodes['assumed-vhost'], source.at, message, 'Name it with --vhost.');
  };
  try {
    return readDefinitions(json, { only: vhost, onAssumed });
  } catch (error) {
    throw error instanceof InvalidDefinition ? new UnusableSource(source, error.message, 'Correct the entry.') : error;
  }
}

async function readOne(source: Source, context: ReadContext): Promise<Inventory> {
  if (isDefinitions(source.json)) {
    context.progress(`Reading ${source.at.file.name}`);
    return inventoryOf(source, source.json, context);
  }
  const endpoint = source.word === 'rabbitmq' ? process.env.RABBITMQ_ENDPOINT : source.word;
  if (!endpoint) throw new UnusableSource(source, 'RABBITMQ_ENDPOINT is not set.', 'Set it, or write the URL.');
  const { definitions, unexpressed } = await readBroker(source, endpoint, context);
  const inventory = inventoryOf(source, definitions, context);
  return { ...inventory, unexpressed: [...unexpressed, ...inventory.unexpressed] };
}

/** Several files are parts of one broker, as they are in the folder that a broker loads at its start. */
export const rabbitmqReader: SourceReader = {
  description: 'a RabbitMQ definitions file, the URL of its management API',
  recognises: ({ word, text, json }) =>
    isDefinitions(json) || (text === undefined && /^(rabbitmq$|(https?|amqps?):\/\/)/i.test(word)),
  async read(sources, context) {
    const parts: Inventory[] = [];
    for (const source of sources) parts.push(await readOne(source, context));
    // Documents make these themselves, and two resources would fight over one policy.
    const isDocuments = ({ name }: Policy): boolean =>
      context.documented !== undefined && /^asyncapi(\.\w+)?-/.test(name);
    const policies = parts.flatMap((part) => part.policies);
    const reason = 'Its name shows that asyncapi-tf made it, so the settings in the documents decide what it holds.';
    return [
      draftOf({
        vhosts: parts.flatMap(({ vhosts }) => vhosts),
        exchanges: parts.flatMap(({ exchanges }) => exchanges),
        queues: parts.flatMap(({ queues }) => queues),
        bindings: parts.flatMap(({ bindings }) => bindings),
        policies: policies.filter((policy) => !isDocuments(policy)),
        unexpressed: [
          ...parts.flatMap(({ unexpressed }) => unexpressed),
          ...policies.filter(isDocuments).map((policy) => ({ subject: named('policy', policy), reason })),
        ],
      }),
    ];
  },
};

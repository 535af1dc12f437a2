import type { JsonObject } from '../support/json';
import { awsFromState } from './aws';
import type { Draft } from './draft';
import { googleFromState } from './google/state';
import { kafkaFromState } from './kafka/state';
import { fromState as rabbitmqFromState } from './rabbitmq/state';
import { UnusableSource, type ReadContext, type SourceReader } from './source';
import { isTerraformJson, readState, type StateRow } from './state';

type FromState = (rows: readonly StateRow[], context: ReadContext) => Draft | readonly Draft[] | undefined;

const platforms: readonly FromState[] = [
  // One line for each.
  awsFromState,
  rabbitmqFromState,
  googleFromState,
  kafkaFromState,
];

export const stateReader: SourceReader = {
  description: 'the output of "terraform show -json"',
  recognises: ({ json }) => isTerraformJson(json),
  read: (sources, context) =>
    sources.flatMap((source) => {
      const reading = readState(source.json as JsonObject);
      if (!reading.rows) throw new UnusableSource(source, reading.problem, reading.hint);
      const state = { name: source.at.file.name, rows: reading.rows };
      return platforms
        .flatMap((fromState) => fromState(state.rows, context) ?? [])
        .map((draft) => ({ ...draft, state }));
    }),
};

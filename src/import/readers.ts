import { awsAccountReader } from './aws';
import { gcloudReader } from './google/gcloud';
import { kafkaTopicsReader } from './kafka/describe';
import { rabbitmqReader } from './rabbitmq';
import type { SourceReader } from './source';
import { stateReader } from './state-source';

/** The first that recognises a source reads it. */
export const readers: readonly SourceReader[] = [
  // One line for each.
  rabbitmqReader,
  awsAccountReader,
  stateReader,
  gcloudReader,
  kafkaTopicsReader,
];

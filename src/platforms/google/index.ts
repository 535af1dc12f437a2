import type { Platform } from '../../model/platform';
import { channelBinding, messageBinding, operationBinding, pubsubSubscription, pubsubTopic } from './bindings';
import { buildGoogle } from './build';
import { googleCodes } from './codes';
import { googleRisks } from './risks';
import { googleServiceAccount, googleSetting } from './settings';

export const google: Platform = {
  name: 'google',
  protocols: [
    {
      key: 'googlepubsub',
      spellings: ['gcloud-pubsub', 'gcp-pubsub', 'google-pubsub', 'google-cloud-pubsub', 'pubsub'],
      bindings: { channel: channelBinding, operation: operationBinding, message: messageBinding },
    },
  ],
  settings: {
    environment: [googleSetting],
    application: [googleServiceAccount],
    tunables: [pubsubTopic, pubsubSubscription],
  },
  codes: googleCodes,
  risks: googleRisks,
  read: () => undefined,
  model: () => undefined,
  resources: () => undefined,
  build: buildGoogle,
};

import type { Platform } from '../../topology/platform';
import { channelBinding, messageBinding, operationBinding, pubsubSubscription, pubsubTopic } from './bindings';
import { buildGoogle } from './build';
import { googleCodes } from './codes';
import { googleFacts } from './facts';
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
  facts: googleFacts,
  build: buildGoogle,
};

import { definePlatform } from '../../model/platform';
import { grantAccess } from './access';
import { channelBinding, messageBinding, operationBinding, pubsubSubscription, pubsubTopic } from './bindings';
import { checkModel } from './checks';
import { googleCodes } from './codes';
import { buildModel } from './model';
import { readDeclarations } from './read';
import { addResources } from './resources';
import { googleRisks } from './risks';
import { googleProject, googleServiceAccount, googleSetting, notificationChannels, pubsubRetry } from './settings';

export const google = definePlatform({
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
    application: [googleServiceAccount, googleProject],
    tunables: [pubsubTopic, pubsubSubscription],
    profileParts: [pubsubRetry],
    alerts: [notificationChannels],
  },
  codes: googleCodes,
  risks: googleRisks,
  read: readDeclarations,
  model: buildModel,
  check: checkModel,
  resources: addResources,
  access: grantAccess,
});

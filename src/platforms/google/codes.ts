import { catalogue } from '../../diagnostics/catalogue';

export const googleCodes = catalogue({
  'pubsub-project-replaced': [
    'warning',
    'A path in a document names another project than `google.project`, in which the resource is created.',
  ],
  'pubsub-invalid-label': ['error', 'A label has a key or value that Google Cloud refuses, or there are more than 63.'],
  'pubsub-tag-respelt': ['note', 'One of the `tags` of the configuration is not a legal label, so it was respelt.'],
  'pubsub-invalid-filter': ['fatal', "A subscription's filter breaks the filter syntax, or is longer than 256 bytes."],
  'pubsub-empty-filter': ['warning', "A subscription's filter contradicts itself, so every message is dropped."],
  'pubsub-invalid-subscription': ['error', 'Settings of a subscription do not go together.'],
  'pubsub-insecure-push': ['warning', 'A push endpoint is not HTTPS, which only the emulator delivers to.'],
  'pubsub-invalid-schema': [
    'fatal',
    'A schema is valid Avro or Protobuf, but has imports or several top-level types, or is larger than 300 KB.',
  ],
  'pubsub-schema-mismatch': [
    'error',
    'A topic has one schema, and its messages do not agree on it. It is only a warning when dead letters may not fit the schema of their topic.',
  ],
  'pubsub-unenforceable-schema': [
    'warning',
    'A topic asks for a schema, and its payload is JSON Schema or another format that Pub/Sub cannot enforce.',
  ],
  'pubsub-revision-unknown': [
    'warning',
    'A topic names revisions of a schema that is created here, and a new schema has none of them.',
  ],
  'pubsub-grant-needed': [
    'note',
    'A role is needed on a key, a Cloud Run service or something in another project, or by the service agent under `grantServiceAgent: false`, and is not granted here. It is also given when a project must be added to a metrics scope.',
  ],
  'pubsub-adopted-subscription': [
    'note',
    'While `adopt` names a subscription, it keeps its topic, filter and ordering, and every setting that nobody gives.',
  ],
  'pubsub-renamed-subscription': [
    'note',
    'While `formerly` names a subscription, it and its successor both get every message.',
  ],
  'pubsub-invented-subscription': ['note', 'No document names the subscription that an application must pull from.'],
  'pubsub-assumed-encoding': ['note', 'Nothing says how messages are encoded, so the topic takes only binary ones.'],
  'pubsub-unsettled-project': [
    'fatal',
    'Only a reference says which project one of your resources is in. A wrong guess would replace what is deployed, so you must say it.',
  ],
  'pubsub-emulator-limit': ['note', 'The emulator lacks something that the documents ask for.'],
});

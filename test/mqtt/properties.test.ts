import fc from 'fast-check';
import { testProperties } from '../support/properties';
import { onIot, onMosquitto, withMessage } from './support';

const published = fc.dictionary(
  fc.constantFrom('rooms/{room}/heat', 'rooms/{id}/heat', 'rooms/1/heat', 'devices/dev-{id}', '{env}/jobs'),
  fc.constantFrom<object>(
    { send: true },
    { receive: true },
    { send: { mqtt: { retain: true } }, receive: true },
    { send: true, ...withMessage({ responseTopic: 'replies/{id}' }) },
    { receive: true, ...withMessage({ responseTopic: { type: 'string', pattern: '^replies/[a-z]+$' } }) },
  ),
  { minKeys: 1, maxKeys: 3 },
);
const subscribed = fc.subarray(['rooms/#', 'rooms/+/heat', '$share/workers/jobs']);
const connection = fc.constantFrom<object>(
  {},
  { clientId: 'shared' },
  { cleanSession: false },
  { lastWill: { topic: 'status/{id}', retain: true } },
  { clientId: '{id}', 'x-infra': { clientParameter: 'id' } },
);

const application = (title: string) =>
  fc
    .tuple(fc.constantFrom(onIot, onMosquitto), published, subscribed, connection)
    .map(([on, channels, filters, mqtt]) =>
      on({ ...channels, ...Object.fromEntries(filters.map((filter) => [filter, { receive: true }])) }, mqtt, title),
    );

const identity = fc.record(
  {
    mosquittoUsers: fc.subarray(['shared', 'meter-1']),
    iotPrincipals: fc.constant(['arn:aws:iot:eu-west-1:123456789012:thinggroup/meters']),
    awsRole: fc.constant('shared'),
  },
  { requiredKeys: [] },
);

const systems = fc.record({
  documents: fc
    .shuffledSubarray(['A', 'B', 'C'], { minLength: 3 })
    .chain((titles) => fc.tuple(...titles.map(application))),
  settings: fc.record({
    applications: fc.record({ a: identity, b: identity, c: identity }),
    mqtt: fc.constantFrom({}, { target: 'mosquitto' }, { target: 'aws-iot' }),
    variables: fc.constantFrom({}, { env: 'prod' }),
  }),
});

// Mosquitto has one ACL file and one configuration for all its clients, so references are part of both.
testProperties(systems, { teams: systems, wiredByOthers: ['local_file'], runs: 30 });

import fc from 'fast-check';
import { testProperties } from '../support/properties';
import { account, avro, pubsub, record, subscription, topic } from './support';

const titles = ['mid', 'alpha', 'zulu'];
const topics = ['one', 'two', 'three'];
const maybe = <T>(...values: T[]) => fc.option(fc.constantFrom(...values), { nil: undefined, freq: 2 });

/** Each setting has one value, so that documents which meet on a name seldom conflict. */
function channel(title: string, name: string, mayConfigure: boolean, isTeam: boolean) {
  const configuring = <T>(value: T) => (mayConfigure ? maybe(value) : fc.constant(undefined));
  const later = topics.slice(topics.indexOf(name) + 1);
  // A team's run leaves out what others imply for its resources, so teams state those settings themselves.
  const infra = fc.record({
    name: isTeam ? maybe(`${title}-own-${name}`) : maybe(`shared-${name}`, name),
    ackDeadline: maybe('20s'),
    ordered: isTeam ? fc.boolean() : maybe(true),
    deadLetter: isTeam
      ? fc.constantFrom(false, true, { topic: 'failed' })
      : maybe<unknown>({ topic: later[0] ?? 'failed' }),
    labels: maybe({ tier: 'gold' }),
    push: maybe({ endpoint: 'https://shop.example/push?token=dummy', oidc: { serviceAccount: account('push') } }),
  });
  return fc
    .record({
      send: maybe(true as const),
      receive: fc.option(infra, { nil: undefined, freq: 4 }),
      owned: isTeam ? fc.constant(mayConfigure) : maybe(true, false),
      retention: configuring('1d'),
      regions: isTeam ? fc.constant(undefined) : maybe({ allowedPersistenceRegions: ['us-east1'] }),
      schemaSettings: configuring({ name: 'order' }),
      schema: configuring({ name: 'order' }),
      orderingKey: maybe('id'),
    })
    .map(({ send, receive, owned, retention, regions, schemaSettings, schema, orderingKey }) => ({
      send,
      receive: receive && subscription(receive),
      messages: { order: { ...avro(record('Order')), ...topic({ schema, orderingKey }) } },
      ...topic({
        messageRetentionDuration: retention,
        messageStoragePolicy: regions,
        schemaSettings,
        'x-infra': { owned },
      }),
    }));
}

function systems(isTeam: boolean) {
  const documents = titles.map((title, team) => {
    const channels = topics.map(
      (name, index) => [name, channel(title, name, !isTeam || index === team, isTeam)] as const,
    );
    return fc
      .record(Object.fromEntries(channels), { requiredKeys: [topics[team]!] })
      .map((all) => pubsub(title, all as any));
  });
  const runner = fc.record({ googleServiceAccount: fc.constantFrom(account('shared'), account('other')) });
  const settings = fc.record({
    google: maybe({ project: 'shop-prod' }),
    profile: maybe('production'),
    applications: fc.record(Object.fromEntries(titles.map((title) => [title, runner]))),
    defaults: maybe({ pubsubSubscription: { deadLetter: true, messageRetentionDuration: '2d' } }),
  });
  // Going through JSON drops the keys that have no value.
  return fc.record({ documents: fc.tuple(...documents), settings }).map((system) => JSON.parse(JSON.stringify(system)));
}

testProperties(systems(false), { teams: systems(true) });

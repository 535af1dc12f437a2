import fc from 'fast-check';
import { document } from '../support';
import { testProperties } from '../support/properties';

const addresses = ['/books/{id}', '/books/{book-id}', '/books/1', '/books/{+rest}', 'urn:shop:{env}', '*'];
const channels = fc.dictionary(
  fc.constantFrom(...addresses),
  fc.constantFrom<object>({ send: true }, { receive: true }, { send: true, receive: true }, {}),
  { minKeys: 1, maxKeys: 4 },
);
const server = fc.constantFrom({}, {}, { 'x-infra': { anonymous: true } }, { security: [{}] });

const application = (title: string) =>
  fc.tuple(channels, server).map(([sketches, more]) =>
    document(
      title,
      // Nothing can be published to `*`.
      { ...sketches, ...('*' in sketches && { '*': { receive: true } }) },
      { servers: { hub: { host: 'hub.example.com', protocol: 'mercure', ...more } } },
    ),
  );

const systemsWith = (mercure: fc.Arbitrary<object>) =>
  fc.record({
    documents: fc
      .shuffledSubarray(['A', 'B', 'C'], { minLength: 2 })
      .chain((titles) => fc.tuple(...titles.map(application))),
    settings: fc.record({ mercure, variables: fc.constantFrom({}, { env: 'prod' }) }),
  });

testProperties(systemsWith(fc.constantFrom({}, {}, { install: true }, { anonymous: false }, { storage: 'none' })), {
  // Without these two settings, the provisioned documents decide whether there is a hub and whether it is open.
  teams: systemsWith(fc.record({ install: fc.boolean(), anonymous: fc.boolean() })),
  runs: 25,
});

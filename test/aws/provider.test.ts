import { awsServices } from '../../src/platforms/aws-common/settings';
import { check, document, synthesize } from '../support';
import { account, producer } from './support';

const providerFor = (aws: object) => synthesize(producer(), { settings: { aws } }).stack.provider.aws[0];
const onServers = (...hosts: string[]) =>
  document(
    'Orders',
    { orders: { send: true } },
    { servers: Object.fromEntries(hosts.map((host, index) => [`s${index}`, { host, protocol: 'sns' }])) },
  );

test("a bare document leaves everything to the provider's environment", () => {
  expect(synthesize(producer()).stack.provider).toEqual({ aws: [{}] });
});

test('region, account, role and single endpoints', () => {
  const assumeRole = `arn:aws:iam::${account}:role/deploy`;
  expect(
    providerFor({
      region: 'eu-west-1',
      accountId: account,
      profile: 'shop',
      assumeRole,
      externalId: 'x',
      endpoints: { sns: 'http://127.0.0.1:1' },
    }),
  ).toEqual({
    region: 'eu-west-1',
    profile: 'shop',
    allowed_account_ids: [account],
    assume_role: [{ role_arn: assumeRole, external_id: 'x' }],
    endpoints: [{ sns: 'http://127.0.0.1:1' }],
  });
});

test('an emulator gets every service, dummy credentials and no metadata look-up', () => {
  const url = 'http://127.0.0.1:4566';
  expect(providerFor({ emulator: url, profile: 'real' })).toEqual({
    region: 'us-east-1',
    access_key: 'emulator',
    secret_key: 'emulator',
    skip_metadata_api_check: 'true',
    endpoints: [Object.fromEntries(awsServices.map((service) => [service, url]))],
  });
});

test('a configured version replaces the range', () => {
  expect(
    synthesize(producer(), { settings: { aws: { providerVersion: '6.25.0' } } }).stack.terraform.required_providers.aws
      .version,
  ).toBe('6.25.0');
});

test("the region is the servers' where they agree, and no host of a document becomes an endpoint", () => {
  expect(synthesize(onServers('sns.eu-west-1.amazonaws.com', 'http://localhost:4566')).stack.provider.aws).toEqual([
    { region: 'eu-west-1' },
  ]);
  const servers = { partner: { host: 'a.execute-api.us-east-1.amazonaws.com', protocol: 'https' } };
  expect(synthesize({ ...producer(), servers }).stack.provider.aws).toEqual([{}]);
  const twoRegions = onServers('sns.eu-west-1.amazonaws.com', 'sns.us-east-1.amazonaws.com');
  expect(check(twoRegions).codes).toEqual(['warning ambiguous-region']);
  expect(synthesize(twoRegions, { settings: { servers: ['s1'] } }).stack.provider.aws).toEqual([
    { region: 'us-east-1' },
  ]);
});

import { awsServices } from '../../src/platforms/aws-common/settings';
import { admitsFrom } from '../../src/terraform/versions';
import { check, document, synthesize } from '../support';
import { account, consumerOf, only, producer, queueWith, throughQueue, topicWith } from './support';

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
    access_key: 'test',
    secret_key: 'test',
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

describe('providers 5 and 6', () => {
  const toFunction = consumerOf('lambda', { arn: `arn:aws:lambda:us-east-1:${account}:function:mail` });
  const large = queueWith({ 'x-infra': { maxMessageSize: 500_000 } });

  test.each([
    ['a topic', producer(), {}, '>= 5.100.0, < 7.0.0'],
    ['a function in the same region', toFunction, { region: 'us-east-1' }, '>= 5.100.0, < 7.0.0'],
    ['a function in another region', toFunction, { region: 'eu-west-1' }, '>= 6.0.0, < 7.0.0'],
    ['large messages', large, {}, '>= 6.8.0, < 7.0.0'],
  ])('%s', (_, input, aws, range) => {
    expect(synthesize(input, { settings: { aws } }).stack.terraform.required_providers.aws.version).toBe(range);
  });

  test('those who stay on 5 reach another region through an alias', () => {
    const aws = { region: 'eu-west-1', providerVersion: '~> 5.100' };
    const { stack, resource } = synthesize(toFunction, { settings: { aws } });
    const { provider, region } = only(resource.aws_lambda_permission);
    expect([provider, region]).toEqual(['aws.us-east-1', undefined]);
    expect(stack.provider.aws).toEqual([{ region: 'eu-west-1' }, { alias: 'us-east-1', region: 'us-east-1' }]);
  });

  test('a constraint that excludes what the stack needs is reported', () => {
    const codesWith = (input: any, providerVersion: string) =>
      check(input, { settings: { aws: { providerVersion } } }).codes;
    expect(codesWith(large, '~> 6.7.0')).toEqual(['error provider-version']);
    expect(codesWith(producer(), '5.99.0')).toEqual(['warning provider-version']);
  });

  test.each([
    ['~> 6.0', true],
    ['~> 6', true],
    ['~> 6.7.1', false],
    ['~> 5.100', false],
    ['>= 5, < 6.8', false],
    ['>= 5, <= 6.8', true],
    ['> 6.8.0, < 6.9', true],
    ['!= 6.8.0', true],
    ['= 6.8.0, != 6.8.0', false],
    ['6.25.0', true],
  ])('%s admits 6.8 or later: %s', (constraint, expected) => {
    expect(admitsFrom(constraint, '6.8.0')).toBe(expected);
  });
});

test('no stack looks up what another one creates', () => {
  const { stacks } = synthesize(topicWith(throughQueue()), { settings: { stackPer: 'application' } });
  expect(Object.values(stacks).map(({ data = {} }) => Object.keys(data))).toEqual([
    [],
    ['aws_caller_identity', 'aws_partition', 'aws_region'],
  ]);
});

test('two environments may not come to one queue', () => {
  const codesWith = (staging: object) =>
    check(queueWith({}), {
      settings: { aws: { region: 'eu-west-1', accountId: account }, environments: { staging, prod: {} } },
    }).codes;
  expect(codesWith({})).toEqual(['error shared-resource']);
  expect([codesWith({ namePrefix: 's-' }), codesWith({ aws: { region: 'eu-west-2' } })]).toEqual([[], []]);
});

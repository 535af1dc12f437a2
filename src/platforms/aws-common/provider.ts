import type { ResourceContext } from '../../model/resource-context';
import { logicalName, type Provider, type ResourceSpec } from '../../terraform/resource';
import { block, concat, type Text } from '../../terraform/values';
import { admitsFrom } from '../../terraform/versions';
import { accountOf, inOtherAccount, locationFor, placedApplications, type AwsLocation } from './accounts';
import { partitionOf } from './arn';
import { awsAccount, awsSetting, byService } from './settings';

export { locationOf, type AwsLocation } from './accounts';

type Credentials = Readonly<Partial<Record<'assumeRole' | 'externalId' | 'profile', string>>>;

/** An application's own. In the environment's account, it has the environment's unless it names a role or profile. */
function credentialsFor({ environment }: ResourceContext, location: AwsLocation): Credentials {
  const common = environment.get(awsSetting);
  const own =
    location.application === undefined ? undefined : environment.forApplication(location.application, awsAccount);
  const isOwn =
    (own?.assumeRole ?? own?.profile) !== undefined || inOtherAccount(location, { account: accountOf(common) });
  return (isOwn ? { profile: common?.profile, ...own } : common) ?? {};
}

/** The provider for a location, or with its credentials for another region. Aliases are in users' state. */
function providerIn(context: ResourceContext, location: AwsLocation, region = location.region): Provider {
  const { emulator, endpoints, providerVersion, accountId } = context.environment.get(awsSetting) ?? {};
  const { assumeRole, externalId, profile } = credentialsFor(context, location);
  const { account, application } = location;
  const allowed = application === undefined ? accountId : account;
  const urls = byService((service) => endpoints?.[service] ?? emulator);
  const words = [
    ...(application === undefined ? [] : ['app', application]),
    ...(region && region !== location.region ? [region] : []),
  ];
  // Emulators take a key of 12 digits for the account, and `test` for the root user of their default account.
  const key = assumeRole === undefined && account !== undefined && Number(account) !== 0 ? account : 'test';
  return context.provider({
    name: 'aws',
    source: 'hashicorp/aws',
    minimumVersion: '5.100.0',
    newestMajor: 6,
    version: providerVersion,
    alias: words.length > 0 ? logicalName(words) : undefined,
    keptIn: placedApplications(context).length > 0 ? 'aws' : undefined,
    location: account && region && `the account ${account} in ${region}${emulator ? ` of ${emulator}` : ''}`,
    args: {
      region,
      allowed_account_ids: allowed === undefined ? undefined : [allowed],
      assume_role: assumeRole === undefined ? undefined : [block({ role_arn: assumeRole, external_id: externalId })],
      endpoints: Object.values(urls).some(Boolean) ? [block(urls)] : undefined,
      // Credentials are still validated, against the emulator: without that call the provider knows no account id.
      ...(emulator ? { access_key: key, secret_key: 'test', skip_metadata_api_check: 'true' } : { profile }),
    },
  });
}

const configuredLocations = (context: ResourceContext, home: AwsLocation): AwsLocation[] => [
  home,
  ...placedApplications(context).map((name) => locationFor(context, home, name)),
];

/** Configures a provider for each account in each region that the configuration names. */
export function useAws(context: ResourceContext, home: AwsLocation): void {
  const locations = configuredLocations(context, home);
  for (const location of locations) for (const { region } of locations) providerIn(context, location, region);
}

/** The location that `useAws` was given. */
export const homeOf = (context: ResourceContext): AwsLocation => ({
  region: context.configuredProvider('aws')?.args.region as string | undefined,
  account: accountOf(context.environment.get(awsSetting)),
});

/** The provider that a resource at this location must name, if that is not the default one. */
export const providerFor = (context: ResourceContext, location: AwsLocation): Provider | undefined =>
  location.application === undefined ? undefined : providerIn(context, location);

/** What puts a resource into an account and region. */
export interface Placing extends Pick<ResourceSpec, 'provider' | 'minimumProviderVersion'> {
  /** The resource's own argument. */
  readonly region?: string;
}

/**
 * Puts a resource into a region that may not be its location's. Terraform cannot destroy a resource whose alias has
 * gone with it, so a region that only a document names gets an alias only for those who stay on provider 5.
 */
export function inRegion(context: ResourceContext, region: string | undefined, location = homeOf(context)): Placing {
  const provider = providerFor(context, location);
  if (region === undefined || region === location.region) return { provider };
  const { providerVersion } = context.environment.get(awsSetting) ?? {};
  const isConfigured = configuredLocations(context, homeOf(context)).some((each) => each.region === region);
  if (isConfigured || (providerVersion !== undefined && !admitsFrom(providerVersion, '6.0.0')))
    return { provider: providerIn(context, location, region) };
  return { provider, region, minimumProviderVersion: '6.0.0' };
}

/**
 * Where Terraform applies, as it finds out itself. Among several accounts it is written out, so that no stack needs the
 * credentials of an account in which it creates nothing.
 */
export function currentAccount(
  context: ResourceContext,
  { region, account }: AwsLocation = homeOf(context),
): Record<'partition' | 'domain' | 'region' | 'account', Text> {
  if (region && account && placedApplications(context).length > 0) {
    const partition = partitionOf(region);
    return { partition, domain: partition === 'aws-cn' ? 'amazonaws.com.cn' : 'amazonaws.com', region, account };
  }
  const partition = context.data('aws_partition', ['asyncapi'], {});
  return {
    partition: partition.attribute('partition'),
    domain: partition.attribute('dns_suffix'),
    // Provider 6 prefers `region`, which 5 lacks.
    region: context.data('aws_region', ['asyncapi'], {}).attribute('name'),
    account: context.data('aws_caller_identity', ['asyncapi'], {}).attribute('account_id'),
  };
}

/** The ARN of something in an account and region where Terraform applies. Default: the environment's. */
export function localArn(context: ResourceContext, service: string, resource: Text, location?: AwsLocation): Text {
  const { partition, region, account } = currentAccount(context, location);
  return concat('arn:', partition, `:${service}:`, region, ':', account, ':', resource);
}

/** The URL that SQS gives a queue there. Nothing behind an endpoint of the user's own, which may answer with any host. */
export function localQueueUrl(context: ResourceContext, name: string, location: AwsLocation): Text | undefined {
  const { emulator, endpoints } = context.environment.get(awsSetting) ?? {};
  if (endpoints?.sqs !== undefined) return undefined;
  const { region, domain, account } = currentAccount(context, location);
  return concat(emulator?.replace(/\/+$/, '') ?? concat('https://sqs.', region, '.', domain), '/', account, `/${name}`);
}

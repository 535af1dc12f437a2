import type { Server } from '../../documents/model';
import type { ModelContext } from '../../model/context';
import type { ResourceContext } from '../../model/resource-context';
import { groupBy } from '../../support/collections';
import { listed } from '../../support/text';
import type { Provider, ResourceSpec } from '../../terraform/resource';
import { block, concat, type Text } from '../../terraform/values';
import { admitsFrom } from '../../terraform/versions';
import { awsCommonCodes } from './codes';
import { awsSetting, byService } from './settings';

/** An account and a region, as far as they are known before Terraform runs. An `Arn` is one too. */
export interface AwsLocation {
  readonly region?: string;
  readonly account?: string;
}

function regionOf({ host, protocol }: Server): string | undefined {
  // An HTTP or WebSocket server may well be someone else's.
  if (!['sns', 'sqs', 'mqtt', 'jms'].includes(protocol)) return undefined;
  return /(?:^|\.)([a-z]{2}(?:-[a-z]+)+-\d+)\.(?:queue\.)?amazonaws\.com(?:\.cn)?(?::\d+)?$/.exec(host)?.[1];
}

/** References count too, so that a team's own run comes to the same region as everyone's. */
function regionOfServers({ applications, report }: ModelContext): string | undefined {
  const byRegion = groupBy(applications.flatMap(({ servers }) => servers).filter(regionOf), regionOf);
  const [first, second] = byRegion;
  if (!second?.[1][0]) return first?.[0];
  const regions = [...byRegion.keys()].map(String).sort();
  const message = `The servers are in ${listed(regions, 'and')}, so the region is left to AWS_REGION.`;
  const hint = 'Set aws.region, or select "servers", in asyncapi-tf.yaml.';
  report(awsCommonCodes['ambiguous-region'], second[1][0].urlAt, message, hint);
  return undefined;
}

/** Where the environment's resources are created. */
export function locationOf(context: ModelContext): AwsLocation {
  const { region, accountId, emulator } = context.environment.get(awsSetting) ?? {};
  return { region: region ?? regionOfServers(context) ?? (emulator ? 'us-east-1' : undefined), account: accountId };
}

function providerIn(context: ResourceContext, { region, account }: AwsLocation, alias?: string): Provider {
  const { emulator, endpoints, assumeRole, externalId, profile, providerVersion } =
    context.environment.get(awsSetting) ?? {};
  const urls = byService((service) => endpoints?.[service] ?? emulator);
  // Emulators take a key of 12 digits for the account, and `test` for the root user of their default account.
  const key = assumeRole === undefined && account !== undefined && Number(account) !== 0 ? account : 'test';
  return context.provider({
    name: 'aws',
    source: 'hashicorp/aws',
    minimumVersion: '5.100.0',
    newestMajor: 6,
    version: providerVersion,
    alias,
    location: account && region && `the account ${account} in ${region}${emulator ? ` of ${emulator}` : ''}`,
    args: {
      region,
      allowed_account_ids: account === undefined ? undefined : [account],
      assume_role: assumeRole === undefined ? undefined : [block({ role_arn: assumeRole, external_id: externalId })],
      endpoints: Object.values(urls).some(Boolean) ? [block(urls)] : undefined,
      // Credentials are still validated, against the emulator: without that call the provider knows no account id.
      ...(emulator ? { access_key: key, secret_key: 'test', skip_metadata_api_check: 'true' } : { profile }),
    },
  });
}

/** Configures the provider. */
export function useAws(context: ResourceContext, location: AwsLocation): void {
  providerIn(context, location);
}

/** What puts a resource into an account and region. */
export interface Placing extends Pick<ResourceSpec, 'provider' | 'minimumProviderVersion'> {
  /** The resource's own argument. */
  readonly region?: string;
}

/**
 * Puts a resource into a region that may not be the provider's. An alias would do that with any version, but
 * Terraform cannot destroy a resource whose alias has gone with it. So only those who stay on 5 get one.
 */
export function inRegion(context: ResourceContext, region: string | undefined): Placing {
  if (region === undefined || region === context.configuredProvider('aws')?.args.region) return {};
  const { providerVersion, accountId } = context.environment.get(awsSetting) ?? {};
  if (providerVersion === undefined || admitsFrom(providerVersion, '6.0.0'))
    return { region, minimumProviderVersion: '6.0.0' };
  return { provider: providerIn(context, { region, account: accountId }, region) };
}

/** Where Terraform applies, as it finds out itself. */
export function currentAccount(context: ResourceContext): { partition: Text; region: Text; account: Text } {
  return {
    partition: context.data('aws_partition', ['asyncapi'], {}).attribute('partition'),
    // Provider 6 prefers `region`, which 5 lacks.
    region: context.data('aws_region', ['asyncapi'], {}).attribute('name'),
    account: context.data('aws_caller_identity', ['asyncapi'], {}).attribute('account_id'),
  };
}

/** The ARN of something in the account and region where Terraform applies. */
export function localArn(context: ResourceContext, service: string, resource: Text): Text {
  const { partition, region, account } = currentAccount(context);
  return concat('arn:', partition, `:${service}:`, region, ':', account, ':', resource);
}

/** The URL that SQS gives a queue there. Nothing behind an endpoint of the user's own, which may answer with any host. */
export function localQueueUrl(context: ResourceContext, name: string): Text | undefined {
  const { emulator, endpoints } = context.environment.get(awsSetting) ?? {};
  if (endpoints?.sqs !== undefined) return undefined;
  const { region, account } = currentAccount(context);
  const domain = context.data('aws_partition', ['asyncapi'], {}).attribute('dns_suffix');
  return concat(emulator?.replace(/\/+$/, '') ?? concat('https://sqs.', region, '.', domain), '/', account, `/${name}`);
}

import type { Server } from '../../documents/model';
import type { BuildContext } from '../../model/legacy';
import { groupBy } from '../../support/collections';
import { listed } from '../../support/text';
import { block, concat, type Text } from '../../terraform/values';
import { awsCodes } from './codes';
import { awsServices, awsSetting } from './settings';

function regionOf({ host, protocol }: Server): string | undefined {
  // An HTTP or WebSocket server may well be someone else's.
  if (!['sns', 'sqs', 'mqtt', 'jms'].includes(protocol)) return undefined;
  return /(?:^|\.)([a-z]{2}(?:-[a-z]+)+-\d+)\.(?:queue\.)?amazonaws\.com(?:\.cn)?(?::\d+)?$/.exec(host)?.[1];
}

/** References count too, so that a team's own run comes to the same region as everyone's. */
function regionOfServers({ applications, report }: BuildContext): string | undefined {
  const byRegion = groupBy(applications.flatMap(({ servers }) => servers).filter(regionOf), regionOf);
  const [first, second] = byRegion;
  if (!second?.[1][0]) return first?.[0];
  const regions = [...byRegion.keys()].map(String).sort();
  const message = `The servers are in ${listed(regions, 'and')}, so the region is left to AWS_REGION.`;
  report(
    awsCodes['ambiguous-region'],
    second[1][0].urlAt,
    message,
    'Set aws.region, or select "servers", in asyncapi-tf.yaml.',
  );
  return undefined;
}

/** Configures the provider. Returns the region, if it is known before Terraform runs. */
export function useAws(context: BuildContext): string | undefined {
  const known = context.topology.providers.get('aws');
  if (known) return known.args.region as string | undefined;
  const { emulator, endpoints, assumeRole, externalId, accountId, profile, providerVersion, ...config } =
    context.environment.get(awsSetting) ?? {};
  const region = config.region ?? regionOfServers(context) ?? (emulator ? 'us-east-1' : undefined);
  const allEndpoints = {
    ...(emulator ? Object.fromEntries(awsServices.map((service) => [service, emulator])) : {}),
    ...endpoints,
  };
  context.provider({
    name: 'aws',
    source: 'hashicorp/aws',
    minimumVersion: '6.0.0',
    version: providerVersion,
    args: {
      region,
      allowed_account_ids: accountId === undefined ? undefined : [accountId],
      assume_role: assumeRole === undefined ? undefined : [block({ role_arn: assumeRole, external_id: externalId })],
      endpoints: Object.keys(allEndpoints).length > 0 ? [block(allEndpoints)] : undefined,
      // Credentials are still validated, against the emulator: without that call the provider knows no account id.
      ...(emulator ? { access_key: 'emulator', secret_key: 'emulator', skip_metadata_api_check: 'true' } : { profile }),
    },
  });
  return region;
}

/** Where Terraform applies, as it finds out itself. */
export function currentAccount(context: BuildContext): { partition: Text; region: Text; account: Text } {
  return {
    partition: context.data('aws_partition', ['asyncapi']).attribute('partition'),
    region: context.data('aws_region', ['asyncapi']).attribute('region'),
    account: context.data('aws_caller_identity', ['asyncapi']).attribute('account_id'),
  };
}

/** The ARN of something in the account and region where Terraform applies. */
export function localArn(context: BuildContext, service: string, resource: Text): Text {
  const { partition, region, account } = currentAccount(context);
  return concat('arn:', partition, `:${service}:`, region, ':', account, ':', resource);
}

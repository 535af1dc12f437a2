import { codes } from '../../diagnostics/codes';
import type { Position } from '../../diagnostics/position';
import type { Server } from '../../documents/model';
import type { ModelContext, Run } from '../../model/context';
import { placeOf } from '../../shapes';
import { groupBy } from '../../support/collections';
import { listed, quote } from '../../support/text';
import { parseArn, partitionOf } from './arn';
import { awsCommonCodes } from './codes';
import { awsAccount, awsRole, awsSetting } from './settings';

type Configured = Pick<Run, 'environment'>;

/** An account and a region, as far as they are known before Terraform runs. An `Arn` is one too. */
export interface AwsLocation {
  readonly region?: string;
  readonly account?: string;
  /** The application whose own credentials lead there. Absent for the environment's. */
  readonly application?: string;
}

/** The part in which two locations are known to differ. */
export const differenceOf = (one: AwsLocation, other: AwsLocation): 'account' | 'region' | undefined =>
  (['account', 'region'] as const).find((part) => one[part] && other[part] && one[part] !== other[part]);

export const inOtherAccount = (one: AwsLocation, other: AwsLocation): boolean => differenceOf(one, other) === 'account';

/** Such as `the account 111111111111`. */
export const describePart = (location: AwsLocation, part: 'account' | 'region'): string =>
  `the ${part} ${location[part]}`;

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

export const accountOf = (settings?: {
  readonly accountId?: string;
  readonly assumeRole?: string;
}): string | undefined => settings?.accountId ?? parseArn(settings?.assumeRole ?? '')?.account;

/** Where the environment's resources are created. */
export function locationOf(context: ModelContext): AwsLocation {
  const settings = context.environment.get(awsSetting);
  const region = settings?.region ?? regionOfServers(context) ?? (settings?.emulator ? 'us-east-1' : undefined);
  return { region, account: accountOf(settings) };
}

/** Where an application's resources are created, if the environment's are at `home`. */
export function locationFor({ environment }: Configured, home: AwsLocation, application?: string): AwsLocation {
  const own = application === undefined ? undefined : environment.forApplication(application, awsAccount);
  if (!own) return home;
  const location = { region: own.region ?? home.region, account: accountOf(own) ?? home.account, application };
  return differenceOf(home, location) || (own.assumeRole ?? own.profile) !== undefined ? location : home;
}

/** The applications that are configured with an account or region. If there is one, every location is known. */
export const placedApplications = ({ environment }: Configured): string[] =>
  [...(environment.settings.applications?.keys() ?? [])].filter((name) => environment.forApplication(name, awsAccount));

export const accountRoot = ({ region = '', account }: AwsLocation): string =>
  `arn:${partitionOf(region)}:iam::${account}:root`;

/** As whom an application calls AWS: its role, else anyone whom its account allows. */
export function callerOf(
  context: Configured,
  home: AwsLocation,
  application: string,
): AwsLocation & { principal: string } {
  const location = locationFor(context, home, application);
  const role = context.environment.forApplication(application, awsRole);
  const arn = parseArn(role ?? '');
  if (arn) return { ...location, account: arn.account, principal: arn.text };
  const root = accountRoot(location);
  return { ...location, principal: role === undefined ? root : root.replace(/root$/, () => `role/${role}`) };
}

/** Reports accounts that Terraform could not reach, or could not compare with the environment's. */
export function checkAccounts(context: ModelContext): void {
  const { environment, report } = context;
  const [invalid, common] = [codes['invalid-config'], environment.get(awsSetting)];
  const placed = placedApplications(context).map((name) => ({
    name,
    own: environment.forApplication(name, awsAccount),
  }));
  for (const settings of [common, ...placed.map(({ own }) => own)]) {
    const account = parseArn(settings?.assumeRole ?? '')?.account;
    if (!settings || account === undefined || account === accountOf(settings)) continue;
    const message = `This role is in the account ${account}, and accountId lets Terraform apply only to ${settings.accountId}.`;
    report(
      awsCommonCodes['wrong-account'],
      placeOf(settings, 'assumeRole'),
      message,
      'Name a role in that account, or correct accountId.',
    );
  }
  for (const { name, own } of placed) {
    if (!own) continue;
    const home = locationOf(context);
    const missing = [...(home.account ? [] : ['aws.accountId']), ...(home.region ? [] : ['aws.region'])];
    if (missing.length > 0) {
      const message = `${quote(name)} has its own account or region, so the account and the region of the environment must be known too.`;
      report(invalid, placeOf(own), message, `Set ${listed(missing, 'and')} for the environment.`);
    } else if (
      inOtherAccount(home, locationFor(context, home, name)) &&
      !(own.assumeRole ?? own.profile ?? common?.emulator)
    ) {
      const message = `Terraform has no credentials for the account of ${quote(name)}.`;
      report(invalid, placeOf(own), message, `Add assumeRole: arn:aws:iam::${own.accountId}:role/NAME, or a profile.`);
    }
  }
}

/** Reports an application that takes part in something which exists only in the environment's account and region. */
export function checkAtHome(context: ModelContext, what: string, application: string | undefined, at: Position): void {
  if (application === undefined || !context.environment.forApplication(application, awsAccount)) return;
  const home = locationOf(context);
  const own = locationFor(context, home, application);
  const part = differenceOf(home, own);
  if (!part) return;
  const message = `${quote(application)} is in ${describePart(own, part)}, and ${what} can only be in the environment's, ${home[part]}.`;
  const hint = `Remove applications.${application}.aws, move these channels to an application without it, or deploy the document in an environment with that ${part}.`;
  context.report(awsCommonCodes['wrong-account'], at, message, hint);
}

import { endpointUrl } from '../../../config/common';
import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { ModelContext } from '../../../model/context';
import { isDefined, sortedUnique } from '../../../support/collections';
import { listed, quote } from '../../../support/text';
import { parseArn } from '../../aws-common/arn';
import { awsSetting } from '../../aws-common/settings';
import { kafkaCodes } from '../codes';
import { readSecurity, type KafkaServer, type Security, type Statement } from '../read/servers';
import { hostAndPort, registryVendors, settingsOf, type KafkaSettings, type RegistrySettings } from '../settings';

/** A cluster that Terraform reaches over Kafka's own protocol. */
export interface Brokers extends Security {
  /** Absent if a Terraform variable gives them. */
  readonly bootstrapServers?: readonly string[];
  readonly tokenUrl?: string;
  /** For which Terraform signs its IAM login, if that is known. */
  readonly awsRegion?: string;
}

export type Cluster = { readonly providerVersion?: string } & (
  | { readonly confluent: NonNullable<KafkaSettings['confluent']>; readonly brokers?: undefined }
  | { readonly brokers: Brokers; readonly confluent?: undefined }
);

type Vendor = (typeof registryVendors)[number];

export interface Registry {
  readonly provider: 'schemaregistry' | 'confluent';
  readonly providerVersion?: string;
  /** Of its Confluent-compatible API. Absent if a Terraform variable gives it. */
  readonly url?: string;
  readonly id?: string;
  /** Its resource name on Confluent Cloud, which role bindings need. */
  readonly crn?: string;
}

export const saslOf = ({ sasl, clusterArn }: KafkaSettings): Security['sasl'] =>
  sasl ?? (clusterArn === undefined ? undefined : 'aws-iam');

/** MSK Serverless replicates as it sees fit, and refuses a topic that has `min.insync.replicas`. */
export function isServerless(context: ModelContext, { brokers }: Cluster): boolean {
  const hosts = brokers?.bootstrapServers ?? [];
  return (
    /-s\d$/.test(settingsOf(context).clusterArn ?? '') || hosts.some((host) => host.includes('.kafka-serverless.'))
  );
}

function reportReference(context: ModelContext, at: Position, what: string, lines: readonly string[]): void {
  const ours = context.channels('kafka').find(({ application }) => application.provisioned)?.application;
  const message = `Only a reference gives ${what}, but references are never used to decide how Terraform connects.`;
  const hint = `If it is right, set ${listed(lines, 'and')} in asyncapi-tf.yaml.`;
  const related = [{ at, message: 'The reference gives it here.' }];
  if (ours) context.report(codes['ignored-setting'], ours.at, message, hint, { related });
}

/** What all statements agree on. Otherwise a warning names the setting that decides. */
function unanimous<T extends string>(
  { report }: ModelContext,
  statements: readonly Statement<T>[],
  what: string,
  setting: string,
): T | undefined {
  const [first] = statements;
  const other = statements.find(({ value }) => value !== first?.value);
  if (!first || !other) return first?.value;
  const values = listed(sortedUnique(statements.map(({ value }) => value)).map(quote), 'and');
  report(
    kafkaCodes['kafka-ambiguous-server'],
    other.at,
    `The Kafka servers disagree on ${what}: ${values}.`,
    `Select "servers", or set ${setting}, in asyncapi-tf.yaml.`,
    { related: [{ at: first.at, message: 'The other is here.' }] },
  );
  return undefined;
}

function hostsOf({ report }: ModelContext, { server }: KafkaServer): string {
  const hosts = server.host.split(',').map((host) => (/:\d+$/.test(host.trim()) ? host.trim() : `${host.trim()}:9092`));
  if (!hosts.every((host) => hostAndPort.test(host))) {
    const message = `${quote(server.host)} is not a list of hosts that Terraform can connect to.`;
    report(
      codes['invalid-value'],
      server.urlAt,
      message,
      'Give each of its variables a value, or set kafka.bootstrapServers.',
    );
  }
  return sortedUnique(hosts).join(',');
}

/** Selecting a server is no consent to whatever host a later pull request writes there, so that takes `trustServers`. */
function bootstrapServers(context: ModelContext, brokers: readonly KafkaServer[]): Brokers['bootstrapServers'] {
  const configured = settingsOf(context).bootstrapServers;
  if (configured?.length) return configured;
  const stated = brokers
    .filter(({ isTrusted }) => isTrusted)
    .map((broker) => ({ value: hostsOf(context, broker), at: broker.server.urlAt }));
  return unanimous(context, stated, 'the host', 'kafka.bootstrapServers')?.split(',');
}

/** How Terraform connects: as configured, else as the brokers in the documents say. */
function securityFor(context: ModelContext, brokers: readonly KafkaServer[]): Security {
  const sasl = saslOf(settingsOf(context));
  // MSK takes IAM logins over TLS only.
  const tls = settingsOf(context).tls ?? (sasl === 'aws-iam' || undefined);
  const stated = (tls === undefined || sasl === undefined ? brokers : []).map((broker) => ({
    ...readSecurity(context, broker, sasl === undefined),
    at: broker.server.urlAt,
  }));
  const encryption = stated.map(({ tls: isOn, at }) => ({ value: isOn ? 'on' : 'off', at }));
  const logins = stated.flatMap(({ sasl: value, at }) => (value ? [{ value, at }] : []));
  return {
    // In doubt, credentials are not sent in the clear.
    tls: tls ?? (stated.length > 0 ? unanimous(context, encryption, 'TLS', 'kafka.tls') !== 'off' : undefined),
    sasl: sasl ?? unanimous(context, logins, 'the SASL mechanism', 'kafka.sasl'),
    usesCertificate: stated.some(({ usesCertificate }) => usesCertificate),
  };
}

/** Where our documents list no broker, a run that leans on a reference's would fail to connect with no word of why. */
function checkReferenceSecurity(context: ModelContext, ours: Security, theirs: KafkaServer): void {
  const { tls, sasl } = readSecurity(context, theirs, false);
  const lines = [
    ...(ours.tls === undefined && !tls ? ['kafka.tls to false'] : []),
    ...(ours.sasl === undefined && sasl ? [`kafka.sasl to ${sasl}`] : []),
  ];
  const { name, urlAt } = theirs.server;
  if (lines.length > 0) reportReference(context, urlAt, `the security of the server ${quote(name)}`, lines);
}

function awsRegionOf(context: ModelContext, hosts: readonly string[] = []): string | undefined {
  return (
    parseArn(settingsOf(context).clusterArn ?? '')?.region ??
    /\.kafka(?:-serverless)?\.([a-z0-9-]+)\.amazonaws\.com(?:\.cn)?:\d+$/.exec(hosts[0] ?? '')?.[1] ??
    context.environment.get(awsSetting)?.region
  );
}

export function modelCluster(context: ModelContext, servers: readonly KafkaServer[]): Cluster {
  const { confluent, providerVersion, tokenUrl } = settingsOf(context);
  if (confluent) return { confluent, providerVersion };
  const all = servers.filter(({ isBroker }) => isBroker);
  const ours = all.filter(({ isFromReference }) => !isFromReference);
  const hosts = bootstrapServers(context, ours);
  const security = securityFor(context, ours);
  if (ours.length === 0 && all[0]) checkReferenceSecurity(context, security, all[0]);
  const brokers = { ...security, bootstrapServers: hosts, tokenUrl, awsRegion: awsRegionOf(context, hosts) };
  return { brokers, providerVersion };
}

const vendorNamed = (written = ''): Vendor | undefined =>
  registryVendors.find((vendor) => written.toLowerCase().includes(vendor));

function vendorOf(context: ModelContext, servers: readonly KafkaServer[]): Vendor | undefined {
  const stated = servers.flatMap(({ registryVendor: written, isFromReference }) => {
    if (!written || isFromReference) return [];
    const value = vendorNamed(written.value);
    if (value) return [{ value, at: written.at }];
    const message = `The vendor ${quote(written.value)} is not known, so its registry is taken to have Confluent's API.`;
    const hint = `Write ${listed(registryVendors)}, or set kafka.schemaRegistry to false in asyncapi-tf.yaml.`;
    context.report(codes['ignored-setting'], written.at, message, hint);
    return [];
  });
  return unanimous(context, stated, "the registry's vendor", 'kafka.schemaRegistry.vendor');
}

function compatibleApi(url: string, vendor: Vendor | undefined): string {
  const base = url.replace(/\/$/, '');
  if (vendor === 'apicurio' && !base.includes('/ccompat'))
    return `${base.replace(/\/apis(\/registry\/v\d)?$/, '')}/apis/ccompat/v7`;
  return vendor === 'ibm' && !base.endsWith('/confluent') ? `${base}/confluent` : base;
}

function trustedUrl(context: ModelContext, servers: readonly KafkaServer[]): string | undefined {
  const stated = servers.flatMap(({ server, isTrusted, registryUrl }) => {
    if (!isTrusted || !registryUrl) return [];
    const written = server.source.implying(registryUrl.value, 'schemaRegistryUrl').silent();
    if (isDefined(endpointUrl.read(written)) && !registryUrl.value.includes('{')) return [registryUrl];
    // The URL is not shown, as it may hold a password.
    const message = "The registry's URL must be an http or https URL without a login or variables.";
    context.report(codes['invalid-value'], registryUrl.at, message, 'Correct it, or set kafka.schemaRegistry.url.');
    return [];
  });
  return unanimous(context, stated, "the registry's URL", 'kafka.schemaRegistry.url');
}

function apiOf(context: ModelContext, servers: readonly KafkaServer[], url: string, configured?: Vendor): string {
  const vendor = configured ?? vendorOf(context, servers);
  const api = compatibleApi(url, vendor);
  for (const { registryVendor: written, isFromReference } of vendor ? [] : servers) {
    const theirs = vendorNamed(written?.value);
    if (written && isFromReference && compatibleApi(url, theirs) !== api)
      reportReference(context, written.at, "the registry's vendor", [`kafka.schemaRegistry.vendor to ${theirs}`]);
  }
  return api;
}

export function modelRegistry(context: ModelContext, servers: readonly KafkaServer[]): Registry {
  const { confluent, schemaRegistry } = settingsOf(context);
  const configured: RegistrySettings = schemaRegistry || {};
  const { provider, providerVersion, id, crn } = configured;
  const url = configured.url ?? trustedUrl(context, servers);
  return {
    provider: provider ?? (confluent ? 'confluent' : 'schemaregistry'),
    providerVersion,
    id: id ?? crn?.split('=').at(-1),
    crn: confluent && crn,
    url: url && apiOf(context, servers, url, configured.vendor),
  };
}

import { endpointUrl } from '../../../config/common';
import { codes } from '../../../diagnostics/codes';
import type { ModelContext } from '../../../model/context';
import { isDefined, sortedUnique } from '../../../support/collections';
import { listed, quote } from '../../../support/text';
import { kafkaCodes } from '../codes';
import { readSecurity, type KafkaServer, type Security, type Statement } from '../read/servers';
import { hostAndPort, registryVendors, settingsOf, type KafkaSettings, type RegistrySettings } from '../settings';

/** A cluster that Terraform reaches over Kafka's own protocol. */
export interface Brokers extends Security {
  /** Absent if a Terraform variable gives them. */
  readonly bootstrapServers?: readonly string[];
  readonly tokenUrl?: string;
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
    const message = `${quote(server.host)} is no list of hosts for Terraform to connect to.`;
    report(codes['invalid-value'], server.urlAt, message, 'Give its variables values, or set kafka.bootstrapServers.');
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
  const { tls, sasl } = settingsOf(context);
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

export function modelCluster(context: ModelContext, servers: readonly KafkaServer[]): Cluster {
  const { confluent, providerVersion, tokenUrl } = settingsOf(context);
  if (confluent) return { confluent, providerVersion };
  const brokers = servers.filter(({ isBroker }) => isBroker);
  const hosts = bootstrapServers(context, brokers);
  return { brokers: { ...securityFor(context, brokers), bootstrapServers: hosts, tokenUrl }, providerVersion };
}

function vendorOf(context: ModelContext, servers: readonly KafkaServer[]): Vendor | undefined {
  const stated = servers.flatMap(({ registryVendor: written }) => {
    if (!written) return [];
    const value = registryVendors.find((vendor) => written.value.toLowerCase().includes(vendor));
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

export function modelRegistry(context: ModelContext, servers: readonly KafkaServer[]): Registry {
  const { confluent, schemaRegistry } = settingsOf(context);
  const configured: RegistrySettings = schemaRegistry || {};
  const { provider, providerVersion, id } = configured;
  const url = configured.url ?? trustedUrl(context, servers);
  return {
    provider: provider ?? (confluent ? 'confluent' : 'schemaregistry'),
    providerVersion,
    id,
    url: url && compatibleApi(url, configured.vendor ?? vendorOf(context, servers)),
  };
}

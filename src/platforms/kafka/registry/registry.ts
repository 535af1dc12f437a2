import { endpointUrl } from '../../../config/common';
import { codes } from '../../../diagnostics/codes';
import type { BuildContext } from '../../../model/legacy';
import { isDefined } from '../../../support/collections';
import { listed, quote } from '../../../support/text';
import { variable, type Text } from '../../../terraform/values';
import { unanimous, type KafkaServer } from '../servers';
import { registryVendors, settingsOf, type RegistrySettings } from '../settings';

type Vendor = (typeof registryVendors)[number];

export interface Registry {
  readonly provider: 'schemaregistry' | 'confluent';
  readonly providerVersion?: string;
  /** Of its Confluent-compatible API. */
  readonly url: Text;
  readonly id?: string;
}

function vendorOf(context: BuildContext, servers: readonly KafkaServer[]): Vendor | undefined {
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

function trustedUrl(context: BuildContext, servers: readonly KafkaServer[]): string | undefined {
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

export function readRegistry(context: BuildContext, servers: readonly KafkaServer[]): Registry {
  const { confluent, schemaRegistry } = settingsOf(context);
  const configured: RegistrySettings = schemaRegistry || {};
  const { provider, providerVersion, id } = configured;
  const url = configured.url ?? trustedUrl(context, servers);
  return {
    provider: provider ?? (confluent ? 'confluent' : 'schemaregistry'),
    providerVersion,
    id,
    url:
      url === undefined
        ? variable({ name: 'schema_registry_url', description: "The URL of the registry's Confluent-compatible API." })
        : compatibleApi(url, configured.vendor ?? vendorOf(context, servers)),
  };
}

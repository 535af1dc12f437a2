import { codes } from '../../diagnostics/codes';
import type { BuildContext } from '../../model/legacy';
import { placeOf } from '../../shapes';
import { sortedUnique } from '../../support/collections';
import { quote } from '../../support/text';
import { optionalSecret, variable, type Argument, type Arguments } from '../../terraform/values';
import type { Registry } from './registry/registry';
import { securityFor } from './security';
import { unanimous, type KafkaServer } from './servers';
import { hostAndPort, settingsOf } from './settings';

function hostsOf({ report }: BuildContext, { server }: KafkaServer): string {
  const hosts = server.host.split(',').map((host) => (/:\d+$/.test(host.trim()) ? host.trim() : `${host.trim()}:9092`));
  if (!hosts.every((host) => hostAndPort.test(host))) {
    const message = `${quote(server.host)} is no list of hosts for Terraform to connect to.`;
    report(codes['invalid-value'], server.urlAt, message, 'Give its variables values, or set kafka.bootstrapServers.');
  }
  return sortedUnique(hosts).join(',');
}

/** Selecting a server is no consent to whatever host a later pull request writes there, so that takes `trustServers`. */
function bootstrapServers(context: BuildContext, brokers: readonly KafkaServer[]): Argument {
  const configured = settingsOf(context).bootstrapServers;
  if (configured?.length) return configured;
  const stated = brokers
    .filter(({ isTrusted }) => isTrusted)
    .map((broker) => ({ value: hostsOf(context, broker), at: broker.server.urlAt }));
  return (
    unanimous(context, stated, 'the host', 'kafka.bootstrapServers')?.split(',') ??
    variable({
      name: 'kafka_bootstrap_servers',
      description: 'The Kafka brokers, each as host:port.',
      type: 'list(string)',
    })
  );
}

function useKafkaProvider(context: BuildContext, brokers: readonly KafkaServer[]): void {
  const { providerVersion, tokenUrl } = settingsOf(context);
  const { tls, sasl, usesCertificate } = securityFor(context, brokers);
  const hasPassword = sasl !== undefined && sasl !== 'none' && sasl !== 'aws-iam';
  context.provider({
    name: 'kafka',
    source: 'Mongey/kafka',
    minimumVersion: '0.13.1',
    version: providerVersion,
    args: {
      bootstrap_servers: bootstrapServers(context, brokers),
      tls_enabled: tls,
      sasl_mechanism: sasl === 'none' ? undefined : sasl,
      ...(hasPassword && {
        sasl_username: optionalSecret('kafka_sasl_username', 'The user or OAuth client that manages topics and ACLs.'),
        sasl_password: optionalSecret('kafka_sasl_password', 'Its password or secret.'),
      }),
      ...(sasl === 'oauthbearer' && {
        sasl_token_url:
          tokenUrl ?? variable({ name: 'kafka_sasl_token_url', description: 'Where OAuth tokens are issued.' }),
      }),
      ...(usesCertificate && {
        client_cert: optionalSecret('kafka_client_cert', 'The client certificate, as PEM or a path.'),
        client_key: optionalSecret('kafka_client_key', 'Its private key, as PEM or a path.'),
      }),
    },
  });
}

function confluentRegistry({ url, id }: Registry): Arguments {
  return {
    schema_registry_id:
      id ?? variable({ name: 'schema_registry_id', description: "The registry's id, such as lsrc-abc123." }),
    schema_registry_rest_endpoint: url,
    schema_registry_api_key: optionalSecret('schema_registry_api_key', 'The API key or user that registers schemas.'),
    schema_registry_api_secret: optionalSecret('schema_registry_api_secret', 'Its secret.'),
  };
}

function checkConfluentSettings(context: BuildContext): void {
  const settings = settingsOf(context);
  for (const key of ['bootstrapServers', 'tls', 'sasl', 'tokenUrl'] as const) {
    if (settings[key] === undefined) continue;
    const message = `${quote(key)} has no effect beside "confluent", whose provider uses the REST endpoint.`;
    context.report(codes['ignored-setting'], placeOf(settings, key), message, 'Remove it from this environment.');
  }
}

/** `registry` is absent if there is nothing to register. */
export function useProviders(context: BuildContext, servers: readonly KafkaServer[], registry?: Registry): void {
  const { confluent, providerVersion } = settingsOf(context);
  if (confluent) checkConfluentSettings(context);
  else
    useKafkaProvider(
      context,
      servers.filter(({ isBroker }) => isBroker),
    );
  if (confluent || registry?.provider === 'confluent') {
    context.provider({
      name: 'confluent',
      source: 'confluentinc/confluent',
      minimumVersion: '2.83.0',
      version: confluent ? providerVersion : registry?.providerVersion,
      args: {
        ...(confluent && {
          kafka_id: confluent.clusterId,
          kafka_rest_endpoint: confluent.restEndpoint,
          kafka_api_key: optionalSecret('kafka_api_key', 'The API key that manages topics and ACLs.'),
          kafka_api_secret: optionalSecret('kafka_api_secret', 'Its secret.'),
        }),
        ...(registry?.provider === 'confluent' && confluentRegistry(registry)),
      },
    });
  }
  if (registry?.provider === 'schemaregistry') {
    context.provider({
      name: 'schemaregistry',
      source: 'cultureamp/schemaregistry',
      minimumVersion: '1.6.0',
      version: registry.providerVersion,
      args: {
        schema_registry_url: registry.url,
        username: optionalSecret('schema_registry_username', 'The user that registers schemas.'),
        password: optionalSecret('schema_registry_password', 'Its password.'),
      },
    });
  }
}

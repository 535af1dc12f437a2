import type { Position } from '../../../diagnostics/position';
import type { Application, SecurityScheme, Server } from '../../../documents/model';
import { securityOf } from '../../../documents/servers';
import type { ModelContext } from '../../../model/context';
import { placeOf } from '../../../shapes';
import { listed, quote } from '../../../support/text';
import { kafkaServer } from '../bindings';
import { kafkaCodes } from '../codes';
import { settingsOf, type KafkaSettings } from '../settings';

/** A value that a document gives. */
export interface Statement<T> {
  readonly value: T;
  readonly at: Position;
}

export interface KafkaServer {
  readonly server: Server;
  readonly application: Application;
  readonly isBroker: boolean;
  readonly registryUrl?: Statement<string>;
  readonly registryVendor?: Statement<string>;
  /** A reference lists it, or lends a channel on it. It then has no say in how Terraform connects. */
  readonly isFromReference: boolean;
  /** Terraform may connect where it says. */
  readonly isTrusted: boolean;
}

function readServer(
  context: ModelContext,
  server: Server,
  application: Application,
  isFromReference: boolean,
): KafkaServer {
  const written = server.bindings.get('kafka');
  const binding = written && kafkaServer.read(written);
  const stated = (key: 'schemaRegistryUrl' | 'schemaRegistryVendor'): Statement<string> | undefined =>
    binding?.[key] === undefined ? undefined : { value: binding[key].trim(), at: placeOf(binding, key) };
  // Confluent's export lists the registry as a second Kafka server.
  const isRegistry = server.name === 'schema-registry' && /^https?$/.test(server.scheme ?? '');
  const isNamed = context.environment.settings.servers?.includes(server.name) ?? false;
  return {
    server,
    application,
    isBroker: !isRegistry && server.protocol === 'kafka',
    registryUrl: isRegistry ? { value: server.url, at: server.urlAt } : stated('schemaRegistryUrl'),
    registryVendor: stated('schemaRegistryVendor'),
    isFromReference,
    isTrusted: settingsOf(context).trustServers === true && isNamed && !isFromReference,
  };
}

/** The selected servers of the Kafka channels. */
export function readServers(context: ModelContext): ReadonlyMap<Server, KafkaServer> {
  const found = new Map<Server, KafkaServer>();
  const references = new Set(context.applications.flatMap(({ provisioned, file }) => (provisioned ? [] : file)));
  for (const { servers, application, borrowedFrom } of context.channels('kafka')) {
    const isLent = borrowedFrom !== undefined && references.has(borrowedFrom);
    for (const server of servers.filter(({ protocol, bindings }) => protocol === 'kafka' || bindings.has('kafka'))) {
      const isFromReference = !application.provisioned || (isLent && !application.servers.includes(server));
      if (found.has(server) && (isFromReference || !found.get(server)?.isFromReference)) continue;
      found.set(server, readServer(context, server, application, isFromReference));
    }
  }
  return found;
}

type Sasl = NonNullable<KafkaSettings['sasl']>;

export interface Security {
  /** What is absent is left to the provider's environment variables. */
  readonly tls?: boolean;
  readonly sasl?: Sasl;
  readonly usesCertificate: boolean;
}

/** By the scheme's type or the mechanism's name. Of a server's alternatives, the first here is taken. */
const mechanisms: readonly (readonly [Sasl, RegExp])[] = [
  ['scram-sha512', /^scram-?sha-?512$/i],
  ['scram-sha256', /^scram-?sha-?256$/i],
  ['oauthbearer', /^(oauth2|openIdConnect|oauthbearer)$/i],
  ['plain', /^(plain|userPassword|apiKey)$/i],
];

/** A client property that a scheme carries, as `x-<name>` or under Confluent's `x-configs`. */
function propertyOf({ source }: SecurityScheme, name: string): string | undefined {
  const quiet = source.silent();
  return quiet.get(`x-${name}`).text ?? quiet.get('x-configs').get(name).text;
}

/** Call it only where the configuration leaves this open, as it reports what is wrong with the schemes. */
export function readSecurity(
  { report }: ModelContext,
  { server, application }: KafkaServer,
  wantsSasl: boolean,
): Security {
  const schemes = securityOf(server, application);
  const names = schemes.map(
    (scheme) => propertyOf(scheme, 'sasl.mechanism') ?? propertyOf(scheme, 'sasl.mechanisms') ?? scheme.type,
  );
  const sasl = mechanisms.find(([, pattern]) => names.some((name) => pattern.test(name)))?.[0];
  const usesCertificate = names.some((name) => name.toUpperCase() === 'X509');
  if (wantsSasl && schemes[0] && !sasl && !usesCertificate) {
    const message = `The Kafka provider cannot log in to server ${quote(server.name)} with ${listed(names.map(quote))}.`;
    const hint = 'Set kafka.sasl in asyncapi-tf.yaml to a mechanism that a listener offers.';
    report(kafkaCodes['kafka-unsupported-security'], schemes[0].at, message, hint);
  }
  const protocols = [
    server.writtenProtocol,
    server.scheme,
    ...schemes.map((scheme) => propertyOf(scheme, 'security.protocol')),
  ];
  return {
    tls: usesCertificate || protocols.some((name) => /secure|ssl|tls|https/i.test(name ?? '')),
    sasl,
    usesCertificate,
  };
}

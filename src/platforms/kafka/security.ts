import type { SecurityScheme } from '../../documents/model';
import { securityOf } from '../../documents/servers';
import type { BuildContext } from '../../model/legacy';
import { listed, quote } from '../../support/text';
import { kafkaCodes } from './codes';
import { unanimous, type KafkaServer } from './servers';
import { settingsOf, type KafkaSettings } from './settings';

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

function securityOfServer(
  { report }: BuildContext,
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

/** How Terraform connects: as configured, else as the brokers in the documents say. */
export function securityFor(context: BuildContext, brokers: readonly KafkaServer[]): Security {
  const { tls, sasl } = settingsOf(context);
  const stated = (tls === undefined || sasl === undefined ? brokers : []).map((broker) => ({
    ...securityOfServer(context, broker, sasl === undefined),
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

import { resourceRisks } from '../../src/platforms';
import { preview } from '../../src/terraform/preview';
import { findingsOf } from '../review/support';
import { check, document, type ChannelSketch, type Input, type Options } from '../support';

/** An application that sends on the topic `orders`. */
export const topicWith = (kafka: object, channel: ChannelSketch = { send: true }, root: object = {}) =>
  document('Orders', { orders: { bindings: { kafka }, ...channel } }, root);

export const server = (fields: object = {}) => ({ host: 'kafka.example.com:9092', protocol: 'kafka', ...fields });

export const withRegistry = {
  servers: { main: server({ bindings: { kafka: { schemaRegistryUrl: 'https://registry.example.com' } } }) },
};

export const record = (name: string, fields: object[] = [{ name: 'id', type: 'string' }]) => ({
  type: 'record',
  name,
  namespace: 'shop',
  fields,
});

export const message = (schemaFormat: string, schema: unknown, kafka?: object) => ({
  payload: { schemaFormat, schema },
  ...(kafka && { bindings: { kafka } }),
});
export const avro = (schema: unknown, kafka?: object) =>
  message('application/vnd.apache.avro;version=1.9.0', schema, kafka);
export const protobuf = (body: string, kafka?: object) =>
  message('application/vnd.google.protobuf;version=3', `syntax = "proto3";\npackage shop;\n${body}`, kafka);

/** The topic `orders` with these messages, on a server that has a registry. */
export const carrying = (...messages: object[]) =>
  topicWith(
    {},
    { send: true, messages: Object.fromEntries(messages.map((item, index) => [`m${index}`, item])) },
    withRegistry,
  );

export const confluentCloud = { confluent: { clusterId: 'lkc-1', restEndpoint: 'https://pkc.example.com:443' } };

export const byField = (resources: object = {}, field: string): Record<string, any> =>
  Object.fromEntries(Object.values(resources).map((resource) => [resource[field], resource]));

/** Such as `User:billing Read Group billing`, with `*` after a prefix. */
export const aclsOf = (resource: any): string[] =>
  Object.values<any>(resource.kafka_acl ?? {})
    .map(
      (acl) =>
        `${acl.acl_principal} ${acl.acl_operation} ${acl.resource_type} ${acl.resource_name}${acl.resource_pattern_type_filter === 'Prefixed' ? '*' : ''}`,
    )
    .sort();

/** What the risks say of the change to one resource between two versions. */
export function changeOf(address: string, before: Input, after: Input, options: Options = {}, laterOptions = options) {
  const argsOf = (input: Input, given: Options) =>
    preview(check(input, given).compilation.environments[0]!.topology.resources.get(address)!.spec.args);
  const [was, is] = [argsOf(before, options), argsOf(after, laterOptions)];
  const type = address.split('.')[0]!;
  const { replacedBy } = resourceRisks.get(type)!;
  return {
    replacedBy:
      typeof replacedBy === 'function' ? replacedBy(was, is) : [...replacedBy].filter((key) => was[key] !== is[key]),
    findings: findingsOf(type, was, is).map(({ risk, reason }) => `${risk}: ${reason}`),
  };
}

/** The errors and warnings, without the notes. */
export const problems = (...input: Parameters<typeof check>) =>
  check(...input).codes.filter((code) => !code.startsWith('note'));

import { document, synthesize } from '../support';
import { problems, server, topicWith } from './support';

const arn = (kind: string, name = '') =>
  `arn:aws:kafka:eu-west-1:111111111111:${kind}/main/ab-12-3${name && `/${name}`}`;
const clusterArn = arn('cluster');
const plain = topicWith({}, { send: true, receive: { kafka: { groupId: 'g' } } }, { servers: { main: server() } });

function permissionsIn(policy: string) {
  const pairs = JSON.parse(policy).Statement.flatMap(({ Action, Resource }: any) =>
    [Resource].flat().map((resource) => [resource, [Action].flat().join(' ').replaceAll('kafka-cluster:', '')]),
  );
  return Object.fromEntries(pairs);
}

test('each application gets a policy for what its operations do, and no ACL', () => {
  const receive = { kafka: { groupId: { enum: ['billing'] }, 'x-infra': { deadLetterTopic: true } } };
  const { resource, stack } = synthesize(
    {
      'orders.yaml': topicWith({}, { send: { kafka: { 'x-infra': { transactionalId: 'orders-*' } } } }),
      'billing.yaml': document('Billing', { orders: { receive } }),
      'audit.yaml': document('Audit', { orders: { receive: { kafka: { groupId: 'who?' } } } }),
    },
    { settings: { namePrefix: 'eu.', kafka: { clusterArn }, applications: { orders: { awsRole: 'orders-task' } } } },
  );
  expect(stack.provider.kafka[0]).toMatchObject({
    tls_enabled: true,
    sasl_mechanism: 'aws-iam',
    sasl_aws_region: 'eu-west-1',
  });
  expect(Object.keys(resource).sort()).toEqual(['aws_iam_policy', 'aws_iam_role_policy_attachment', 'kafka_topic']);
  expect(resource.aws_iam_role_policy_attachment.orders__kafka.role).toBe('orders-task');
  expect(permissionsIn(resource.aws_iam_policy.orders__kafka.policy)).toEqual({
    [clusterArn]: 'Connect WriteDataIdempotently',
    [arn('topic', 'eu.orders')]: 'DescribeTopic WriteData',
    [arn('transactional-id', 'orders-*')]: 'AlterTransactionalId DescribeTransactionalId',
  });
  expect(permissionsIn(resource.aws_iam_policy.billing__kafka.policy)).toEqual({
    [clusterArn]: 'Connect WriteDataIdempotently',
    [arn('topic', 'eu.orders')]: 'DescribeTopic ReadData',
    [arn('topic', 'eu.orders.billing.dlq')]: 'DescribeTopic ReadData WriteData',
    [arn('group', 'billing')]: 'AlterGroup DescribeGroup',
  });
  expect(permissionsIn(resource.aws_iam_policy.audit__kafka.policy)).toEqual({
    [clusterArn]: 'Connect',
    [arn('topic', 'eu.orders')]: 'DescribeTopic ReadData',
    [arn('group', 'who$${?}')]: 'AlterGroup DescribeGroup',
  });
});

test.each([
  [{}, {}, '${var.kafka_sasl_iam_aws_region}'],
  [{}, { region: 'eu-west-1' }, 'eu-west-1'],
  [{ bootstrapServers: ['b-1.main.abc.c2.kafka.us-east-2.amazonaws.com:9098'] }, { region: 'eu-west-1' }, 'us-east-2'],
])('an IAM login with %j and %j uses TLS and signs for %s', (kafka, aws, region) => {
  const { stack } = synthesize(plain, { settings: { aws, kafka: { sasl: 'aws-iam', acls: false, ...kafka } } });
  expect(stack.provider.kafka[0]).toMatchObject({ tls_enabled: true, sasl_aws_region: region });
});

test.each([
  [{ sasl: 'aws-iam' }, ['warning'], 0],
  [{ sasl: 'aws-iam', principal: 'app' }, ['warning', 'warning'], 0],
  [{ sasl: 'aws-iam', principal: 'app', acls: true }, ['note'], 4],
  [{ clusterArn }, [], 0],
  [{ clusterArn, principal: 'app' }, ['note'], 0],
  [{ clusterArn, principal: 'app', sasl: 'scram-sha512' }, [], 4],
])('%j tells what is not granted as %j, and writes %d ACLs', (kafka, severities, acls) => {
  const { diagnostics, resource } = synthesize(plain, { settings: { kafka }, warnings: 'any' });
  const told = diagnostics.filter(({ code }) => code !== 'kafka-default-replicas');
  expect(told).toMatchObject(severities.map((severity) => ({ severity, code: 'kafka-iam-access' })));
  expect(Object.keys(resource.kafka_acl ?? {})).toHaveLength(acls);
});

test('what cannot work is reported', () => {
  expect(problems(plain, { settings: { kafka: { clusterArn, tls: false } } })).toEqual([
    'warning kafka-unsupported-security',
  ]);
  expect(problems(topicWith({}, { receive: true }), { settings: { kafka: { clusterArn } } })).toEqual([
    'warning kafka-no-group',
  ]);
  expect(problems(plain, { settings: { kafka: { clusterArn: arn('topic') } } })).toEqual(['error invalid-value']);
});

test('aws.iamPolicies turns the policies off', () => {
  const { stack } = synthesize(plain, { settings: { kafka: { clusterArn }, aws: { iamPolicies: false } } });
  expect([Object.keys(stack.provider), Object.keys(stack.resource)]).toEqual([['kafka'], ['kafka_topic']]);
});

import { cli, project } from '../support';
import { avro, record, topicWith, withRegistry } from './support';

const version = ({ receiving = {}, kafka = {}, message = {} }) =>
  project({
    'asyncapi.yaml': topicWith(
      { partitions: 2 },
      {
        send: { kafka: { 'x-infra': { transactionalId: 't' } } },
        receive: { kafka: { groupId: 'g', ...receiving } },
        messages: { order: avro(record('Order'), message) },
      },
      withRegistry,
    ),
    'asyncapi-tf.yaml': { documents: ['asyncapi.yaml'], kafka: { principal: 'app', ...kafka } },
  });

test.each([
  ['another group', { receiving: { groupId: 'h' } }, 'delivery', 'skips what it has not read'],
  [
    'a second group',
    { receiving: { groupId: { enum: ['g', 'h'] } } },
    'access',
    'granted to User:app: read on group h',
  ],
  ['ACLs that go', { kafka: { acls: false } }, 'delivery', 'taken from User:app: read on topic orders'],
  ['a subject that goes', { message: { schemaIdLocation: 'none' } }, 'delivery', 'cannot get through without it'],
])('diff sees the risk of %s', (_, change, risk, reason) => {
  const report = JSON.parse(cli(['diff', '--base', version({}), '--format', 'json'], version(change)).stdout);
  const reasons = report.changes.flatMap(({ findings }: any) => findings.map((finding: any) => finding.reason));
  expect([report.risk, reasons]).toEqual([risk, expect.arrayContaining([expect.stringContaining(reason)])]);
});

import { join } from 'node:path';
import { repository, project, synthesize } from '../support';
import { cachePath } from './support/cache';
import { runIsolated } from './support/isolation';

jest.setTimeout(600_000);

/** The checks that fail, by id, each with the resources that it fails on and the reason why that is right. */
const exceptions: Record<string, { on: string[]; reason: string }> = {
  CKV_AWS_158: {
    on: ['order-placed__failure-log', 'payments_fifo__failure-log_2a07b3b5'],
    reason:
      'It asks for a customer key on a log group. CloudWatch encrypts the log already, and it holds no message bodies.',
  },
  CKV_GCP_83: {
    on: ['analytics-page-views-dead-letter', 'page-views'],
    reason:
      'It asks for a customer key on a Pub/Sub topic. Google encrypts topics already, and a key ring can never be deleted, so the profile creates none.',
  },
};

const lineOf = ({ check_id, resource }: any) => `${check_id} ${resource.split('.').at(-1)}`;

test("checkov finds nothing in the shop's prod stacks but the listed exceptions", async () => {
  const { stacks } = synthesize(join(repository, 'examples/shop'), { environment: 'prod' });
  const folder = project(
    Object.fromEntries(Object.entries(stacks).map(([name, stack]) => [`${name}/cdk.tf.json`, stack])),
  );
  const flags = ['--directory', '.', '--framework', 'terraform_json', 'secrets', '--output', 'json', '--soft-fail'];
  const offline = ['--skip-download', '--skip-results-upload', '--download-external-modules', 'false'];
  const { exitCode, stdout, output } = await runIsolated(
    cachePath('checkov/bin/checkov'),
    [...flags, ...offline],
    folder,
    {
      CKV_SKIP_PACKAGE_UPDATE_CHECK: 'true',
    },
  );
  if (exitCode !== 0) throw new Error(output);
  const reports: any[] = [JSON.parse(stdout)].flat();
  const [passed, failed, unread] = ['passed_checks', 'failed_checks', 'parsing_errors'].map((kind) =>
    reports.flatMap(({ results }) => results[kind] ?? []),
  ) as [any[], any[], any[]];

  expect(unread).toEqual([]);
  expect(failed.map(lineOf).sort()).toEqual(
    Object.entries(exceptions)
      .flatMap(([id, { on }]) => on.map((resource) => `${id} ${resource}`))
      .sort(),
  );
  // It has really read the stacks. It has no checks for RabbitMQ.
  expect(passed.map(lineOf)).toEqual(
    expect.arrayContaining(['CKV_AWS_26 order-placed', 'CKV_AWS_27 emails', 'CKV_AWS_7 order-placed']),
  );
});
